"""Fits a linear-chain CRF by AdaGrad with feature dropout. A classifier is a chain of one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.language.understanding.shallow.chain import Weights
from trunkline.language.understanding.shallow.features import Rows
from trunkline.runtime.arrays import Doubles, Floats, Ints, Positions
from trunkline.runtime.kernels import kernel

MAX_WEIGHTS = 40_000_000
"""Past this, the rarest features are left out. It holds training to some 320 MB of weights."""
_NEGLIGIBLE = 1e-6
_SMALL_GRADIENT = 5e-3
_DAMPING = 0.5
_LEAST_SCORE = -25.0
_FEW_TAGS, _BEAM, _MOST_RIVALS = 160, 12.0, 24
"""A sentence's cost goes with the square of the tags. Of more than a few, the best are searched."""
_Links = NDArray[np.uint32]
_compiled = kernel(fastmath=True)


class Schedule(NamedTuple):
    epochs: int
    rate: float
    dropout: float
    """The share of features hidden at each step, so that no decision leans on one alone."""
    smallest: float
    """Smaller weights are not kept."""


def fit(
    rows: Rows,
    lengths: Sequence[int],
    truth: Sequence[int],
    outcomes: Floats,
    steps: Doubles,
    schedule: Schedule,
) -> tuple[Weights, Floats]:
    """The features' weights, and the transitions' scores, whose factors start as `steps`."""
    epochs, rate, dropout, smallest = schedule
    keys, features = _numbered(np.asarray(rows.keys), MAX_WEIGHTS // len(outcomes))
    weights = np.zeros((len(keys), len(outcomes)), np.float32)
    squares = np.full_like(weights, _DAMPING)
    transitions = np.log(np.where(steps > 0, steps, 1.0))
    chain = transitions, np.full(steps.shape, _DAMPING), steps.copy()
    links = _links(outcomes)
    firsts, right = np.cumsum([0, *lengths]), np.array(truth, np.int32)
    starts, values = np.asarray(rows.starts), np.asarray(rows.values)
    rng = np.random.default_rng(0)
    for epoch in range(epochs):
        kept = values * (rng.random(len(values), np.float32) >= dropout) / np.float32(1 - dropout)
        order = rng.permutation(len(lengths))
        # A falling rate ends near the average of the last steps, as averaging would.
        step = rate * min(1.0, 2 * (1 - epoch / epochs))
        _epoch(order, firsts, right, starts, features, kept, links, weights, squares, *chain, step)
    return _sparse(keys, weights, outcomes, smallest), transitions.astype(np.float32)


def _links(outcomes: Floats) -> _Links:
    """Each outcome's parts. A row is filled up with the number after the last part's."""
    parts = np.where(outcomes.T > 0, np.arange(len(outcomes)), len(outcomes))
    return np.sort(parts, axis=1)[:, : int(outcomes.sum(axis=0).max())].astype(np.uint32)


def _numbered(given: NDArray[np.uint32], most: int) -> tuple[NDArray[np.uint32], Ints]:
    """The commonest keys, and each given key's number among them, or -1."""
    keys, numbers, counts = np.unique(given, return_inverse=True, return_counts=True)
    is_kept = np.zeros(len(keys), bool)
    is_kept[np.argsort(-counts, kind="stable")[:most]] = True
    renumbered = np.where(is_kept, np.cumsum(is_kept) - 1, -1).astype(np.int32)
    return keys[is_kept], renumbered[numbers]


def _sparse(
    keys: NDArray[np.uint32], weights: Floats, outcomes: Floats, smallest: float
) -> Weights:
    is_kept = (weights >= smallest) | (weights <= -smallest)
    is_kept[0, 0] = True
    counts = is_kept.sum(axis=1)
    return Weights(
        keys[counts > 0],
        np.cumsum([0, *counts[counts > 0]]).astype(np.int32),
        np.nonzero(is_kept)[1].astype(np.uint16),
        weights[is_kept].astype(np.float16),
        outcomes,
    )


@_compiled
def _epoch(
    order: Positions,
    firsts: Positions,
    truth: Ints,
    starts: Positions,
    features: Ints,
    values: Floats,
    links: _Links,
    weights: Floats,
    squares: Floats,
    transitions: Doubles,
    transition_squares: Doubles,
    steps: Doubles,
    rate: float,
) -> None:
    # A classifier's one transition is its prior, which stays as it was given.
    chain_rate = rate if len(truth) > len(order) else 0.0
    for sentence in order:
        first, end = firsts[sentence], firsts[sentence + 1]
        own = starts[first : end + 1]
        scores = _scores(own, features, values, links, weights, steps.shape[1])
        tags = _contenders(scores, truth[first:end])
        befores = np.append(tags, steps.shape[1])
        chain = (
            _within(transitions, befores, tags),
            _within(transition_squares, befores, tags),
            _within(steps, befores, tags),
        )
        factors = np.exp(np.maximum(scores[:, tags], np.float32(_LEAST_SCORE))).astype(np.float64)
        forward = _forward(factors, chain[2])
        right = np.searchsorted(tags, truth[first:end])
        errors = _backward(right, factors, forward, *chain, chain_rate)
        for row, before in enumerate(befores):
            for column, tag in enumerate(tags):
                if chain[1][row, column] != transition_squares[before, tag]:
                    transitions[before, tag] = chain[0][row, column]
                    transition_squares[before, tag] = chain[1][row, column]
                    steps[before, tag] = chain[2][row, column]
        _update(own, features, values, links, tags, errors, weights, squares, rate)


@_compiled
def _scores(
    starts: Positions, features: Ints, values: Floats, links: _Links, weights: Floats, count: int
) -> Floats:
    """[word, tag], in nats below the word's best."""
    scores = np.empty((len(starts) - 1, count), np.float32)
    sums = np.empty(weights.shape[1] + 1, np.float32)
    for at in range(len(scores)):
        sums[:] = 0
        for entry in range(starts[at], starts[at + 1]):
            feature, value = features[entry], values[entry]
            if feature >= 0 and value != 0:
                own = weights[feature]
                for part in range(len(own)):
                    sums[part] += value * own[part]
        best = np.float32(-1e30)
        for tag in range(count):
            score = np.float32(0)
            for link in range(links.shape[1]):
                score += sums[links[tag, link]]
            scores[at, tag], best = score, max(best, score)
        for tag in range(count):
            scores[at, tag] -= best
    return scores


@_compiled
def _contenders(scores: Floats, truth: Ints) -> Positions:
    """The right tags, and those that come nearest to winning a word, in order."""
    if scores.shape[1] <= _FEW_TAGS:
        return np.arange(scores.shape[1])
    best = scores[0].copy()
    for at in range(1, len(scores)):
        for tag in range(len(best)):
            best[tag] = max(best[tag], scores[at, tag])
    for tag in truth:
        best[tag] = 1
    tags = np.flatnonzero(best > -_BEAM)
    most = _MOST_RIVALS + len(truth)
    if len(tags) > most:
        tags = np.sort(tags[np.argpartition(-best[tags], most)[:most]])
    return tags


@_compiled
def _within(matrix: Doubles, rows: Positions, columns: Positions) -> Doubles:
    part = np.empty((len(rows), len(columns)))
    for row in range(len(rows)):
        for column in range(len(columns)):
            part[row, column] = matrix[rows[row], columns[column]]
    return part


@_compiled
def _forward(factors: Doubles, steps: Doubles) -> Doubles:
    """Row `n` is before word `n`; the last column is the start. Scales `factors` in place."""
    length, count = factors.shape
    forward = np.zeros((length + 1, count + 1))
    forward[0, count] = 1.0
    for at in range(length):
        for before in range(count + 1):
            share = forward[at, before]
            if share > _NEGLIGIBLE:
                for tag in range(count):
                    forward[at + 1, tag] += share * steps[before, tag]
        total = 0.0
        for tag in range(count):
            total += forward[at + 1, tag] * factors[at, tag]
        for tag in range(count):
            factors[at, tag] /= total
            forward[at + 1, tag] *= factors[at, tag]
    return forward


@_compiled
def _backward(
    truth: Positions,
    factors: Doubles,
    forward: Doubles,
    transitions: Doubles,
    squares: Doubles,
    steps: Doubles,
    rate: float,
) -> Doubles:
    """Each tag's probability less its truth. Moves the transitions on the way."""
    length, count = factors.shape
    errors, backward = np.zeros((length, count)), np.ones(count + 1)
    for at in range(length - 1, -1, -1):
        for tag in range(count):
            errors[at, tag] = forward[at + 1, tag] * backward[tag] - (tag == truth[at])
            factors[at, tag] *= backward[tag]
        true_before = truth[at - 1] if at else count
        live = [t for t in range(count) if forward[at + 1, t] > _NEGLIGIBLE or t == truth[at]]
        for before in range(count + 1):
            backward[before] = 0.0
            share = forward[at, before] if forward[at, before] > _NEGLIGIBLE else 0.0
            if share == 0 and before != true_before:
                continue
            for tag in live:
                onward = steps[before, tag] * factors[at, tag]
                backward[before] += onward if share else 0.0
                error = share * onward - (before == true_before and tag == truth[at])
                if abs(error) > _SMALL_GRADIENT:
                    squares[before, tag] += error * error
                    transitions[before, tag] -= rate * error / np.sqrt(squares[before, tag])
                    steps[before, tag] = np.exp(transitions[before, tag])
    return errors


@_compiled
def _update(
    starts: Positions,
    features: Ints,
    values: Floats,
    links: _Links,
    tags: Positions,
    errors: Doubles,
    weights: Floats,
    squares: Floats,
    rate: float,
) -> None:
    by_part = np.empty(weights.shape[1] + 1)
    for at in range(len(errors)):
        by_part[:] = 0
        for column, tag in enumerate(tags):
            for link in range(links.shape[1]):
                by_part[links[tag, link]] += errors[at, column]
        for part in range(weights.shape[1]):
            if abs(by_part[part]) > _SMALL_GRADIENT:
                for entry in range(starts[at], starts[at + 1]):
                    feature, gradient = features[entry], by_part[part] * values[entry]
                    if feature >= 0 and gradient != 0:
                        squares[feature, part] += gradient * gradient
                        weights[feature, part] -= rate * gradient / np.sqrt(squares[feature, part])
