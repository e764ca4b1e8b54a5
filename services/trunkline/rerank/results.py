"""Ranked candidates to a result: each one's confidence, and the decision on the best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from google.protobuf import json_format

from trunkline.language.understanding.policy import DEFAULT_THRESHOLD, DEFAULTS, Evidence, Policy
from trunkline.rerank import confidence
from trunkline.rerank.ranking import Candidate, Entry, rank
from trunkline.rerank.readings import FREE_SPEECH
from trunkline.runtime.errors import ModelError
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.common_pb2 import Calibration, ModelInfo
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline.runtime.rpc.proto.rerank_pb2 import Task
from trunkline_client._proto.result_pb2 import Hypothesis, Result


class AcousticResult(NamedTuple):
    """What is known of the sound behind a list."""

    decoded: DecodeResponse
    model: ModelInfo


class Answer(NamedTuple):
    candidates: Sequence[Candidate]
    """Best first. There is at least one."""
    confidence: float
    """Of the best."""

    @property
    def best(self) -> Candidate:
        return self.candidates[0]


def acoustic_confidence(best: Candidate, audio: AcousticResult) -> float:
    if best.path.is_respelled:
        return confidence.of_spelling(best)
    if best.reading.has_street:
        return confidence.of_street(best, audio.decoded)
    evidence = confidence.utterance_evidence(best, audio.decoded)
    return _calibrated([evidence], audio.model.utterance_calibration)[0]


def free_evidence(best: Candidate, audio: AcousticResult | None) -> Evidence:
    return confidence.free_evidence(best, acoustic_confidence(best, audio) if audio else None)


def best_confidence(best: Candidate, audio: AcousticResult | None, policy: Policy) -> float:
    if best.reading.grammar_index != FREE_SPEECH:
        return acoustic_confidence(best, audio) if audio else best.belief
    pairs = zip(free_evidence(best, audio), policy.calibration, strict=True)
    log_odds = sum(evidence * weight for evidence, weight in pairs)
    return best.belief * (1 + math.tanh(log_odds / 2)) / 2


def first_answer(
    entries: Sequence[Entry], audio: AcousticResult | None, policy: Policy | None
) -> Answer | None:
    """`policy` is a trained application's."""
    candidates = rank(entries, policy.parse_weight, policy.score_scale) if policy else rank(entries)
    if not candidates:
        return None
    return Answer(candidates, best_confidence(candidates[0], audio, policy or DEFAULTS["speech"]))


def result_of(
    answer: Answer,
    task: Task,
    policy: Policy,
    audio: AcousticResult | None,
) -> Result:
    candidates, sure = answer
    result, best = Result(status=Result.STATUS_NO_MATCH), candidates[0]
    distinct: dict[str, Candidate] = {}
    for candidate in candidates:
        if not candidate.reading.is_decoy:
            distinct.setdefault(candidate.reading.text, candidate)
    for candidate in list(distinct.values())[: max(task.n_best, 1)]:
        own = round(_beside_the_best(candidate, best, sure), 6)
        hypothesis = _hypothesis(candidate, own, task)
        for slot in candidate.reading.slot_probabilities:
            support = _slot_support(slot, candidate, candidates) * sure / max(best.belief, 1e-12)
            hypothesis.slot_confidences[slot] = round(min(max(support, own), 1), 6)
        if audio:
            _add_words(hypothesis, candidate, candidates, audio.model)
        result.alternatives.append(hypothesis)
    has_application = task.HasField("application")
    threshold = policy.threshold if has_application else DEFAULT_THRESHOLD
    if task.HasField("confidence_threshold"):
        threshold = task.confidence_threshold
    # A decoy is not listed. It only takes confidence from what is, so a threshold of 0 matches.
    is_declined = best.reading.is_out_of_scope and not best.reading.is_decoy
    if distinct and not is_declined and (first := result.alternatives[0]).confidence >= threshold:
        result.status = Result.STATUS_MATCH
        result.match.CopyFrom(first)
        result.needs_confirmation = has_application and first.confidence < policy.confirm_below
    return result


def _beside_the_best(candidate: Candidate, best: Candidate, best_confidence: float) -> float:
    """Other meanings keep their ratio to the best, within the probability that it leaves over."""
    if candidate.reading.meaning == best.reading.meaning:
        return best_confidence
    others = max(1 - best.belief, candidate.belief, 1e-12)
    scale = min(best_confidence / max(best.belief, 1e-12), (1 - best_confidence) / others)
    return candidate.belief * scale


def _slot_support(slot: str, candidate: Candidate, rivals: Sequence[Candidate]) -> float:
    """The probability of all the hypotheses that give the slot this value."""
    value = candidate.reading.interpretation[slot]
    return sum(
        rival.share * rival.reading.slot_probabilities[slot]
        for rival in rivals
        if slot in rival.reading.slot_probabilities and rival.reading.interpretation[slot] == value
    )


def _calibrated(evidence: list[list[float]], calibration: Calibration) -> list[float]:
    hidden, output = matrix.unpack(calibration.hidden), matrix.unpack(calibration.output, 1)
    if hidden.shape != (len(evidence[0]) + 1, len(output) - 1):
        raise ModelError("The acoustic model's calibration is damaged: its sizes do not agree.")
    return [round(p, 6) for p in confidence.probabilities(evidence, hidden, output).tolist()]


def _add_words(
    hypothesis: Hypothesis, candidate: Candidate, rivals: Sequence[Candidate], model: ModelInfo
) -> None:
    path = candidate.path
    hypothesis.acoustic_score, hypothesis.language_score = path.acoustic_score, path.language_score
    # The parser's doubt is about the meaning, and none of it is about the words.
    heard = hypothesis.confidence * candidate.pooled_share / max(candidate.belief, 1e-12)
    evidence = confidence.word_evidence(path, rivals, heard)
    words = [word for word in path.words if not word.is_filler]
    for word, sure in zip(words, _calibrated(evidence, model.word_calibration), strict=True):
        timed = hypothesis.words.add(text=word.text, confidence=sure)
        timed.start.FromMilliseconds(round(word.start_seconds * 1000))
        timed.end.FromMilliseconds(round(word.end_seconds * 1000))


def _hypothesis(candidate: Candidate, sure: float, task: Task) -> Hypothesis:
    reading = candidate.reading
    is_free = reading.grammar_index == FREE_SPEECH
    hypothesis = Hypothesis(
        text=reading.text,
        confidence=sure,
        grammar=task.application.name.rpartition("/")[2]
        if is_free
        else task.grammars[reading.grammar_index].name,
        grammar_index=reading.grammar_index,
        tree=reading.tree,
        parse_score=reading.parse_score,
    )
    json_format.ParseDict(reading.interpretation, hypothesis.interpretation)
    return hypothesis
