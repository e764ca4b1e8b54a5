"""Dictation's road through the services, a window at a time."""

import contextlib
import functools
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from trunkline.audio.signal import Signal
from trunkline.language.grammar.builtin.dictation import DEFAULT_TRANSCRIBER
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.tags import same_language
from trunkline.recognition import dictation_results
from trunkline.recognition.config import Config
from trunkline.recognition.pauses import Recording
from trunkline.recognition.stretch import Stretch
from trunkline.runtime.arrays import Positions
from trunkline.runtime.errors import (
    LanguageError,
    ModelError,
    SemanticsError,
    UnimplementedError,
    shown,
)
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo, Path
from trunkline.runtime.rpc.proto.features_pb2 import TranscribeRequest
from trunkline.runtime.rpc.proto.lm_pb2 import (
    AlignWrittenRequest,
    SearchWordsRequest,
    SearchWordsResponse,
    WrittenPath,
)
from trunkline.runtime.rpc.proto.rerank_pb2 import ChooseTextRequest, TextSource
from trunkline.runtime.rpc.proto.whisper_pb2 import DictateRequest, DictateResponse
from trunkline_client._proto.result_pb2 import Hypothesis, Result

if TYPE_CHECKING:
    from trunkline.recognition.pipeline import Pipeline

_SURE_OF_A_GRAMMAR = 0.95
_MOONSHINES_HABITS = (
    (r"\b([Tt]o)(?:-| (?=[Mm]))((?i:morrow|day|night))\b", lambda m: m[1] + m[2].lower()),
    (r"\b([Gg]ood)-bye?\b", lambda m: f"{m[1]}bye"),
    (r"(?<= )([ap]) [Mm]\b\.?", lambda m: f"{m[1]}.m."),
    (r"(?<!\.)\.\.(?!\.)|\.?,$", lambda _: "."),
)
"""Old spellings, "p M.", a doubled stop, and a comma at the end."""


class DictationPipeline:
    """Serves one config."""

    def __init__(self, pipeline: "Pipeline", config: Config) -> None:
        assert config.dictation
        self._pipeline, self._services, self._config = pipeline, pipeline.services, config
        self._hints, self._transcriber, self._language = config.dictation.settings
        self._phonetics = functools.partial(pipeline.attach_phonetics, config.acoustic_model)
        self.uses_whisper = self._transcriber != DEFAULT_TRANSCRIBER

    def prepare(self, silence: Stretch) -> None:
        """Raises what is wrong with the transcriber, the language or a hint."""
        if self.uses_whisper:
            self._ask_whisper(None, silence.model)
        if self._is_aligned(silence.model):
            self._align(silence, [])

    def recognize(self, recording: Recording) -> Result:
        """Only text is kept from window to window. Grammars hear only what fits in one."""
        pipeline, config = self._pipeline, self._config
        pipeline.prepare_once(config)
        windows, ruled = [], None
        for signal, positions in recording.windows():
            stretch = pipeline.score(signal, positions, config.acoustic_model)
            windows.append(self.hear(signal, positions, stretch))
        if len(windows) == 1 and config.has_network:
            ruled = pipeline.second_pass(pipeline.first_pass([stretch], config), config)
        result = self.grammar_or_dictation(ruled, dictation_results.dictated(windows, config))
        is_silence = not (result.alternatives or (windows and not recording.loudness.is_quiet))
        return Result(status=Result.STATUS_NO_INPUT) if is_silence else result

    def grammar_or_dictation(self, ruled: Result | None, dictated: Result) -> Result:
        """A match wins if it is sure, if the dictated text means the same, or if there is none."""
        if ruled is None or not ruled.HasField("match"):
            return dictated
        ruled = dictation_results.renumbered(ruled, self._config)
        if ruled.match.confidence > _SURE_OF_A_GRAMMAR or not dictated.HasField("match"):
            return ruled
        with contextlib.suppress(SemanticsError):  # The caller may not have said this.
            text = " ".join(spoken_words(dictated.match.text))
            read = self._pipeline.interpret(self._config, text).result.match
            is_ruled = read.grammar_index == ruled.match.grammar_index
            if is_ruled and read.interpretation == ruled.match.interpretation:
                return ruled
        return dictated

    def hear(
        self, signal: Signal, positions: Positions, stretch: Stretch | None = None
    ) -> list[Hypothesis]:
        """A window's texts, best first; none if it holds no speech. `stretch` is its scores."""
        stretch = stretch or self._pipeline.score(signal, positions, self._config.acoustic_model)
        if self._is_aligned(stretch.model):
            chosen = self._services.rerank.choose_text(self.evidence(signal, stretch))
            return list(chosen.alternatives)
        if not stretch.model.front_end:
            request = ChooseTextRequest(searched=self._search(stretch))
            if not self._services.rerank.choose_text(request).sounds_like_speech:
                return []
        return _as_whisper_heard(self._ask_whisper(signal, stretch.model), signal, positions)

    def evidence(self, signal: Signal, stretch: Stretch) -> ChooseTextRequest:
        searched = self._search(stretch)
        request = ChooseTextRequest(
            searched=searched, n_best=self._config.n_best, hint_count=len(self._hints)
        )
        if not searched.phone_count:
            return request
        first = TextSource(text=_as_a_sentence(searched.path), is_searched=True)
        if self.uses_whisper:
            heard = self._ask_whisper(signal, stretch.model)
            request.sources.add(text=heard.text, log_prob=heard.log_prob)
        elif (features := stretch.features) and features.encoder_sha256:
            asked = TranscribeRequest(
                frames=features.frames,
                encoder_sha256=features.encoder_sha256,
                texts=[first.text.rstrip(".")],
            )
            with contextlib.suppress(UnimplementedError):
                answer = self._services.features.transcribe(asked)
                for own in answer.transcriptions:
                    request.sources.add(text=_tidied(own.text), log_prob=own.log_prob)
                if answer.log_probs:
                    first.log_prob = answer.log_probs[0]
        request.sources.append(first)
        request.paths.extend(self._align(stretch, [source.text for source in request.sources]))
        return request

    def _is_aligned(self, model: ModelInfo) -> bool:
        """Whether the phones can check the text. A GMM's scores are on another scale."""
        if model.front_end and not self.uses_whisper:
            raise ModelError(
                "Moonshine's dictation needs a neural acoustic model, and this one is a GMM-HMM. "
                "Use the default model, or a transcriber such as whisper-small."
            )
        is_own = same_language(self._language or model.language, model.language)
        if not (is_own or self.uses_whisper):
            raise LanguageError(
                f"The language {shown(self._language)} is not supported: the acoustic model is "
                f'for "{model.language}". Dictation takes it with a transcriber such as '
                "whisper-small."
            )
        return is_own and not model.front_end

    def _search(self, stretch: Stretch) -> SearchWordsResponse:
        scores, times = matrix.pack(stretch.scores), matrix.pack(stretch.times)
        request = SearchWordsRequest(scores=scores, frame_times=times, model=stretch.model)
        return self._services.lm.search_words(request, self._phonetics)

    def _align(self, stretch: Stretch, texts: Sequence[str]) -> Sequence[WrittenPath]:
        request = AlignWrittenRequest(
            scores=matrix.pack(stretch.scores),
            frame_times=matrix.pack(stretch.times),
            model=stretch.model,
            texts=texts,
            hints=self._hints,
        )
        return self._services.lm.align_written(request, self._phonetics).paths

    def _ask_whisper(self, signal: Signal | None, model: ModelInfo) -> DictateResponse:
        """Where the phones can choose a hint, it is not also put into Whisper's mouth."""
        is_aligned = self._is_aligned(model)
        request = DictateRequest(
            model=self._transcriber,
            samples=matrix.pack(signal.samples[:, None]) if signal else None,
            sample_rate_hz=signal.rate_hz if signal else 0,
            language=self._language or model.language,
            hints=() if is_aligned else self._hints,
            with_words=not is_aligned,
        )
        return self._services.whisper.dictate(request)


def _tidied(text: str) -> str:
    for pattern, replacement in _MOONSHINES_HABITS:
        text = re.sub(pattern, replacement, text)
    return text


def _as_a_sentence(path: Path) -> str:
    words = " ".join(word.text for word in path.words if word.text)
    text = re.sub(r"\b(?:i\b|[b-z]\.?(?= |$)(?<!'.))", lambda m: m[0][0].upper(), words)
    return text and f"{text[0].upper()}{text[1:].rstrip('.')}."


def _as_whisper_heard(
    heard: DictateResponse, signal: Signal, positions: Positions
) -> list[Hypothesis]:
    if not any(map(str.isalnum, heard.text)):
        return []
    hypothesis = Hypothesis(
        text=heard.text, confidence=1.0, words=heard.words, language_score=heard.log_prob
    )
    for word in hypothesis.words:
        hypothesis.confidence *= word.confidence
        for time in (word.start, word.end):
            sample = min(time.ToMilliseconds() * signal.rate_hz // 1000, len(positions) - 1)
            time.FromMilliseconds(int(positions[sample]) * 1000 // signal.rate_hz)
    return [hypothesis]
