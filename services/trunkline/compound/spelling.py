"""Hashes of the beginnings and endings of particles, and of their combinations around a gap.

A stored model's weights are found by these hashes, so any change here is a new format version.
"""

import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from trunkline.runtime.arrays import Ints, Positions

Hashes = NDArray[np.uint64]
MAX_LETTERS = 20
"""Read from each end of a particle."""
_VOWELS = np.array([ord(letter) for letter in "aeiouyäöüõåæøáéíóúőű"])
_TRAITS = (
    *("word", "length", "shape", "shape4"),
    *(f"{kind}{size}" for kind in ("first", "last", "stem") for size in range(1, 8)),
)
_PLACES = ("before", "left", "right", "after")


class Spelling:
    """`first3` is three letters, `stem3` all but the last three, `shape` vowels and consonants."""

    def __init__(self, words: Sequence[str]) -> None:
        forward, backward = _letters(words), _letters([word[::-1] for word in words])
        self._forward = forward
        self.lengths = np.count_nonzero(forward, axis=1)
        self.prefixes, self.suffixes = _running_hashes(forward), _running_hashes(backward)
        shapes = _running_hashes(np.sign(backward) + np.isin(backward, _VOWELS))
        stem_lengths = np.maximum(self.lengths[:, None] - np.arange(1, 8), 3)
        self.traits: Hashes = np.column_stack(
            [
                self.prefixes[:, -1],
                _mixed(np.minimum(self.lengths, 12).astype(np.uint64)),
                shapes[:, [-1, 4]],
                self.prefixes[:, 1:8],
                self.suffixes[:, 1:8],
                np.take_along_axis(self.prefixes, stem_lengths, axis=1),
            ]
        )

    def of(self, names: str) -> Hashes:
        """[words, names]"""
        return self.traits[:, [_TRAITS.index(name) for name in names.split()]]

    def commonest_letters(self, count: int) -> Hashes:
        letters, counts = np.unique(self._forward[self._forward > 0], return_counts=True)
        return np.take(letters, np.argsort(-counts, kind="stable")[:count])

    def followed_by(self, letters: Hashes) -> Hashes:
        """[words, letters]: the hash that each word would have with one more letter."""
        return _mixed(self.prefixes[:, -1:] + letters)


class Templates:
    """Each is like `left.last2+right.first3`, with up to three traits."""

    def __init__(self, text: str, salt: str = "") -> None:
        names = text.split()
        self._columns = np.zeros((3, len(names)), np.int64)
        self._factors = np.zeros((3, len(names)), np.uint64)
        for number, name in enumerate(names):
            for term, part in enumerate(name.split("+")):
                place, trait = part.split(".")
                column = _PLACES.index(place) * len(_TRAITS) + _TRAITS.index(trait)
                self._columns[term, number] = column
                self._factors[term, number] = zlib.crc32(f"{salt}{name}{term}".encode())
        self._factors = np.where(self._factors > 0, _mixed(self._factors) | np.uint64(1), 0)

    def __len__(self) -> int:
        return self._columns.shape[1]

    def hashes(self, spelling: Spelling, windows: Ints) -> Hashes:
        """[gaps, templates], for `windows` of the four words around each gap."""
        traits = spelling.traits[windows].reshape(len(windows), len(_PLACES) * len(_TRAITS))
        total = np.zeros((len(windows), len(self)), np.uint64)
        for columns, factors in zip(self._columns, self._factors, strict=True):
            total += traits[:, columns] * factors
        return total


def windows_at(tokens: Ints, gaps: Positions) -> Ints:
    return np.take(tokens, gaps[:, None] + np.arange(-2, 2))


def _letters(words: Sequence[str]) -> Hashes:
    padded = np.array(words, f"U{MAX_LETTERS}").view(np.uint32)
    return padded.reshape(-1, MAX_LETTERS).astype(np.uint64)


def _running_hashes(letters: Hashes) -> Hashes:
    """Column `k` is of the first `k` letters, or of all that there are."""
    hashes = np.ones((MAX_LETTERS + 1, len(letters)), np.uint64)
    for size, column in enumerate(letters.T):
        hashes[size + 1] = np.where(column > 0, _mixed(hashes[size] + column), hashes[size])
    return hashes.T


def _mixed(values: Hashes) -> Hashes:
    spread = (values + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed: Hashes = (spread ^ (spread >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed
