"""What the training text shows of a particle, and of the particles spelled like it.

An unseen form usually shares its stem with seen ones, and its ending with many.
"""

import numpy as np

from trunkline.compound.spelling import MAX_LETTERS, Hashes, Spelling, Templates
from trunkline.runtime.arrays import Floats, Ints

ROLES = ("head", "not head", "tail", "not tail", "seen", "agrees with next", "agrees with last")
_SEEN, _NEXT_LETTERS = ROLES.index("seen"), 14
_PAIRS = Templates(
    "left.word+right.word left.word+right.first3 left.word+right.first5 "
    "left.first4+right.first4 left.last3+right.first4"
)


class _Table:
    """Sums of counts by hash, on a log scale."""

    def __init__(self, keys: Hashes, counts: Ints) -> None:
        self._keys, rows = np.unique(keys, return_inverse=True)
        sums = [np.bincount(rows, column, len(self._keys) + 1) for column in counts.T]
        self._values = np.log1p(np.stack(sums, axis=1, dtype=np.float32))
        # The last row is for a key that is not here.
        self._keys = np.append(self._keys, np.uint64(2**64 - 1))

    def __getitem__(self, keys: Hashes) -> Floats:
        rows = np.searchsorted(self._keys, keys)
        found: Floats = self._values[np.where(self._keys[rows] == keys, rows, -1)]
        return found


class Relatives:
    def __init__(self, vocabulary: Spelling, roles: Ints, pairs: Ints) -> None:
        """`roles` [words, ROLES] counts distinct neighbours. `pairs` has a row of two word ids,
        and how often they were joined and apart."""
        self.roles, self.pairs = roles, pairs
        self._letters = vocabulary.commonest_letters(_NEXT_LETTERS)
        seen = roles[:, _SEEN] > 0
        words, sizes = np.nonzero(
            seen[:, None] & (np.arange(MAX_LETTERS + 1) <= vocabulary.lengths[:, None])
        )
        self._words = _Table(vocabulary.prefixes[seen, -1], roles[seen])
        self._prefixes = _Table(vocabulary.prefixes[words, sizes], roles[words])
        self._suffixes = _Table(vocabulary.suffixes[words, sizes], np.sign(roles[words, :5]))
        keys = _PAIRS.hashes(vocabulary, pairs[:, [0, 0, 1, 1]])
        self._pairs = _Table(keys.ravel(), np.repeat(pairs[:, 2:], len(_PAIRS), axis=0))

    def of_words(self, spelling: Spelling) -> tuple[Floats, Floats]:
        """A row for each word: all that is known of it, and a little for when it is a neighbour."""
        brief = [self._words[spelling.of("word")], self._suffixes[spelling.of("last3")]]
        more = [
            self._words[spelling.of("stem1 stem2 stem3")][:, :, :5],
            self._prefixes[spelling.of("word stem1 stem3")],
            self._prefixes[spelling.of("stem2 stem4 first4 first6")][:, :, :5],
            self._suffixes[spelling.of("last2 last4 last5")],
            # The form that takes case endings, such as a genitive, is often the one that is a head.
            self._words[spelling.followed_by(self._letters)][:, :, _SEEN],
            self._prefixes[spelling.followed_by(self._letters)][:, :, _SEEN] > 0,
            _longest_match(self._prefixes[spelling.prefixes], spelling),
            _longest_match(self._suffixes[spelling.suffixes], spelling),
        ]
        rows = [part.reshape(len(part), -1) for part in (*brief, *more)]
        return np.hstack(rows, dtype=np.float32), np.hstack(rows[: len(brief)])

    def of_pairs(self, spelling: Spelling, windows: Ints) -> Floats:
        return self._pairs[_PAIRS.hashes(spelling, windows)].reshape(len(windows), 2 * len(_PAIRS))


def _longest_match(counts: Floats, spelling: Spelling) -> Floats:
    """For each of four roles: the letters shared with a word in it, the rest, and the count."""
    counts, lengths = counts[:, :, :4], spelling.lengths[:, None]
    shared = np.clip(np.count_nonzero(counts, axis=1) - 1, 0, lengths)
    there = np.take_along_axis(counts, shared[:, None], axis=1)[:, 0]
    return np.hstack([np.minimum(shared, 10), np.minimum(lengths - shared, 8), there])
