"""A third method, for the main error in Alumäe's section 4.6: pairs that training never showed.

A small network weighs the hidden-event posterior, logistic regressions over the letters around the
gap, and the counts of particles spelled alike.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.compound.particles import Decisions, Particles, log_odds, logistic
from trunkline.compound.relatives import Relatives
from trunkline.compound.spelling import Spelling, Templates, windows_at
from trunkline.runtime.arrays import Doubles, Floats, Ints

WEIGHT_BITS, WEIGHT_STEP = 20, 1 / 40
# The F measure is highest when the threshold is half of it.
THRESHOLD = 0.42
_GAPS_AT_ONCE = 4096
_CLOSED_LOG_ODDS = -12.0

_LEFT = """left.word left.last1 left.last2 left.last3 left.last4 left.last5 left.last6 left.first2
left.first3 left.first4 left.first5 left.first6 left.stem1 left.length left.shape"""
_RIGHT = """right.word right.first1 right.first2 right.first3 right.first4 right.first5 right.first6
right.first7 right.last1 right.last2 right.last3 right.last4 right.last5 right.length right.shape
right.stem1 right.stem2 right.stem3"""
_GROUPS = (
    f"""{_LEFT} left.length+left.last1 left.length+left.last2 left.shape+left.last1
    left.shape4+left.last1""",
    _RIGHT,
    """left.last1+right.last1 left.last2+right.last2 left.last1+right.last2 left.last2+right.last1
    left.last3+right.last3 left.last3+right.last2 left.last2+right.last3 left.word+right.word
    left.word+right.first3 left.word+right.first5 left.word+right.last1 left.word+right.last2
    left.last1+right.first4 left.last2+right.first4 left.last1+right.word left.last2+right.word
    left.last1+right.first1 left.last2+right.first2 left.last3+right.first3""",
    """before.word before.last1 before.last2 before.last3 before.last4 before.first4 after.word
    after.last1 after.last2 after.last3 after.first4 before.last1+left.last1 before.last2+left.last2
    before.last1+right.last1 before.last2+right.last2 before.last3+right.last3
    before.last1+left.last1+right.last1 before.last2+left.last1+right.last2 before.word+left.word
    before.last2+left.word right.last1+after.last1 right.last2+after.last2 right.word+after.word
    left.last1+right.last1+after.last1 left.last2+after.last2 before.word+left.last1
    before.word+right.last2""",
)
_GROUP_STARTS = [0, *itertools.accumulate(len(group.split()) for group in _GROUPS[:-1])]
GAP_REGRESSION = Templates(" ".join(_GROUPS))
HEAD_REGRESSION, TAIL_REGRESSION = Templates(_LEFT, "head"), Templates(_RIGHT, "tail")
"""These learn from each distinct particle once, so rare ones weigh as much as common ones."""


def weight_places(templates: Templates, spelling: Spelling, windows: Ints) -> Ints:
    """[gaps, templates]"""
    places = np.empty((len(windows), len(templates)), np.int32)
    for part in _parts(len(windows)):
        places[part] = templates.hashes(spelling, windows[part]) >> np.uint64(64 - WEIGHT_BITS)
    return places


@dataclass(frozen=True)
class Evidence:
    weights: NDArray[np.int8]
    """Of all three regressions, in steps of `WEIGHT_STEP`."""
    relatives: Relatives

    def features(
        self, particles: Particles, spelling: Spelling, posteriors: Doubles
    ) -> Iterator[Floats]:
        """A row for each open gap, some at a time. `posteriors` are the hidden-event model's."""
        gaps = np.flatnonzero(particles.is_open)
        windows = windows_at(particles.tokens, gaps)
        groups, scores = self._regressions(spelling, windows)
        by_gap = np.full((len(posteriors), 4), _CLOSED_LOG_ODDS, np.float32)
        by_gap[gaps] = np.column_stack([scores, log_odds(posteriors[gaps], 1e-5)])
        full, brief = self.relatives.of_words(spelling)
        endings = spelling.of("last1 last2 last3")
        for part in _parts(len(gaps)):
            at, window = gaps[part], windows[part]
            before, left, right, after = window.T
            agreeing = ((left, right), (before, right), (before, left), (right, after))
            yield np.hstack(
                [
                    *(by_gap[at - 1], by_gap[at], by_gap[at + 1], groups[part]),
                    *(brief[before], full[left], full[right], brief[after]),
                    self.relatives.of_pairs(spelling, window),
                    *(endings[one] == endings[other] for one, other in agreeing),
                    np.log(np.maximum(spelling.lengths[window], 1)),
                    window[:, [0, 3]] < 2,
                ],
                dtype=np.float32,
            )

    def _regressions(self, spelling: Spelling, windows: Ints) -> tuple[Doubles, Doubles]:
        """The share of each group of templates in the first, and the log odds from all three."""
        gap, head, tail = (
            self.weights[weight_places(templates, spelling, windows)]
            for templates in (GAP_REGRESSION, HEAD_REGRESSION, TAIL_REGRESSION)
        )
        groups = np.add.reduceat(gap, _GROUP_STARTS, axis=1, dtype=np.float64)
        sums = np.column_stack([each.sum(axis=1) for each in (groups, head, tail)])
        return groups * WEIGHT_STEP, sums * WEIGHT_STEP


class Network(NamedTuple):
    """One layer of rectified units."""

    hidden: Floats
    hidden_biases: Floats
    output: Floats
    output_bias: Floats

    def log_odds(self, features: Floats) -> Floats:
        units = np.maximum(features @ self.hidden + self.hidden_biases, 0)
        odds: Floats = units @ self.output + self.output_bias
        return odds


@dataclass(frozen=True)
class Classifier:
    evidence: Evidence
    network: Network

    def decide(self, particles: Particles, posteriors: Doubles) -> Decisions:
        rows = self.evidence.features(particles, Spelling(particles.types), posteriors)
        odds = np.concatenate([self.network.log_odds(some) for some in rows], dtype=np.float64)
        probabilities = np.zeros(len(posteriors))
        probabilities[particles.is_open] = logistic(odds)
        return Decisions(probabilities > THRESHOLD, probabilities)


def _parts(size: int) -> Iterator[slice]:
    return (slice(first, first + _GAPS_AT_ONCE) for first in range(0, size, _GAPS_AT_ONCE))
