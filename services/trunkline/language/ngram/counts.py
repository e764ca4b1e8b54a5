"""The n-grams of a text, in the rows that its model will have."""

import collections
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.language.ngram.model import MARKERS, START_ID, Stream, ordered_words, stream_of
from trunkline.runtime.arrays import Ints, Positions


class Counts(NamedTuple):
    """The n-grams of one length."""

    keys: Positions
    counts: Positions
    histories: Positions
    """The row, one level down, of all but the last word; 0 for unigrams."""
    suffixes: Ints
    """The same, of all but the first word."""
    token_rows: Ints
    """For each token of the text, the row of the n-gram that it ends, or -1."""


def number_words(
    sentences: Iterable[Sequence[str]], vocabulary: Iterable[str]
) -> tuple[list[str], Stream]:
    """Reads the sentences once, and keeps only their ids."""
    met: dict[str, int] = collections.defaultdict(itertools.count(len(MARKERS)).__next__)
    met.update(zip(MARKERS, itertools.count()))
    stream = stream_of(map(met.__getitem__, sentence) for sentence in sentences)
    words = ordered_words(itertools.chain(met, vocabulary))
    places = {word: number for number, word in enumerate(words)}
    renumbered = np.array([places[word] for word in met], np.int32)
    return words, Stream(renumbered[stream.ids], stream.starts)


def count_ngrams(stream: Stream, word_count: int, order: int) -> list[Counts]:
    predicted = np.flatnonzero(stream.ids != START_ID)
    unigrams = np.bincount(stream.ids[predicted], minlength=word_count)
    zeros = np.zeros(word_count, np.int64)
    levels = [Counts(np.arange(word_count), unigrams, zeros, zeros.astype(np.int32), stream.ids)]
    for _ in range(1, order):
        below = levels[-1].token_rows
        at = predicted[below[predicted - 1] >= 0]
        keys, rows, counts = np.unique(
            below[at - 1].astype(np.int64) * word_count + stream.ids[at],
            return_inverse=True,
            return_counts=True,
        )
        token_rows = np.full(len(stream.ids), -1, np.int32)
        token_rows[at] = rows
        suffixes = np.empty(len(keys), np.int32)
        suffixes[rows] = below[at]
        levels.append(Counts(keys, counts, keys // word_count, suffixes, token_rows))
    return levels
