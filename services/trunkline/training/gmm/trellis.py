"""A transcript as one hidden Markov model, and the forward-backward algorithm over it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.tying import NOISE, SILENCE, STATES_PER_PHONE, Tying
from trunkline.runtime.arrays import Doubles, Floats, Positions
from trunkline.runtime.kernels import kernel

_START = -1
_PAUSE_BETWEEN, _PAUSE_AT_ENDS = 0.3, 0.9
_NOISE_SHARE = 1e-4
_MAX_VARIANTS = 6
_NEGLIGIBLE = 1e-250
_LEAST_OCCUPANCY = 1e-4

Exits = list[tuple[int, float]]


class Chain(NamedTuple):
    """Its nodes are every pronunciation of each word, with optional pauses around the words."""

    states: Positions
    contexts: Positions
    """[node]: its place in the flattened `Tying.states`; -1 in a pause."""
    words: Positions
    """[node]: the number of its word; -1 in a pause."""
    arcs: tuple[Positions, Positions, Doubles]
    """Sources, targets, and probabilities given that the source is left."""
    initial: Doubles
    final: Doubles


class _Builder:
    def __init__(self) -> None:
        self.contexts: list[int] = []
        self.words: list[int] = []
        self.pauses: list[int] = []
        self.arcs: list[tuple[int, int, float]] = []

    def enter(self, exits: Exits, node: int, share: float) -> None:
        self.arcs += [(source, node, probability * share) for source, probability in exits]

    def pause(self, exits: Exits, probability: float, noise_share: float) -> Exits:
        """Any run of silence and noise."""
        silence, noise = len(self.words), len(self.words) + 1
        self.contexts += [-1, -1]
        self.words += [-1, -1]
        self.pauses += [silence, noise]
        self.enter(exits, silence, probability * (1 - noise_share))
        self.enter(exits, noise, probability * noise_share)
        self.arcs += [(silence, noise, noise_share), (noise, silence, 0.5)]
        skipping = [(source, p * (1 - probability)) for source, p in exits]
        return [*skipping, (silence, 1 - noise_share), (noise, 0.5)]

    def word(self, exits: Exits, number: int, variants: Sequence[Sequence[int]]) -> Exits:
        ends = []
        for contexts in variants:
            first, last = len(self.words), len(self.words) + len(contexts) - 1
            self.contexts += contexts
            self.words += [number] * len(contexts)
            self.enter(exits, first, 1 / len(variants))
            self.arcs += [(node, node + 1, 1.0) for node in range(first, last)]
            ends.append((last, 1.0))
        return ends or exits


class Chains:
    def __init__(self, language: Language, tying: Tying) -> None:
        self._language, self._tying = language, tying
        self._numbers = {phone: number for number, phone in enumerate(language.phones)}
        self._variants: dict[str, list[list[int]]] = {}

    def of(self, words: Sequence[str]) -> Chain:
        """With no words, noise is as likely as silence."""
        if new := [word for word in words if word not in self._variants]:
            for word, found in self._language.pronounce(new).items():
                self._variants[word] = [self._contexts(v) for v in found.variants[:_MAX_VARIANTS]]
        builder = _Builder()
        exits = builder.pause([(_START, 1.0)], _PAUSE_AT_ENDS, _NOISE_SHARE if words else 0.5)
        for number, word in enumerate(words):
            exits = builder.word(exits, number, self._variants[word])
            is_last = number == len(words) - 1
            exits = builder.pause(
                exits, _PAUSE_AT_ENDS if is_last else _PAUSE_BETWEEN, _NOISE_SHARE
            )
        contexts, arcs = np.array(builder.contexts), np.array(builder.arcs)
        states = self._tying.states.ravel()[contexts].astype(np.int64)
        states[builder.pauses] = [SILENCE, NOISE] * (len(builder.pauses) // 2)
        source, target = arcs[:, :2].T.astype(np.int64)
        inner, final = source != _START, np.zeros(len(states))
        for node, probability in exits:
            final[node] += probability * (node != _START)
        initial = np.bincount(target[~inner], arcs[~inner, 2], len(states)).astype(np.float64)
        links = source[inner], target[inner], arcs[inner, 2]
        return Chain(states, contexts, np.array(builder.words), links, initial, final)

    def _contexts(self, phones: Sequence[str]) -> list[int]:
        _, count, width, _ = self._tying.states.shape
        return [
            ((left * count + phone) * width + right) * STATES_PER_PHONE + position
            for left, phone, right in self._tying.triphones([self._numbers[p] for p in phones])
            for position in range(STATES_PER_PHONE)
        ]


@kernel()
def forward_backward(
    likelihoods: Floats, rows: Positions, stay: Doubles, source: Positions, target: Positions,
    branch: Doubles, initial: Doubles, final: Doubles,
) -> tuple[float, Floats, Floats, Doubles]:  # fmt: skip
    """The log likelihood, occupancies [frame, node] and [row, frame], and each node's stays.

    A node's likelihood at a frame is `likelihoods[frame, rows[node]]`. Probabilities are rescaled
    at each frame, as in Rabiner, so no step takes a logarithm.
    """
    frames, nodes = len(likelihoods), len(rows)
    move, leave = branch * (1 - stay[source]), final * (1 - stay)
    forward, scales = np.empty((frames, nodes)), np.empty(frames)
    occupancy, stays = np.zeros((frames, nodes), np.float32), np.zeros(nodes)
    by_row = np.zeros((likelihoods.shape[1], frames), np.float32)
    reach = initial.copy()
    for time in range(frames):
        total = 0.0
        for node in range(nodes):
            reach[node] *= likelihoods[time, rows[node]]
            total += reach[node]
        if not total > 0:
            return -math.inf, occupancy, by_row, stays
        scales[time], inverse = total, 1 / total
        for node in range(nodes):
            value = reach[node] * inverse
            forward[time, node] = value if value > _NEGLIGIBLE else 0.0
            reach[node] = forward[time, node] * stay[node]
        for arc in range(len(move)):
            reach[target[arc]] += forward[time, source[arc]] * move[arc]
    ending = (forward[frames - 1] * leave).sum()
    if not ending > 0:
        return -math.inf, occupancy, by_row, stays
    backward, onward = leave / ending, np.zeros(nodes)
    for time in range(frames - 1, -1, -1):
        inverse = 1 / scales[time]
        for node in range(nodes):
            share = forward[time, node] * backward[node]
            stays[node] += forward[time, node] * stay[node] * onward[node]
            if share > _LEAST_OCCUPANCY:
                occupancy[time, node] = share
                by_row[rows[node], time] += share
            gain = likelihoods[time, rows[node]] * inverse
            onward[node] = backward[node] * gain if share > 1e-20 else 0.0
            backward[node] = onward[node] * stay[node]
        for arc in range(len(move)):
            backward[source[arc]] += onward[target[arc]] * move[arc]
    return np.log(scales).sum() + math.log(ending), occupancy, by_row, stays
