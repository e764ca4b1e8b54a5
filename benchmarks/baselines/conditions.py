"""The four conditions of Hirschman et al., as the paper has them, and Trunkline's own.

The paper's parser refuses a sentence with a pair of siblings that it has not seen, and so does the
one that is used here for its conditions. In every condition the shallow parser gives the meaning.
"""

import dataclasses
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from benchmarks.common import print_table
from trunkline.evaluation import tuning
from trunkline.language.understanding import tina
from trunkline.language.understanding.policy import Policy
from trunkline.rerank.free_speech import ApplicationModels
from trunkline.runtime.files.bundle import Bundle

BASELINE = "B: the first that parses"
FULL = "Trunkline: with the confidence threshold"
BOTH_PASSES = "Trunkline: with the second pass, as served"
_LENGTHS = (1, 2, 3, 4, 6, 8, 10, 15, 25)
_WEIGHTS = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8)
_THRESHOLDS = (-math.inf, *np.arange(-10, -1, 0.5))
_RESAMPLES = 5000


class Parsed(NamedTuple):
    rank: int
    score: float
    parse_score: float
    point: int
    """1 if it is correct, and -1 if not."""


@dataclass(frozen=True)
class Case:
    trial: tuning.Trial
    parsed: list[Parsed]
    group: str
    """Cases of one group are not independent, and are resampled together."""


def strict_parser(models: ApplicationModels) -> tina.Tina:
    stored = json.loads(models.tina.files()[tina.FILE]) | {"robust": False}
    return tina.Tina.load(Bundle("strict", {tina.FILE: json.dumps(stored).encode()}))


def case(trial: tuning.Trial, strict: tina.Tina, state: str, group: str) -> Case:
    usable = [
        (rank, entry.score, reading)
        for rank, entry in enumerate(trial.entries)
        if (reading := entry.reading) and not reading.is_out_of_scope and "..." not in reading.tree
    ]
    parses = strict.parse_all([reading.text.split() for _, _, reading in usable], state)
    parsed = [
        Parsed(
            rank,
            score,
            parse.log_prob / len(reading.text.split()),
            1 if reading.meaning in trial.right_meanings else -1,
        )
        for (rank, score, reading), parse in zip(usable, parses, strict=True)
        if parse
    ]
    return Case(trial, parsed, group)


def points(tuned_on: Sequence[Case], cases: Sequence[Case], policy: Policy) -> dict[str, list]:
    """Each condition's 1, 0 or -1 for each case. `policy` is Trunkline's, tuned already."""

    def best(options: Sequence[float], settings: Callable[[float], tuple]) -> float:
        return max(options, key=lambda option: sum(_paper(tuned_on, *settings(option))))

    plain_n = best(_LENGTHS, lambda n: (n,))
    weight = best(_WEIGHTS, lambda w: (plain_n, w))
    n = best(_LENGTHS, lambda n: (n, weight))
    threshold = best(_THRESHOLDS, lambda t: (n, weight, t))

    trials = [case.trial for case in cases]
    first_passes = [dataclasses.replace(trial, second_pass=None) for trial in trials]

    def own(threshold: float, **changes: float) -> list:
        changed = dataclasses.replace(policy, **changes)
        return list(tuning.answers(first_passes, changed).points(threshold))

    found = {
        "A: the top 1, if it parses": _paper(cases, 1),
        BASELINE: _paper(cases, plain_n),
        "C: the combined score": _paper(cases, n, weight),
        "D: with the parse score threshold": _paper(cases, n, weight, threshold),
        "Trunkline: the top 1": own(0, n_best=1),
        "Trunkline: combined and pooled": own(0),
        FULL: own(policy.threshold),
        "The same with no parse score in the sum": own(policy.threshold, parse_weight=0),
    }
    if any(trial.second_pass for trial in trials):
        found[BOTH_PASSES] = list(tuning.answers(trials, policy).points(policy.threshold))
    return found


def _paper(cases: Sequence[Case], n: float, weight: float = 0, least: float = -math.inf) -> list:
    def point(case: Case) -> int:
        within = (parsed for parsed in case.parsed if parsed.rank < n)
        top = max(within, key=lambda p: p.score + weight * p.parse_score, default=None)
        return top.point if top and top.parse_score >= least else 0

    return [point(case) for case in cases]


def print_conditions(by_condition: dict[str, list], cases: Sequence[Case]) -> None:
    """With 95% intervals, from one set of resamples for all, so that the gains are paired."""
    groups = np.unique([case.group for case in cases], return_inverse=True)[1]
    count = groups.max() + 1
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)

    def scores(each: list) -> np.ndarray:
        """As measured, and then in each resample."""
        weights = np.vstack([np.ones(count), draws])
        return weights @ np.bincount(groups, each) / (weights @ np.bincount(groups))

    def shown(values: np.ndarray, form: str) -> str:
        low, high = np.percentile(100 * values[1:], (2.5, 97.5))
        return f"{100 * values[0]:{form}} ({low:{form}} to {high:{form}})"

    baseline = scores(by_condition[BASELINE])
    rows = [
        [
            name,
            *(f"{np.mean(np.equal(each, point)):.1%}" for point in (1, -1, 0)),
            shown(scores(each), ".1f"),
            "" if name == BASELINE else shown(scores(each) / baseline - 1, "+.0f"),
        ]
        for name, each in by_condition.items()
    ]
    print_table(["Condition", "Correct", "Incorrect", "No answer", "Score", "Gain on B, %"], rows)
