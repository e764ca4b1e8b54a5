"""The rerank service."""

import datetime
from collections.abc import Sequence

from google.protobuf import json_format

from trunkline.errors import InputError, ModelError
from trunkline.rerank import confidence
from trunkline.rerank.ranking import Candidate, rank
from trunkline.rerank.readings import Reader, Reading
from trunkline.rpc import matrix
from trunkline.rpc.grammars import GrammarStore
from trunkline.rpc.proto.common_pb2 import ActiveGrammar, Calibration
from trunkline.rpc.proto.rerank_pb2 import (
    InterpretRequest,
    InterpretResponse,
    RerankRequest,
    RerankResponse,
)
from trunkline.understanding.policy import DEFAULT_THRESHOLD
from trunkline_client._proto.result_pb2 import Hypothesis, Result


class RerankService:
    def __init__(self, grammars: GrammarStore) -> None:
        self._grammars = grammars

    def rerank(self, request: RerankRequest) -> RerankResponse:
        reader = self._reader(request.task.grammars, request.task.today)
        candidates = rank(request.decoded.paths, reader, request.task.n_best)
        result = Result(status=Result.STATUS_NO_MATCH)
        if candidates:
            evidence = confidence.utterance_evidence(candidates[0], request.decoded)
            [best] = _calibrated([evidence], request.model.utterance_calibration)
            for candidate in candidates[: max(request.task.n_best, 1)]:
                sure = _beside_the_best(candidate, candidates[0], best)
                result.alternatives.append(_spoken(candidate, sure, candidates, request))
            task = request.task
            has_own = task.HasField("confidence_threshold")
            threshold = task.confidence_threshold if has_own else DEFAULT_THRESHOLD
            if result.alternatives[0].confidence >= threshold:
                result.status = Result.STATUS_MATCH
                result.match.CopyFrom(result.alternatives[0])
        return RerankResponse(result=result)

    def interpret(self, request: InterpretRequest) -> InterpretResponse:
        reader, is_keyed = (
            self._reader(request.task.grammars, request.task.today),
            request.HasField("keys"),
        )
        reading = reader.read_keys(request.keys) if is_keyed else reader.read_text(request.text)
        result = Result(
            status=Result.STATUS_NO_MATCH
            if is_keyed or request.text.strip()
            else Result.STATUS_NO_INPUT
        )
        if reading:
            match = _hypothesis(reading, 1.0, request.task.grammars)
            result = Result(status=Result.STATUS_MATCH, match=match, alternatives=[match])
        return InterpretResponse(
            result=result, can_continue=is_keyed and reader.takes_more_keys(request.keys)
        )

    def _reader(self, grammars: Sequence[ActiveGrammar], today: str) -> Reader:
        try:
            date = datetime.date.fromisoformat(today)
        except ValueError:
            raise InputError("today must be a date, as YYYY-MM-DD.") from None
        return Reader(grammars, self._grammars.bind_all(grammars), date)


def _beside_the_best(candidate: Candidate, best: Candidate, best_confidence: float) -> float:
    """Other meanings keep their ratio to the best, within the probability that it leaves over."""
    if candidate.reading.meaning == best.reading.meaning:
        return best_confidence
    others = max(1 - best.pooled_share, candidate.pooled_share, 1e-12)
    scale = min(best_confidence / best.pooled_share, (1 - best_confidence) / others)
    return candidate.pooled_share * scale


def _calibrated(evidence: list[list[float]], calibration: Calibration) -> list[float]:
    hidden, output = matrix.unpack(calibration.hidden), matrix.unpack(calibration.output, 1)
    if hidden.shape != (len(evidence[0]) + 1, len(output) - 1):
        raise ModelError("The acoustic model's calibration is damaged: its sizes do not agree.")
    return [round(p, 6) for p in confidence.probabilities(evidence, hidden, output).tolist()]


def _spoken(
    candidate: Candidate, sure: float, rivals: Sequence[Candidate], request: RerankRequest
) -> Hypothesis:
    path = candidate.path
    hypothesis = _hypothesis(candidate.reading, sure, request.task.grammars)
    hypothesis.acoustic_score, hypothesis.language_score = path.acoustic_score, path.language_score
    evidence = confidence.word_evidence(path, rivals, sure)
    words = [word for word in path.words if not word.is_filler]
    for word, word_confidence in zip(
        words, _calibrated(evidence, request.model.word_calibration), strict=True
    ):
        timed = hypothesis.words.add(text=word.text, confidence=word_confidence)
        timed.start.FromMilliseconds(round(word.start_seconds * 1000))
        timed.end.FromMilliseconds(round(word.end_seconds * 1000))
    return hypothesis


def _hypothesis(reading: Reading, sure: float, grammars: Sequence[ActiveGrammar]) -> Hypothesis:
    hypothesis = Hypothesis(
        text=reading.text,
        confidence=sure,
        grammar=grammars[reading.grammar_index].name,
        grammar_index=reading.grammar_index,
        tree=reading.tree,
    )
    json_format.ParseDict(reading.interpretation, hypothesis.interpretation)
    return hypothesis
