"""The policy that gives the most percent correct minus percent incorrect on labelled lists.

Hirschman et al., "Experimental Results": the weight, N and the threshold are chosen one after
another, each from its curve. The paper's threshold is on the parse score. Here it is on the
confidence, which is first fitted to the same lists with the parse score among its evidence.
The weight, N and that fit are the first pass's. The thresholds are chosen on both passes' answers.
"""

import dataclasses
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
import scipy.special

from trunkline.language.understanding.policy import Evidence, Policy
from trunkline.rerank.ranking import Candidate, Entry, rank
from trunkline.rerank.results import AcousticResult, Answer, first_answer, free_evidence
from trunkline.rerank.second_pass.decision import is_in_doubt
from trunkline.runtime.arrays import Doubles

CONFIRMATION_COST = 0.25
"""Of a question to the caller, where a wrong answer that is acted on costs 1."""
_WEIGHTS = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8)
_LENGTHS = (1, 2, 3, 4, 6, 8, 10, 15, 25, 35, 50, 100)
_LEVELS = tuple(step / 20 for step in range(20))
_NATS_TO_THE_RUNNER_UP = (0.25, 0.5, 1, 2, 4, 8)
_NATS_TO_LEAVE_THE_DEFAULT = 2.0
# How far each weight of the calibration may be expected to stray from the default. A few lists,
# all of them right, must not teach it to accept noise.
_LEEWAY = Evidence(bias=1.0, acoustic=0.15, parse_score=0.15, unknown=1.5, answer=1.0)


@dataclass(frozen=True)
class Trial:
    """An utterance's list, in the recognizer's order."""

    entries: Sequence[Entry]
    audio: AcousticResult | None
    right_meanings: frozenset[str]
    is_in_scope: bool
    """False if the only right thing is to reject it."""
    second_pass: Callable[[Sequence[Entry], Answer | None], Answer | None] | None = None
    """Takes the entries that count, and the first pass's answer."""

    def answer(self, policy: Policy) -> Answer | None:
        """As a caller would get it, with rejection off."""
        entries = self.entries[: policy.n_best]
        answer = first_answer(entries, self.audio, policy)
        if self.second_pass and is_in_doubt(answer, has_free_speech=True):
            answer = self.second_pass(entries, answer)
        return answer if answer and not answer.best.reading.is_out_of_scope else None

    def best(self, policy: Policy) -> Candidate | None:
        """The first pass's answer, with rejection off."""
        ranked = rank(self.entries[: policy.n_best], policy.parse_weight, policy.score_scale)
        return ranked[0] if ranked and not ranked[0].reading.is_out_of_scope else None


class Score(NamedTuple):
    """Shares of all the utterances. The rest got no answer."""

    correct: float
    incorrect: float

    @property
    def net(self) -> float:
        return self.correct - self.incorrect


@dataclass(frozen=True)
class Answers:
    confidences: Doubles
    """-1 where there is no answer at any threshold."""
    rights: Doubles
    """1 or 0."""

    def points(self, threshold: float) -> Doubles:
        """For each utterance: 1 if correct, -1 if incorrect, and 0 if not answered."""
        return np.where(self.confidences >= threshold, 2 * self.rights - 1, 0.0)

    def score(self, threshold: float) -> Score:
        points = self.points(threshold)
        return Score(float(np.mean(points > 0)), float(np.mean(points < 0)))


@dataclass(frozen=True)
class Tuned:
    policy: Policy
    curves: dict[str, dict[float, Score]]
    """By the name of the policy's field."""


def answers(trials: Iterable[Trial], policy: Policy) -> Answers:
    rows = [
        (answer.confidence, answer.best.reading.meaning in t.right_meanings)
        if (answer := t.answer(policy))
        else (-1.0, False)
        for t in trials
    ]
    return Answers(*np.array(rows, float).T)


def tune(trials: Sequence[Trial], default: Policy) -> Tuned:
    policy, curves = _scaled(trials, default), {}
    longest = max(len(trial.entries) for trial in trials)
    options: dict[str, list[Any]] = {
        "parse_weight": [_rounded(weight / policy.score_scale) for weight in _WEIGHTS],
        "n_best": [length for length in _LENGTHS if length < longest] + [max(longest, 1)],
    }
    for name, values in options.items():
        tried = {v: _at_its_best(trials, dataclasses.replace(policy, **{name: v})) for v in values}
        curves[name] = {v: given.score(each.threshold) for v, (each, given) in tried.items()}
        peak = _peak({v: score.net for v, score in curves[name].items()}, getattr(policy, name))
        policy = dataclasses.replace(policy, **{name: peak})
    _, policy, _ = _calibrated(trials, policy)
    policy = _with_best_threshold(policy, given := answers(trials, policy))
    curves["threshold"] = {level: given.score(level) for level in _LEVELS}
    levels = [level for level in _LEVELS if level >= policy.threshold]
    gains = {level: _confirming_gain(given, policy.threshold, level) for level in levels}
    confirm_below = _peak(gains, default.confirm_below)
    return Tuned(dataclasses.replace(policy, confirm_below=confirm_below), curves)


def _at_its_best(trials: Sequence[Trial], policy: Policy) -> tuple[Policy, Answers]:
    """A weight or an N moves every confidence, so each is judged with a threshold of its own."""
    _, policy, given = _calibrated(trials, policy)
    return _with_best_threshold(policy, given), given


def _with_best_threshold(policy: Policy, given: Answers) -> Policy:
    threshold = _peak({level: given.score(level).net for level in _LEVELS}, policy.threshold)
    return dataclasses.replace(policy, threshold=threshold)


def _peak(curve: dict[Any, float], default: float) -> Any:
    """Of values that the data cannot tell apart, the nearest to the default."""
    return max(curve, key=lambda value: (round(curve[value], 9), -abs(value - default)))


def _confirming_gain(given: Answers, threshold: float, confirm_below: float) -> float:
    asked = (given.confidences >= threshold) & (given.confidences < confirm_below)
    return float(np.sum(asked * (1 - given.rights - CONFIRMATION_COST)))


def _scaled(trials: Sequence[Trial], default: Policy) -> Policy:
    """A recognizer's scores may be in any unit, so the scales to try come from its lists."""
    gaps = [t.entries[0].score - t.entries[1].score for t in trials if len(t.entries) > 1]
    gap = statistics.median([gap for gap in gaps if 1e-9 < gap < 1e9] or [1.0])
    scales = [default.score_scale, *(_rounded(nats / gap) for nats in _NATS_TO_THE_RUNNER_UP)]
    weight = default.parse_weight * default.score_scale
    options = [
        dataclasses.replace(default, score_scale=scale, parse_weight=weight / scale)
        for scale in scales
    ]
    losses = [_calibrated(trials, option)[0] for option in options]
    losses[0] -= _NATS_TO_LEAVE_THE_DEFAULT
    return options[int(np.argmin(losses))]


def _calibrated(trials: Sequence[Trial], policy: Policy) -> tuple[float, Policy, Answers]:
    """The nats left unexplained by the likeliest calibration near the policy's own, and that."""
    bests = [trial.best(policy) for trial in trials]
    found = [(trial, best) for trial, best in zip(trials, bests, strict=True) if best]
    evidence = np.reshape([free_evidence(b, t.audio) for t, b in found], (-1, len(_LEEWAY)))
    beliefs = np.array([best.belief for _, best in found])
    rights = np.array([best.reading.meaning in trial.right_meanings for trial, best in found])

    def confidences(weights: Doubles) -> Doubles:
        sure: Doubles = beliefs * scipy.special.expit(evidence @ weights)
        return sure

    def loss(steps: Doubles) -> float:
        sure = confidences(policy.calibration + steps * _LEEWAY)
        return float(steps @ steps / 2 - np.log(np.where(rights, sure, 1 - sure) + 1e-6).sum())

    fit = scipy.optimize.minimize(loss, np.zeros(len(_LEEWAY)))
    weights = np.round(policy.calibration + fit.x * _LEEWAY, 3)
    given = Answers(np.full(len(trials), -1.0), np.zeros(len(trials)))
    answered = [best is not None for best in bests]
    given.confidences[answered], given.rights[answered] = confidences(weights), rights
    return fit.fun, dataclasses.replace(policy, calibration=Evidence(*weights.tolist())), given


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
