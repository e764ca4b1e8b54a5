"""Sentences of particles, in the form that all the methods take."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.language.ngram.counts import number_words
from trunkline.language.ngram.model import END_ID, START_ID, Stream
from trunkline.runtime.arrays import Doubles, Flags, Ints

CONNECTOR = "<CC>"


class Particles(NamedTuple):
    """Sentences end to end, each between its marks. Gap `i` is the one before token `i`."""

    types: list[str]
    """The distinct particles, after the n-gram markers."""
    tokens: Ints
    """Places in `types`."""
    is_open: Flags
    """Whether anything may be joined at the gap."""


class Decisions(NamedTuple):
    """For each gap."""

    joins: Flags
    probabilities: Doubles


def particles_of(sentences: Iterable[Sequence[str]], more_types: Iterable[str] = ()) -> Particles:
    """With every gap inside a sentence open."""
    types, stream = number_words(sentences, more_types)
    is_word = stream.ids > END_ID
    return Particles(types, stream.ids, is_word & np.roll(is_word, 1))


def as_stream(ids: Ints) -> Stream:
    return Stream(ids, np.flatnonzero(ids == START_ID))


def log_odds(probabilities: Doubles, margin: float) -> Doubles:
    """No probability counts as nearer to 0 or 1 than `margin`."""
    bounded = np.clip(probabilities, margin, 1 - margin)
    return np.log(bounded / (1 - bounded))


def logistic(odds: Doubles) -> Doubles:
    probabilities: Doubles = 1 / (1 + np.exp(-np.clip(odds, -50, 50)))
    return probabilities
