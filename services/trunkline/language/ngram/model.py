"""An n-gram model in back-off form, held as a trie of sorted arrays."""

import functools
import itertools
import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.runtime.arrays import Doubles, Flags, Ints, Positions

START, END, UNKNOWN = MARKERS = "<s>", "</s>", "<unk>"
START_ID, END_ID, UNKNOWN_ID = range(3)
NO_WORD = -1
"""In a history: nothing from here back is known."""
LOG10_ZERO = -99.0
MAX_ORDER = 10

State = tuple[int, ...]
"""The ids of the last words, as far back as they can matter."""


class Level(NamedTuple):
    """The n-grams of one length. The first and the last n-1 words of each are an n-gram too."""

    keys: Positions
    """Sorted: the row of the history one level down, times the number of words, plus the word."""
    log10_probs: Doubles
    log10_backoffs: Doubles


class Ngrams(NamedTuple):
    ids: Ints
    """[count, n], in lexicographic order."""
    log10_probs: Doubles
    log10_backoffs: Doubles


class SentenceScore(NamedTuple):
    log10: float
    oov_count: int


class Stream(NamedTuple):
    """Sentences end to end, each between its start and end marks."""

    ids: Ints
    starts: Positions

    def windows(self, n: int) -> Ints:
        """[count, n]: every token but the start marks, after its history in its sentence."""
        at = np.flatnonzero(self.ids != START_ID)
        first = np.repeat(self.starts, np.diff(self.starts, append=len(self.ids)) - 1)
        places = at[:, None] + np.arange(1 - n, 1)
        return np.where(places >= first[:, None], self.ids[np.maximum(places, 0)], NO_WORD)


@dataclass(frozen=True, eq=False)
class NgramModel:
    words: list[str]
    """As `ordered_words` gives them. A word's id is its place here."""
    levels: Sequence[Level]

    @property
    def order(self) -> int:
        return len(self.levels)

    @functools.cached_property
    def word_ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    def ngrams(self, n: int) -> Ngrams:
        """Two models with the same words and the same n-grams line up row by row."""
        level = self.levels[n - 1]
        ids = np.empty((len(level.keys), n), np.int32)
        rows = np.arange(len(level.keys))
        for column in reversed(range(n)):
            rows, ids[:, column] = np.divmod(self.levels[column].keys[rows], len(self.words))
        return Ngrams(ids, level.log10_probs, level.log10_backoffs)

    def rows(self, ids: Ints) -> Positions:
        """Where each of `ids` [count, n] is in `ngrams(n)`, or -1."""
        rows = ids[:, 0].astype(np.int64)
        for column in range(1, ids.shape[1]):
            rows = self._extend(column, rows, ids[:, column])
        return rows

    def log10_probs(self, ids: Ints) -> Doubles:
        """For each row of `ids` [count, n], the probability of its last word after the others."""
        ids = ids[:, -self.order :]
        words = ids[:, -1]
        scores = self.levels[0].log10_probs[words]
        for length in range(1, ids.shape[1]):
            histories = self.rows(ids[:, -1 - length : -1])
            known = histories >= 0
            scores[known] += self.levels[length - 1].log10_backoffs[histories[known]]
            rows = self._extend(length, histories, words)
            scores[rows >= 0] = self.levels[length].log10_probs[rows[rows >= 0]]
        return scores

    @property
    def start_state(self) -> State:
        """At the start of a sentence. The state with no history is `()`."""
        return (START_ID,)[: self.order - 1]

    def score(self, state: State, word: str) -> tuple[float, State]:
        """The word's log10 probability and the next state. A word it lacks scores as `<unk>`."""
        ids = np.array([[*state, self.word_id(word)]], np.int32)
        kept = ids[:, max(0, ids.shape[1] + 1 - self.order) :]
        while kept.size and self.rows(kept)[0] < 0:
            kept = kept[:, 1:]
        return float(self.log10_probs(ids)[0]), tuple(kept[0].tolist())

    def word_id(self, word: str) -> int:
        found = self.word_ids.get(word)
        if found is None:
            return self.word_ids.get(unicodedata.normalize("NFC", word), UNKNOWN_ID)
        return found

    def stream(self, sentences: Iterable[Sequence[str]]) -> Stream:
        return stream_of([self.word_id(word) for word in sentence] for sentence in sentences)

    def score_sentences(self, sentences: Iterable[Sequence[str]]) -> list[SentenceScore]:
        """Each from `<s>` to `</s>`, with the words that the model lacks scored as `<unk>`."""
        stream = self.stream(sentences)
        scores, unknown = self._token_scores(stream)
        firsts = stream.starts - np.arange(len(stream.starts))
        totals = np.add.reduceat(scores, firsts).tolist()
        return list(map(SentenceScore, totals, np.add.reduceat(unknown, firsts).tolist()))

    def perplexity(self, sentences: Iterable[Sequence[str]], with_oov: bool = False) -> float:
        """Per word and sentence end. Unless `with_oov`, words that it lacks are not counted."""
        scores, unknown = self._token_scores(self.stream(sentences))
        counted = scores if with_oov else scores[~unknown]
        return perplexity(float(counted.sum()), len(counted))

    def _token_scores(self, stream: Stream) -> tuple[Doubles, Flags]:
        windows = stream.windows(self.order)
        return self.log10_probs(windows), windows[:, -1] == UNKNOWN_ID

    def _extend(self, level: int, histories: Positions, words: Ints) -> Positions:
        keys = self.levels[level].keys
        rows = np.full(len(words), -1)
        asked = np.flatnonzero((histories >= 0) & (words >= 0))
        if len(keys):
            wanted = histories[asked] * len(self.words) + words[asked]
            found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            rows[asked] = np.where(keys[found] == wanted, found, -1)
        return rows


def ordered_words(words: Iterable[str]) -> list[str]:
    """A vocabulary in the order of its ids: the three markers, then the rest sorted."""
    return [*MARKERS, *sorted(set(words).difference(MARKERS))]


def stream_of(sentences: Iterable[Iterable[int]]) -> Stream:
    """Start and end marks that the sentences already have are dropped."""
    marked = (
        itertools.chain((START_ID,), filter(END_ID.__lt__, sentence), (END_ID,))
        for sentence in sentences
    )
    ids = np.fromiter(itertools.chain.from_iterable(marked), np.int32)
    return Stream(ids, np.flatnonzero(ids == START_ID))


def perplexity(log10: float, token_count: int) -> float:
    exponent = -log10 / token_count if token_count else math.nan
    return math.inf if exponent > 300 else math.pow(10, exponent)


def to_log10(probs: Doubles) -> Doubles:
    return np.log10(np.maximum(probs, 10**LOG10_ZERO))
