"""The two optimisers that the compound classifier needs."""

import math

import numpy as np

from trunkline.compound.classifier import Network
from trunkline.runtime.arrays import Flags, Floats, Ints, Positions
from trunkline.runtime.kernels import kernel

_UNITS, _EPOCHS, _BATCH, _MIN_STEPS, _MAX_STEPS = 64, 6, 256, 300, 2400
_MEMBERS = 3
_RATE, _DECAY, _INPUT_DROPOUT, _UNIT_DROPOUT = 3e-3, 0.3, 0.1, 0.4


@kernel(fastmath=True)
def fit_regression(size: int, places: Ints, joins: Flags, order: Positions, rate: float) -> Floats:
    """Logistic regression by AdaGrad, over the rows of `places` in the given order."""
    # Each weight lies beside its sum of squares, which halves the cache misses.
    state = np.zeros((size, 2), np.float32)
    state[:, 1] = 1
    for row in order:
        odds = np.float32(0)
        for column in range(places.shape[1]):
            odds += state[places[row, column], 0]
        error = np.float32(1 / (1 + math.exp(-max(float(odds), -50.0))) - joins[row])
        if abs(error) > 2e-3:
            step = np.float32(rate * error)
            for column in range(places.shape[1]):
                place = places[row, column]
                state[place, 1] += error * error
                state[place, 0] -= step / np.sqrt(state[place, 1])
    return state[:, 0].copy()


def fit_network(features: Floats, joins: Flags, rng: np.random.Generator) -> Network:
    """The mean of a few networks, as one wider one. `features` is overwritten."""
    mean, spread = features.mean(axis=0), features.std(axis=0) + np.float32(0.05)
    features -= mean
    features /= spread
    members = [_fit_member(features, joins, rng) for _ in range(_MEMBERS)]
    hidden, biases, output, bias = (np.hstack(parts) for parts in zip(*members, strict=True))
    hidden /= spread[:, None]
    return Network(hidden, biases - mean @ hidden, output / _MEMBERS, bias.mean(keepdims=True))


def _fit_member(features: Floats, joins: Flags, rng: np.random.Generator) -> Network:
    """By AdamW with dropout."""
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
    return network


def _gradients(network: Network, inputs: Floats, joins: Flags, rng: np.random.Generator) -> Network:
    def kept(like: Floats, dropout: float) -> Floats:
        draws = np.frombuffer(rng.bytes(like.size), np.uint8).reshape(like.shape)
        return (draws >= round(256 * dropout)).astype(np.float32) / (1 - dropout)

    inputs = inputs * kept(inputs, _INPUT_DROPOUT)
    sums = inputs @ network.hidden + network.hidden_biases
    slopes = (sums > 0) * kept(sums, _UNIT_DROPOUT)
    units = sums * slopes
    odds = np.clip(units @ network.output + network.output_bias, -30, 30)
    errors = 1 / (1 + np.exp(-odds)) - joins
    blame = errors[:, None] * network.output * slopes
    return Network(inputs.T @ blame, blame.sum(axis=0), errors @ units, errors.sum(keepdims=True))
