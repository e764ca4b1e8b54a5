"""The ranking's weights, by maximum likelihood; then the confidence network."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from recipes.second_pass.trials import Trial
from trunkline.rerank.ranking import Candidate
from trunkline.rerank.second_pass import decision
from trunkline.rerank.second_pass.hypotheses import Hypothesis, Scores
from trunkline.rerank.second_pass.weights import Weights
from trunkline.training.acoustic.calibration import fit_network

_DECAY, _NETWORK_DECAY = 0.3, 12.0
"""The second gave the least loss in cross-validation."""
_NO_RIGHT_ONE_WEIGHT = 0.3
_NEVER = -1e9


def fit(trials: Sequence[Trial], sure_above: float) -> Weights:
    # Stray speech has to be rejected, and it matters little how it is spelled.
    meant = [trial for trial in trials if not trial.case.is_stray]
    meaningful = [[each for each in t.merged.hypotheses if each.reading] for t in meant]
    *ranking, parse_weight = _ranking(meant, meaningful)
    *rivalry, _ = _ranking(meant, [trial.merged.hypotheses for trial in meant])
    nothing = np.zeros(0, np.float32)
    weights = Weights(
        sure_above, np.array(ranking), parse_weight, np.array(rivalry), nothing, nothing
    )
    bests = ((trial, second_best(trial, weights)) for trial in trials)
    # A decoy is never a result, so its confidence needs no fitting.
    judged = [(trial, best) for trial, best in bests if best and not best.reading.is_decoy]
    layers = fit_network(
        [decision.evidence(best, t.merged, t.first, t.audio, weights) for t, best in judged],
        [trial.is_right(best.reading) for trial, best in judged],
        [trial.case.weight for trial, _ in judged],
        _NETWORK_DECAY,
    )
    hidden, output = (np.array(layers[name], np.float32) for name in ("hidden", "output"))
    return dataclasses.replace(weights, hidden=hidden, output=output)


def second_best(trial: Trial, weights: Weights) -> Candidate | None:
    return next(iter(decision.rerank(trial.merged, weights)), None)


def _ranking(trials: Sequence[Trial], lists: Sequence[Sequence[Hypothesis]]) -> list[float]:
    """The hypotheses of least cost in each list are made as likely as can be."""
    trials, lists = zip(*(pair for pair in zip(trials, lists, strict=True) if pair[1]), strict=True)
    width = max(map(len, lists))
    scores = np.zeros((len(trials), width, len(Scores._fields) + 1))
    costs = np.full((len(trials), width), np.inf)
    for number, (trial, listed) in enumerate(zip(trials, lists, strict=True)):
        rows = np.array([[*h.scores, (h.reading and h.reading.parse_score) or 0] for h in listed])
        scores[number, : len(listed)] = rows - rows[0]
        costs[number, : len(listed)] = [trial.cost(each) for each in listed]
    least = costs.min(axis=1, keepdims=True)
    absent, worse = np.where(np.isinf(costs), _NEVER, 0), np.where(costs > least, _NEVER, 0)
    shares = np.where(least[:, 0] == 0, 1, _NO_RIGHT_ONE_WEIGHT) * [t.case.weight for t in trials]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        every = scores @ weights + absent
        gaps = special.logsumexp(every, axis=1) - special.logsumexp(every + worse, axis=1)
        shifts = special.softmax(every, axis=1) - special.softmax(every + worse, axis=1)
        slope = np.einsum("ik,ikf,i->f", shifts, scores, shares)
        return gaps @ shares + _DECAY * weights @ weights, slope + 2 * _DECAY * weights

    start = np.zeros(scores.shape[2])
    return optimize.minimize(loss, start, jac=True, method="L-BFGS-B").x.round(4).tolist()
