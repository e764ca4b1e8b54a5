"""The road from audio to a result, through the inner services."""

import contextlib
import dataclasses
import functools
import operator
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from trunkline.application.catalog import Catalog
from trunkline.application.definition import Application
from trunkline.audio.signal import Signal
from trunkline.language.understanding.policy import read_policies
from trunkline.recognition import dictation_results, spelling
from trunkline.recognition.compounds import Compounds
from trunkline.recognition.config import Config, read_config
from trunkline.recognition.decoding import ask_decoder
from trunkline.recognition.dictation import DictationPipeline
from trunkline.recognition.pauses import Recording
from trunkline.recognition.services import InnerServices
from trunkline.recognition.stretch import Stretch, joined
from trunkline.runtime.arrays import Positions
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import UnavailableError, UnimplementedError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.bundles import files_of, reference
from trunkline.runtime.rpc.intercepted import Intercepted, Interceptor
from trunkline.runtime.rpc.proto.acoustic_pb2 import ScoreRequest, ScoreResponse
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo, Path
from trunkline.runtime.rpc.proto.features_pb2 import ExtractRequest, ExtractResponse
from trunkline.runtime.rpc.proto.lm_pb2 import AlignRequest, DecodeRequest, DecodeResponse
from trunkline.runtime.rpc.proto.rerank_pb2 import (
    InterpretRequest,
    InterpretResponse,
    RerankRequest,
    RerankResponse,
    RescoredPath,
    SecondPass,
    Task,
)
from trunkline.runtime.rpc.resending import Attachment
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.result_pb2 import Result
from trunkline_client._proto.text_pb2 import ScoredText

_SEARCH_DEPTH, _VALIDATING_DEPTH = 8, 64
_PREPARED_SECONDS, _PREPARED_BYTES, _KEY_BYTES = 60, 2**20, 500
_MODEL_CHANGED = "The acoustic model changed during the request. Try again."


class FirstPass(NamedTuple):
    stretches: Sequence[Stretch]
    decoded: DecodeResponse
    """With its compounds joined."""
    ranked: RerankResponse
    is_respelled: bool = False
    """Its paths spell a name, and have been weighed as names."""


class Pipeline:
    def __init__(
        self, services: InnerServices, catalog: Catalog, has_second_pass: bool = True
    ) -> None:
        self.services, self._has_second_pass = services, has_second_pass
        self.catalog = catalog
        self.compounds = Compounds(services, catalog)
        self._front_ends: dict[Bundle | None, str] = {}
        """The one that each acoustic model last asked for."""
        self._prepared: Cache[int] = Cache(_PREPARED_BYTES, lambda size: size)

    def intercepted(self, interceptor: Interceptor) -> "Pipeline":
        return Pipeline(
            Intercepted(self.services, interceptor), self.catalog, self._has_second_pass
        )

    def configure(self, config: RecognitionConfig) -> Config:
        return read_config(config, self.catalog)

    def recognize(self, signal: Signal, config: Config) -> Result:
        recording = Recording(signal)
        if config.dictation:
            return DictationPipeline(self, config).recognize(recording)
        stretches = [self.score(*each, config.acoustic_model) for each in recording.windows()]
        if not stretches:
            self.prepare(config)
            return Result(status=Result.STATUS_NO_INPUT)
        first = self.first_pass(stretches, config)
        result, phones = self.second_pass(first, config), len(first.decoded.filler.words)
        heard_nothing = result.status == Result.STATUS_NO_MATCH and phones <= 1
        is_silence = heard_nothing and recording.loudness.is_quiet
        return Result(status=Result.STATUS_NO_INPUT) if is_silence else result

    def score_speech(self, signal: Signal, model: Bundle | None = None) -> list[Stretch]:
        """A whole recording, less its long pauses. Empty if it is silent."""
        return [self.score(window, at, model) for window, at in Recording(signal).windows()]

    def prepare(self, config: Config) -> None:
        """Compile the grammars, so that a fault in one shows even if nobody speaks."""
        model = self._acoustic(config.acoustic_model, ScoreRequest()).model
        no_frames = np.zeros((0, 2), np.float32)
        silence = Stretch(no_frames, np.zeros((0, 2)), model)
        if config.dictation:
            DictationPipeline(self, config).prepare(silence)
        if config.has_network:
            self.decode([silence], config)

    def prepare_once(self, config: Config) -> None:
        """Most turns listen for what another call did a moment ago."""
        hashes = tuple(each.SerializeToString(deterministic=True) for each in config.hashes)
        period = time.monotonic() // _PREPARED_SECONDS
        key = hashes, config.application, config.state, config.owner, config.language, period
        dictation = repr(config.dictation)

        def prepare() -> int:
            self.prepare(config)
            return sum(map(len, hashes)) + len(dictation) + _KEY_BYTES

        self._prepared.get((key, dictation), prepare)

    def score(self, signal: Signal, positions: Positions, model: Bundle | None) -> Stretch:
        """`positions` has the place of each sample in the whole audio."""
        features, scored = self._scored(signal, model)
        scores = matrix.unpack(scored.scores)
        edges = features.first_frame_seconds + features.frame_seconds * np.arange(len(scores) + 1)
        at = positions[np.clip(edges * signal.rate_hz, 0, len(positions) - 1).astype(np.int32)]
        seconds = at / signal.rate_hz
        ends = np.minimum(seconds[1:], seconds[:-1] + features.frame_seconds)
        return Stretch(scores, np.stack([seconds[:-1], ends], axis=1), scored.model, features)

    def _scored(
        self, signal: Signal, model: Bundle | None
    ) -> tuple[ExtractResponse, ScoreResponse]:
        """A second try serves a model that has been replaced by one with another front end."""
        samples = matrix.pack(signal.samples[:, None])
        front_end = self._front_ends.get(model)
        if front_end is None:
            front_end = self._acoustic(model, ScoreRequest()).model.front_end
        for _ in range(2):
            features = self.services.features.extract(
                ExtractRequest(samples=samples, sample_rate_hz=signal.rate_hz, front_end=front_end)
            )
            scored = self._acoustic(
                model,
                ScoreRequest(
                    frames=features.frames,
                    encoder_sha256=features.encoder_sha256,
                    front_end=front_end,
                ),
            )
            front_end = self._front_ends[model] = scored.model.front_end
            if scored.HasField("scores"):
                return features, scored
        raise UnavailableError(_MODEL_CHANGED)

    def _acoustic(self, model: Bundle | None, request: ScoreRequest) -> ScoreResponse:
        if model is None:
            return self.services.acoustic.score(request)
        request.model.CopyFrom(reference(model))
        return self.services.acoustic.score(request, files_of(model, "model"))

    def decode(self, stretches: Sequence[Stretch], config: Config) -> DecodeResponse:
        whole = joined(stretches)
        model = whole.model
        config.check_language(model.language)
        scores, times = matrix.pack(whole.scores), matrix.pack(whole.times)
        validates = any(grammar.HasField("validation") for grammar in config.hashes)
        depth = max(config.n_best, _VALIDATING_DEPTH if validates else _SEARCH_DEPTH)
        if config.application:
            depth = max(depth, _tuned_depth(config.application))
        application = _trained(config)
        request = DecodeRequest(
            scores=scores,
            frame_times=times,
            model=model,
            grammars=config.hashes,
            n_best=depth,
            application=reference(application) if application else None,
            state=config.state,
        )
        phonetics = functools.partial(self.attach_phonetics, config.acoustic_model)
        return self.services.lm.decode(request, *_attachments(config, "", phonetics))

    def attach_phonetics(self, model: Bundle | None, request: Any) -> None:
        """To any request of `lm` that has a model."""
        whole = self._acoustic(model, ScoreRequest(with_phonetics=True)).model.phonetics
        if whole.hash != request.model.phonetics.hash:
            raise UnavailableError(_MODEL_CHANGED)
        request.model.phonetics.CopyFrom(whole)

    def first_pass(self, stretches: Sequence[Stretch], config: Config) -> FirstPass:
        def in_grammar(text: str) -> bool:
            result = self.interpret(dataclasses.replace(config, application=None), text).result
            return result.status == Result.STATUS_MATCH

        decoded = self.decode(stretches, config)
        decoded = self.compounds.join_paths(config.application, decoded, in_grammar)
        first = FirstPass(stretches, decoded, self.rerank(decoded, stretches[0].model, config))
        with contextlib.suppress(UnimplementedError):
            align = functools.partial(self.align, stretches, config=config)
            if better := spelling.respelled(decoded, first.ranked.result, config, align):
                ranked = self.rerank(better, stretches[0].model, config)
                return FirstPass(stretches, better, ranked, is_respelled=True)
        return first

    def wants_second_pass(self, first: FirstPass) -> bool:
        return self._has_second_pass and first.ranked.is_in_doubt and not first.is_respelled

    def second_pass(self, first: FirstPass, config: Config) -> Result:
        """The first pass's result, if that is sure or there is no decoder to ask."""
        if opinion := self.second_opinion(first, config):
            return self.rerank(first.decoded, first.stretches[0].model, config, opinion).result
        return first.ranked.result

    def second_opinion(self, first: FirstPass, config: Config) -> SecondPass | None:
        if not self.wants_second_pass(first):
            return None
        doubts = first.ranked.doubts
        try:
            if not (heard := ask_decoder(self.services.features, first.stretches, doubts)):
                return None
            paths = self.align(first.stretches, [own.text for own in heard.transcriptions], config)
        except UnimplementedError:
            return None
        return SecondPass(
            rescored=[
                RescoredPath(path=path, log_prob=log_prob)
                for path, log_prob in zip(doubts, heard.log_probs, strict=True)
            ],
            transcribed=[
                RescoredPath(path=path, log_prob=own.log_prob)
                for path, own in zip(paths, heard.transcriptions, strict=True)
            ],
        )

    def align(
        self, stretches: Sequence[Stretch], texts: Sequence[str], config: Config
    ) -> Sequence[Path]:
        whole = joined(stretches)
        scores, times = matrix.pack(whole.scores), matrix.pack(whole.times)
        request = AlignRequest(scores=scores, frame_times=times, model=whole.model, texts=texts)
        phonetics = functools.partial(self.attach_phonetics, config.acoustic_model)
        return self.services.lm.align(request, phonetics).paths

    def rerank(
        self,
        decoded: DecodeResponse,
        model: ModelInfo,
        config: Config,
        second_pass: SecondPass | None = None,
    ) -> RerankResponse:
        request = RerankRequest(
            task=_task(config), decoded=decoded, model=model, second_pass=second_pass
        )
        return self.services.rerank.rerank(request, *_attachments(config, "task."))

    def rerank_texts(self, texts: Sequence[ScoredText], config: Config) -> Result:
        whole = self.compounds.join_texts(config.application, [each.text for each in texts])
        texts = [ScoredText(text=t, score=each.score) for t, each in zip(whole, texts, strict=True)]
        request, ruled = RerankRequest(task=_task(config), texts=texts), Result()
        if config.has_network:
            ruled = self.services.rerank.rerank(request, *_attachments(config, "task.")).result
        best = max(texts, key=lambda each: each.score, default=ScoredText())
        return dictation_results.ruled_or_typed(ruled, best.text, config)

    def interpret(
        self, config: Config, text: str | None = None, keys: str | None = None
    ) -> InterpretResponse:
        typed, response = text, InterpretResponse(result=Result(status=Result.STATUS_NO_MATCH))
        if text:
            [text] = self.compounds.join_texts(config.application, [text])
        request = InterpretRequest(task=_task(config), text=text, keys=keys)
        if config.has_network:
            response = self.services.rerank.interpret(request, *_attachments(config, "task."))
        if config.dictation:
            text = None if keys is not None else typed or ""
            result = dictation_results.ruled_or_typed(response.result, text, config)
            return InterpretResponse(result=result, can_continue=response.can_continue)
        return response


@functools.cache
def _tuned_depth(application: Application) -> int:
    return read_policies(application.model)["speech"].n_best


def _trained(config: Config) -> Bundle | None:
    application = config.application
    return application.bundle if application and application.is_trained else None


def _task(config: Config) -> Task:
    application = _trained(config)
    return Task(
        grammars=config.hashes,
        application=reference(application) if application else None,
        state=config.state,
        confidence_threshold=config.threshold,
        n_best=config.n_best,
        today=config.today,
    )


def _attachments(config: Config, within: str, *others: Attachment[Any]) -> list[Attachment[Any]]:
    """Grammars are most often what a replica lacks, and an application is the largest."""

    def grammars(request: Any) -> None:
        active = operator.attrgetter(f"{within}grammars")(request)
        del active[:]
        active.extend(config.grammars)

    application = _trained(config)
    return [
        *([grammars] if config.grammars else []),
        *others,
        *([files_of(application, f"{within}application")] if application else []),
    ]
