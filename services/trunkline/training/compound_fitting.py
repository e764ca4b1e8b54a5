"""The two optimisers that the compound classifier needs."""

import math

import numba
import numpy as np

from trunkline.arrays import Flags, Floats, Ints, Positions
from trunkline.compound.classifier import Network

_UNITS, _EPOCHS, _BATCH, _MIN_STEPS, _MAX_STEPS = 96, 6, 256, 300, 3000
_RATE, _DECAY, _INPUT_DROPOUT, _UNIT_DROPOUT = 3e-3, 0.3, 0.1, 0.4


@numba.njit(cache=True, nogil=True)
def fit_regression(
    weights: Floats, places: Ints, joins: Flags, order: Positions, rate: float
) -> None:
    """Logistic regression by AdaGrad, in place, over the rows of `places` in the given order."""
    squares = np.ones(len(weights), np.float32)
    for row in order:
        odds = 0.0
        for place in places[row]:
            odds += weights[place]
        error = 1 / (1 + math.exp(-max(odds, -50.0))) - joins[row]
        if abs(error) > 2e-3:
            for place in places[row]:
                squares[place] += error * error
                weights[place] -= rate * error / math.sqrt(squares[place])


def fit_network(features: Floats, joins: Flags, rng: np.random.Generator) -> Network:
    """By AdamW with dropout. `features` is overwritten."""
    mean, spread = features.mean(axis=0), features.std(axis=0) + np.float32(0.05)
    features -= mean
    features /= spread
    width = features.shape[1]
    network = Network(
        rng.standard_normal((width, _UNITS), np.float32) / math.sqrt(width),
        np.zeros(_UNITS, np.float32),
        rng.standard_normal(_UNITS, np.float32) / math.sqrt(_UNITS),
        np.full(1, -2, np.float32),
    )
    moments = [(np.zeros_like(part), np.zeros_like(part)) for part in network]
    steps = min(max(_EPOCHS * len(joins) // _BATCH, _MIN_STEPS), _MAX_STEPS)
    for step in range(1, steps + 1):
        batch = rng.integers(len(joins), size=min(_BATCH, len(joins)))
        gradients = _gradients(network, features[batch], joins[batch], rng)
        for part, gradient, (first, second) in zip(network, gradients, moments, strict=True):
            first += 0.1 * (gradient - first)
            second += 0.01 * (gradient * gradient - second)
            move = first / (np.sqrt(second / (1 - 0.99**step)) + 1e-6) + _DECAY * part
            part -= _RATE * (1 - step / steps) * move
    hidden = network.hidden / spread[:, None]
    return network._replace(hidden=hidden, hidden_biases=network.hidden_biases - mean @ hidden)


def _gradients(network: Network, inputs: Floats, joins: Flags, rng: np.random.Generator) -> Network:
    def kept(like: Floats, dropout: float) -> Floats:
        return (rng.random(like.shape, np.float32) > dropout).astype(np.float32) / (1 - dropout)

    inputs = inputs * kept(inputs, _INPUT_DROPOUT)
    sums = inputs @ network.hidden + network.hidden_biases
    slopes = (sums > 0) * kept(sums, _UNIT_DROPOUT)
    units = sums * slopes
    odds = np.clip(units @ network.output + network.output_bias, -30, 30)
    errors = 1 / (1 + np.exp(-odds)) - joins
    blame = errors[:, None] * network.output * slopes
    return Network(inputs.T @ blame, blame.sum(axis=0), errors @ units, errors.sum(keepdims=True))
