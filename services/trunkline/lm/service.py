"""The lm service."""

import contextlib
import dataclasses

import numpy as np

from trunkline.language.grammar.store import GrammarStore
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.lexicon import UnspeakableTokenError, pronounce
from trunkline.language.lexicon.spoken import UnspeakableError
from trunkline.lm import decoder, fillers, topology
from trunkline.lm.graph import LinkedGraph, link_one
from trunkline.lm.graphs import Graphs
from trunkline.lm.phonetics import Phonetics, load_phonetics
from trunkline.lm.text_scoring import TextScorer
from trunkline.lm.transcript import transcript_network
from trunkline.lm.written import WrittenAligner
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import InputError, UnknownHashError
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.bundles import BundleStore
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo, Path
from trunkline.runtime.rpc.proto.lm_pb2 import (
    AlignRequest,
    AlignResponse,
    AlignWrittenRequest,
    AlignWrittenResponse,
    DecodeRequest,
    DecodeResponse,
    SearchWordsRequest,
    SearchWordsResponse,
)

MAX_N_BEST = 100
_FILLER_BEAM, _WORDS_BEAM = 6.0, 10.0
_ALIGNING_BEAM = 40.0


class LmService:
    def __init__(self, grammars: GrammarStore) -> None:
        self._grammars = grammars
        self._graphs, self._written = Graphs(), WrittenAligner()
        self._phonetics = BundleStore(load_phonetics)
        self.score_sentences = TextScorer().score_sentences

    def warm_up(self) -> None:
        """Numba compiles the search on its first use, or loads it from its cache."""
        pronounce(["trunkline"])
        loop = self._graphs.phone_loop(Phonetics(Language("", ["A"]), {}), 0.0)
        decoder.decode(
            np.zeros((1, 2), np.float32), loop, topology.ctc([0]), decoder.SearchOptions()
        )

    def decode(self, request: DecodeRequest) -> DecodeResponse:
        model = request.model
        try:
            phonetics = self._phonetics.get(model.phonetics)
        except UnknownHashError:
            return DecodeResponse(lacks_phonetics=True)
        scores = phonetics.scores(request.scores)
        times = matrix.unpack(request.frame_times, 2)
        has_model = len(model.phone_bonuses) == len(phonetics.phones) > 0
        has_times = len(times) == len(scores)
        has_task = request.grammars or request.HasField("application")
        if not (has_task and has_model and has_times and 0 < request.n_best <= MAX_N_BEST):
            raise InputError("Decoding needs a grammar, a model, a time for each frame, and an N.")
        shape = phonetics.topology(model)
        options = decoder.SearchOptions(
            request.n_best, model.language_weight, model.word_bonus, phonetics.beam
        )
        ruled = free = decoder.Decoded([], None)
        if request.grammars:
            bound = self._grammars.bind_all(request.grammars)
            graph = self._graphs.for_grammars(
                request.grammars, bound, phonetics, model.filler_log_prob
            )
            ruled = decoder.decode(scores, graph, shape, options)
        if request.HasField("application"):
            graph = self._graphs.for_application(request.application, request.state, phonetics)
            free = decoder.decode(scores, graph, shape, _for_free_speech(options))
        onward = (found.unfinished for found in (ruled, free) if found.unfinished)
        unfinished = max(onward, key=lambda path: path.score, default=None)
        filler, words = self._fillers(scores, phonetics, model, shape)
        free_score, blur = _free_score_and_blur(scores)
        return DecodeResponse(
            paths=[_as_message(path, times, phonetics) for path in ruled.paths],
            free_paths=[_as_message(path, times, phonetics) for path in free.paths],
            filler=_as_message(filler[0], times, phonetics) if filler else None,
            unfinished=_as_message(unfinished, times, phonetics) if unfinished else None,
            common_words_score=words[0].score if words else 0.0,
            free_score=free_score,
            blur=blur,
        )

    def align(self, request: AlignRequest) -> AlignResponse:
        model = request.model
        try:
            phonetics = self._phonetics.get(model.phonetics)
        except UnknownHashError:
            return AlignResponse(lacks_phonetics=True)
        scores, times = phonetics.scores(request.scores), matrix.unpack(request.frame_times, 2)
        if len(times) != len(scores) or len(model.phone_bonuses) != len(phonetics.phones):
            raise InputError("Aligning needs a model, and a time for each frame.")
        options = decoder.SearchOptions(1, 1.0, model.word_bonus, _ALIGNING_BEAM, widenings=1)
        shape, response = phonetics.topology(model), AlignResponse()
        for text in request.texts:
            found = []
            with contextlib.suppress(UnspeakableTokenError, UnspeakableError):
                if network := transcript_network(text):
                    graph = link_one(phonetics.expand(network), phonetics.silence)
                    found = decoder.decode(scores, graph, shape, options).paths
            response.paths.append(_as_message(found[0], times, phonetics) if found else Path())
        return response

    def search_words(self, request: SearchWordsRequest) -> SearchWordsResponse:
        model, (phonetics, scores, times) = request.model, self._heard(request)
        filler, words = self._fillers(scores, phonetics, model, phonetics.topology(model))
        free_score, blur = _free_score_and_blur(scores)
        silence_score = float(scores[:, 0].sum(dtype="float64"))
        # The loop takes at least one phone, however badly that fits.
        heard = filler[0].words if filler and filler[0].acoustic_score > silence_score else ()
        return SearchWordsResponse(
            path=_as_message(words[0], times, phonetics) if words else None,
            phone_count=len(heard),
            silence_score=silence_score,
            free_score=free_score,
            blur=blur,
        )

    def align_written(self, request: AlignWrittenRequest) -> AlignWrittenResponse:
        phonetics, scores, times = self._heard(request)
        shape = phonetics.topology(request.model)

        def search(graph: LinkedGraph, n_best: int) -> list[Path]:
            options = decoder.SearchOptions(n_best, beam=_ALIGNING_BEAM, widenings=1)
            found = decoder.decode(scores, graph, shape, options).paths
            return [_as_message(path, times, phonetics) for path in found]

        paths = self._written.paths(request.texts, request.hints, phonetics, search)
        return AlignWrittenResponse(paths=list(paths))

    def _heard(
        self, request: SearchWordsRequest | AlignWrittenRequest
    ) -> tuple[Phonetics, Floats, Floats]:
        phonetics = self._phonetics.get(request.model.phonetics)
        scores, times = phonetics.scores(request.scores), matrix.unpack(request.frame_times, 2)
        if len(times) != len(scores) or len(request.model.phone_bonuses) != len(phonetics.phones):
            raise InputError("Dictation needs a model, and a time for each frame.")
        return phonetics, scores, times

    def _fillers(
        self, scores: Floats, phonetics: Phonetics, model: ModelInfo, shape: topology.Topology
    ) -> tuple[list[decoder.Path], list[decoder.Path]]:
        """Through phones, and through common words. Each has a search of its own, or it would push
        the grammar out of the beam."""

        def best(graph: LinkedGraph, beam: float) -> list[decoder.Path]:
            options = decoder.SearchOptions(1, model.language_weight, model.word_bonus, beam)
            return decoder.decode(scores, graph, shape, options).paths

        loop = self._graphs.phone_loop(phonetics, model.filler_log_prob)
        return best(loop, _FILLER_BEAM), best(self._graphs.common_words(phonetics), _WORDS_BEAM)


def _free_score_and_blur(scores: Floats) -> tuple[float, float]:
    best = scores.max(axis=1, keepdims=True)
    blur = np.log(np.exp(scores - best).sum(axis=1))
    return float(best.sum(dtype="float64")), float(blur.sum(dtype="float64"))


def _for_free_speech(options: decoder.SearchOptions) -> decoder.SearchOptions:
    """Tuned on held-back travel sentences. An n-gram always has a path near the best one, so it
    needs less of a beam than a grammar."""
    return dataclasses.replace(
        options,
        language_weight=1.4 * options.language_weight,
        word_bonus=options.word_bonus + 0.5,
        beam=19.0,
        max_active=600,
    )


def _as_message(path: decoder.Path, times: Floats, phonetics: Phonetics) -> Path:
    lead_frames, tail_frames = phonetics.margin_frames
    message = Path(
        score=path.score, acoustic_score=path.acoustic_score, language_score=path.language_score
    )
    starts, end = [], 0
    for word in path.words:
        starts.append(max(word.start_frame - lead_frames, end))
        end = word.end_frame
    for word, start, limit in zip(path.words, starts, [*starts[1:], len(times)], strict=False):
        message.words.add(
            text="" if fillers.is_phone(word.spoken.word) else word.spoken.word,
            is_filler=word.spoken.is_filler,
            phone_count=len(word.spoken.phones),
            start_seconds=times[start, 0],
            end_seconds=times[min(word.end_frame + tail_frames, limit) - 1, 1],
            shortfall=max(word.free_score - word.acoustic_score, 0),
        )
    return message
