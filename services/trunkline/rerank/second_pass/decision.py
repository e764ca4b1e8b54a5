"""Whether the first pass is in doubt; and from both passes, a ranking and a confidence."""

import difflib
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from trunkline.rerank import confidence
from trunkline.rerank.confidence import log_odds
from trunkline.rerank.ranking import Candidate, Entry, rank
from trunkline.rerank.readings import GrammarReader
from trunkline.rerank.results import AcousticResult, Answer
from trunkline.rerank.second_pass.hypotheses import Hypothesis, Merged, letters, merge, sound_alike
from trunkline.rerank.second_pass.streets import street_answer
from trunkline.rerank.second_pass.weights import Weights, shipped_weights
from trunkline.runtime.arrays import Doubles
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.rerank_pb2 import SecondPass

if TYPE_CHECKING:
    from trunkline.rerank.free_speech import FreeReader

MAX_DOUBTS = 16
_MAX_PHONES, _CLEAR_NATS, _UNCONVINCED = 50, 8.0, 0.2


def is_in_doubt(first: Answer | None, has_free_speech: bool) -> bool:
    """Only free speech can be answered by a text that the search did not find."""
    if first is None and not has_free_speech:
        return False
    return doubts_answer(first, _weights(has_free_speech).sure_above)


def doubts_answer(first: Answer | None, sure_above: float) -> bool:
    """Words that were skipped, or that mean nothing, are a doubt however well the rest fit."""
    return (
        first is None
        or first.confidence < sure_above
        or first.best.reading.is_out_of_scope
        or any(word.is_filler for word in first.best.path.words)
    )


def doubts(entries: Sequence[Entry]) -> list[Path]:
    """The paths for the decoder to score."""
    best = sorted((entry for entry in entries if entry.counts), key=lambda entry: -entry.score)
    return [entry.path for entry in best[:MAX_DOUBTS] if entry.path]


def second_answer(
    entries: Sequence[Entry],
    first: Answer | None,
    second: SecondPass,
    reader: GrammarReader,
    free: "FreeReader | None",
    audio: AcousticResult,
) -> Answer | None:
    if first and first.best.reading.has_street:
        return street_answer(entries, second, audio)
    weights = _weights(free is not None)
    merged = merge([entry for entry in entries if entry.counts], first, second, reader, free)
    candidates = rerank(merged, weights, [entry for entry in entries if not entry.counts])
    if not candidates:
        return None
    row = evidence(candidates[0], merged, first, audio, weights)
    [sure] = confidence.probabilities([row], weights.hidden, weights.output).tolist()
    # With a grammar, a rival that is so unlikely is no better than the first pass's answer.
    if first and not free and sure < min(first.confidence, _UNCONVINCED):
        candidates = list(first.candidates)
    return Answer(candidates, round(sure, 6))


def rerank(merged: Merged, weights: Weights, others: Sequence[Entry] = ()) -> list[Candidate]:
    """`others` are wanted only as alternatives, and go last.

    A rival that has no meaning takes no share. It is weighed by the confidence, which can tell
    when the decoder is not to be trusted, as with a name or a clipped word.
    """
    entries = [
        Entry(_score(each, weights.ranking), each.reading, each.path)
        for each in merged.hypotheses
        if each.reading
    ]
    if entries and others:
        least, first = min(entry.score for entry in entries), max(entry.score for entry in others)
        below = least - _CLEAR_NATS - first
        entries += [other._replace(score=other.score + below) for other in others]
    return rank(entries, weights.parse_weight)


def evidence(
    best: Candidate, merged: Merged, first: Answer | None, audio: AcousticResult, weights: Weights
) -> list[float]:
    """The first is the log odds of the most that the confidence can be."""
    path, meaning = best.path, best.reading.meaning
    own = next(each for each in merged.hypotheses if each.path is path)
    words = [word for word in path.words if not word.is_filler]
    phones = sum(word.phone_count for word in words)
    sample = min(_MAX_PHONES / phones, 1)
    was_first = first is not None and first.best.reading.meaning == meaning
    aligned = [each.path for each in merged.transcribed if each.path.words]
    agrees = [bool(t.reading and t.reading.meaning == meaning) for t in merged.transcribed]
    is_spotted = len(words) < len(path.words)
    # How much better the sounds fit these words than they fit the decoder's.
    lead = path.acoustic_score - max((each.acoustic_score for each in aligned), default=-1e4)
    rivals = [_score(each, weights.rivalry) for each in merged.hypotheses if not each.reading]
    return [
        log_odds(_ceiling(own, best, merged)),
        log_odds(best.pooled_share),
        max(
            min(_score(own, weights.rivalry) - max(rivals, default=-math.inf), _CLEAR_NATS),
            -_CLEAR_NATS,
        ),
        log_odds(first.confidence) / 2 if first and was_first else 0.0,
        float(was_first),
        math.log1p(-own.scores.decoder * sample),
        0.0 if is_spotted else math.log1p(-own.log_prob / len(words)),
        math.asinh(lead * sample) if aligned and not is_spotted else 0.0,
        float(not aligned),
        float(agrees[:1] == [True]),
        float(any(agrees)),
        max((_share_within(letters(path, is_whole=False), letters(p)) for p in aligned), default=0),
        math.log1p(sum(word.shortfall for word in words) / phones),
        math.log1p(max(word.shortfall for word in words)),
        math.log(phones * sample),
        math.log((len(audio.decoded.filler.words) + 1) / (phones + 1)),
        float(is_spotted),
        own.scores.is_unsearched,
        math.log1p(own.scores.unknown_words),
        math.log1p(own.scores.invented_words),
        math.log1p(max(-path.language_score, 0) / phones),
        best.reading.parse_score or 0.0,
        own.scores.unknown_words / len(words),
        # A parser is apt to find a command in any words, and a value only where there is one.
        own.scores.is_unsearched * (not best.reading.slot_probabilities),
        float(best.reading.is_answer),
        float(best.reading.is_responsive),
        float(best.reading.is_out_of_scope),
        merged.trust,
        own.scores.trusted_decoder,
    ]


def _ceiling(own: Hypothesis, best: Candidate, merged: Merged) -> float:
    """Hearing well settles neither the parser's doubt, nor which of two homophones was meant."""
    meanings = {
        each.reading.meaning
        for each in merged.hypotheses
        if each.reading and sound_alike(each.path, own.path)
    }
    return best.belief if len(meanings) > 1 else best.belief / max(best.pooled_share, 1e-12)


def _score(hypothesis: Hypothesis, weights: Doubles) -> float:
    return float(np.dot(weights, hypothesis.scores))


def _weights(has_free_speech: bool) -> Weights:
    return shipped_weights()["free_speech" if has_free_speech else "grammar"]


def _share_within(part: str, whole: str) -> float:
    """Of its letters, in order and in runs."""
    blocks = difflib.SequenceMatcher(None, part[:300], whole[:1000], False).get_matching_blocks()
    runs = (block.size for block in blocks if block.size >= min(3, len(part)))
    return sum(runs) / max(len(part[:300]), 1)
