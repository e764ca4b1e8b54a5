"""Static interpolation of n-gram models.

A word that one model lacks has probability 0 in it, and a history that it lacks backs off. The
result is exact for every n-gram that some model lists; the rest back off so that it sums to 1.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.language.ngram.model import (
    NO_WORD,
    START_ID,
    Level,
    NgramModel,
    ordered_words,
    stream_of,
    to_log10,
)
from trunkline.runtime.arrays import Doubles, Positions
from trunkline.runtime.errors import InputError

_NEGLIGIBLE, _UNSEEN_HISTORY = 1e-9, 1e-30
_EM_STEPS, _EM_TOLERANCE = 500, 1e-5


class _Union(NamedTuple):
    """The n-grams of one length that any model has."""

    keys: Positions
    histories: Positions
    suffixes: Positions
    """The row, one level down, of all but the first word."""
    places: list[Positions]
    """For each model, where its own rows are."""


def mix(
    models: Sequence[NgramModel], weights: Sequence[float], by_history: bool = False
) -> NgramModel:
    """The weights are scaled to sum to 1. A model of weight 0 still adds its words and rows.

    With `by_history`, each is also scaled by the probability that its model gives the history, so
    a model has no say after a word that it lacks.
    """
    if len(weights) != len(models):
        raise InputError(f"There are {len(models)} models and {len(weights)} weights.")
    if not (all(weight >= 0 for weight in weights) and 0 < sum(weights) < math.inf):
        raise InputError("The weights must be numbers from 0 up, and not all 0.")
    words = ordered_words(itertools.chain.from_iterable(model.words for model in models))
    unions = _unite(models, words)
    mixed = [np.zeros(len(union.keys)) for union in unions]
    totals = [np.zeros(len(union.keys)) for union in unions]
    for number, (model, weight) in enumerate(zip(models, weights, strict=True)):
        so_far = np.ones(1)
        for n, probs in enumerate(_probs_over(unions, model, number) if weight else ()):
            of_history = so_far[unions[n].histories]
            share = weight * (of_history + _UNSEEN_HISTORY) if by_history else weight
            mixed[n] += share * probs
            totals[n] += share
            so_far = of_history * probs
            if n == 0:
                so_far[START_ID] = 1
    return _normalized(words, unions, [p / total for p, total in zip(mixed, totals, strict=True)])


def best_weights(models: Sequence[NgramModel], held_out: Iterable[Sequence[str]]) -> list[float]:
    """The weights that make the sentences likeliest, by EM. Words in no model are not counted."""
    met: dict[str, int] = {word: number for number, word in enumerate(ordered_words(()))}
    stream = stream_of([met.setdefault(w, len(met)) for w in sentence] for sentence in held_out)
    windows = stream.windows(max(model.order for model in models))
    probs = np.zeros((len(windows), len(models)))
    for number, model in enumerate(models):
        own_ids = [model.word_ids.get(word, NO_WORD) for word in met]
        ids = np.array([*own_ids, NO_WORD], np.int32)[windows]
        known = ids[:, -1] != NO_WORD
        probs[known, number] = 10 ** model.log10_probs(ids[known])
    probs = probs[probs.any(axis=1)]
    weights = np.full(len(models), 1 / len(models))
    for _ in range(_EM_STEPS if len(probs) else 0):
        before, weights = weights, weights * ((1 / (probs @ weights)) @ probs) / len(probs)
        if np.abs(weights - before).max() < _EM_TOLERANCE:
            break
    return [float(weight) for weight in weights]


def _unite(models: Sequence[NgramModel], words: list[str]) -> list[_Union]:
    size, ids = len(words), {word: number for number, word in enumerate(words)}
    renumbered = [np.array([ids[word] for word in model.words]) for model in models]
    zeros = np.zeros(size, np.int64)
    unions = [_Union(np.arange(size), zeros, zeros, renumbered)]
    for n in range(1, max(model.order for model in models)):
        below, own_keys = unions[-1], []
        for model, places, word_ids in zip(models, below.places, renumbered, strict=True):
            listed = model.levels[n].keys if n < model.order else zeros[:0]
            histories, last = np.divmod(listed, len(model.words))
            own_keys.append(places[histories] * size + word_ids[last])
        # Each model's keys are still in order, and a stable sort merges such runs quickly.
        keys = np.sort(np.concatenate(own_keys), kind="stable")
        keys = keys[np.diff(keys, prepend=-1) > 0]
        histories, last = np.divmod(keys, size)
        suffixes = np.searchsorted(below.keys, below.suffixes[histories] * size + last)
        unions.append(_Union(keys, histories, suffixes, [keys.searchsorted(k) for k in own_keys]))
    return unions


def _probs_over(unions: list[_Union], model: NgramModel, number: int) -> Iterable[Doubles]:
    probs, backoffs = np.zeros(1), np.ones(1)
    for n, union in enumerate(unions):
        probs = backoffs[union.histories] * probs[union.suffixes]
        backoffs = np.ones(len(probs))
        if n < model.order:
            probs[union.places[number]] = 10 ** model.levels[n].log10_probs
        if n + 1 < model.order:
            backoffs[union.places[number]] = 10 ** model.levels[n].log10_backoffs
        yield probs


def _normalized(words: list[str], unions: list[_Union], mixed: list[Doubles]) -> NgramModel:
    """Other tools' models may not sum to 1, or may predict `<s>`. Theirs are scaled to fit."""
    for union, probs in zip(unions, mixed, strict=True):
        probs[union.keys % len(words) == START_ID] = 0
    mixed[0] /= mixed[0].sum()
    backoffs = [np.ones(len(probs)) for probs in mixed]
    for n, union in enumerate(unions[1:], 1):
        size = len(mixed[n - 1])
        listed = np.bincount(union.histories, mixed[n], size)
        room = 1 - np.bincount(union.histories, mixed[n - 1][union.suffixes], size)
        left = np.where(room > _NEGLIGIBLE, np.maximum(1 - listed, _NEGLIGIBLE), 0)
        mixed[n] *= ((1 - left) / np.maximum(listed, 1e-300))[union.histories]
        backoffs[n - 1] = np.where(room > _NEGLIGIBLE, left / np.maximum(room, _NEGLIGIBLE), 1)
    levels = zip(unions, mixed, backoffs, strict=True)
    return NgramModel(words, [Level(u.keys, to_log10(p), to_log10(b)) for u, p, b in levels])
