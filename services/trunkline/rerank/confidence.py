"""How likely a hypothesis is to be right.

Facco et al. (section 3.3) reject when a filler network outscores the grammar. Here the margins
over two fillers, a phone loop and common words, are evidence among others, which a small network
turns into a probability. The evidence includes the grammar's own score, so that a chance fit to
one of 10,000 phrases is not taken for a sure fit to one of two.
"""

import math
from collections.abc import Sequence

import numpy as np

from trunkline.language.understanding.policy import Evidence
from trunkline.rerank.ranking import Candidate
from trunkline.runtime.arrays import Doubles, Floats
from trunkline.runtime.rpc.proto.common_pb2 import Path, PathWord
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse

_SURE_NATS = 14.0
_MOST_SPELLING_MISFIT = 2.8
"""Nats a word behind the best phones, at which the words are as likely to be something else."""
# Calibration sees few utterances longer than this, so a longer one is judged as a sample this long.
_MAX_PHONES, _MAX_WORDS = 50, 20
_CLEAR_LEAD = 0.6
_STREET_WEIGHTS = (0.3, 2.97, -0.44, -0.57)
"""Fitted to the development half of benchmarks/addresses.py, and to sentences with no address."""


def utterance_evidence(candidate: Candidate, decoded: DecodeResponse) -> list[float]:
    path = candidate.path
    words = [word for word in path.words if not word.is_filler]
    phones = sum(word.phone_count for word in words)
    heard, margin = len(decoded.filler.words), path.score - decoded.filler.score
    if len(words) == len(path.words):
        shortfall = max(decoded.free_score - path.acoustic_score, 0)
        language, surplus = -path.language_score, math.log((heard + 1) / (phones + 1))
    else:
        # Filler covers part of the audio; judge the words as if they had been said alone.
        shortfall = sum(word.shortfall for word in words)
        language, surplus = (
            -path.language_score * phones / sum(w.phone_count for w in path.words),
            0.0,
        )
    lead = path.score - decoded.common_words_score
    sample = min(_MAX_PHONES / phones, 1)
    return [
        log_odds(candidate.pooled_share),
        math.asinh(margin * sample),
        math.asinh(margin / phones),
        math.asinh(lead * sample),
        math.asinh(lead / phones),
        math.log1p(shortfall * sample),
        math.log1p(shortfall / phones),
        math.log1p(max(word.shortfall for word in words)),
        math.log(phones * sample),
        math.log(len(words) * sample),
        math.log1p(max(language, 0) * sample),
        math.log1p(max(language, 0) / phones),
        surplus,
        math.log(0.02 + decoded.blur / (heard + 1)),
    ]


def of_spelling(candidate: Candidate) -> float:
    """The calibration takes a rare name's many letters for a chance fit, so it has no say here.

    The share counts twice, since the right spelling may be none of those that were tried.
    """
    words = candidate.path.words
    misfit = sum(word.shortfall for word in words) / len(words)
    fit = (1 + math.tanh(_MOST_SPELLING_MISFIT - misfit)) / 2
    return round(candidate.pooled_share**2 * fit, 6)


def of_street(candidate: Candidate, decoded: DecodeResponse) -> float:
    """Some street fits any sounds, so what counts is the lead over a string of common words."""
    path = candidate.path
    phones = sum(word.phone_count for word in path.words)
    lead = math.asinh((path.score - decoded.common_words_score) / phones)
    length = math.log(min(phones, _MAX_PHONES))
    evidence = log_odds(candidate.pooled_share), min(lead, _CLEAR_LEAD), length, 1.0
    odds = np.dot(_STREET_WEIGHTS, evidence)
    return round((1 + math.tanh(odds / 2)) / 2, 6)


def free_evidence(candidate: Candidate, acoustic: float | None) -> Evidence:
    """`acoustic` is the confidence that a grammar's path would get, if there was audio."""
    words = candidate.path.words
    unknown = sum(word.phone_count for word in words if word.is_filler)
    return Evidence(
        bias=1.0,
        acoustic=0.0
        if acoustic is None
        else log_odds(acoustic / max(candidate.pooled_share, 1e-6)),
        parse_score=candidate.reading.parse_score or 0.0,
        unknown=unknown and unknown / sum(word.phone_count for word in words),
        answer=float(candidate.reading.is_answer),
    )


def word_evidence(path: Path, rivals: Sequence[Candidate], utterance: float) -> list[list[float]]:
    """A row for each word that is no filler. `utterance` is the whole path's confidence."""
    words = [word for word in path.words if not word.is_filler]
    support = np.zeros(len(words))
    for rival in rivals:
        support += rival.share * _also_in(words, rival.path)
    overall = sum(word.shortfall for word in words) / sum(word.phone_count for word in words)
    return [
        [
            log_odds(share),
            math.log1p(word.shortfall),
            math.log(word.phone_count),
            math.log1p(overall),
            math.log(min(len(words), _MAX_WORDS)),
            log_odds(utterance),
        ]
        for word, share in zip(words, support.tolist(), strict=True)
    ]


def probabilities(evidence: Sequence[Sequence[float]], hidden: Floats, output: Floats) -> Doubles:
    """The first piece of evidence is the log odds of the N-best posterior, which this scales down.

    So of two words that sound the same, neither gets more than a half.
    """
    rows = np.array(evidence)
    own = (np.tanh(rows @ hidden[:-1] + hidden[-1]) @ output[:-1] + output[-1])[:, 0]
    result: Doubles = 1 / (1 + np.exp(-own)) / (1 + np.exp(-rows[:, 0]))
    return result


def _also_in(words: Sequence[PathWord], rival: Path) -> Doubles:
    """1 for each word that the rival has at an overlapping time."""
    others = [(w.start_seconds, w.end_seconds, w.text.casefold()) for w in rival.words]
    found, first = np.zeros(len(words)), 0
    for number, word in enumerate(words):
        start, end, text = word.start_seconds, word.end_seconds, word.text.casefold()
        while first < len(others) and others[first][1] < start:
            first += 1
        found[number] = any(o[2] == text and o[0] <= end for o in others[first : first + 4])
    return found


def log_odds(probability: float) -> float:
    least = math.exp(-_SURE_NATS)
    return math.log(max(probability, least) / max(1 - probability, least))
