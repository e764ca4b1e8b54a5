"""The questions that the shallow parser asks of a sentence.

A stored model holds weights for these very strings. To change one is to change the format.
"""

import functools
import math
from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise

from trunkline.understanding.shallow_lexicon import Chunk, Lexicon, key_of
from trunkline.understanding.word_classes import FUNCTION_WORDS, PREPOSITIONS, UNKNOWN, shape

_LEFT_REACH = 8
_RIGHT_REACH = 3
_PAIR_REACH = 4
_STEM_LETTERS = 5
_HEAD_ENDS = (PREPOSITIONS - {"of", "about", "not"}) | {"that", "which", "is", "are", "does", "do"}
_VERBS = ("show", "list", "display", "all", "information", "check", "hear", "read")


class Rows:
    """A sparse matrix of hashed features, with a row for each decision."""

    def __init__(self) -> None:
        self.keys = array("I")
        self.values = array("f")
        self.starts = array("q", [0])

    def add(self, features: Iterable[str], value: float = 1.0) -> None:
        self.add_keys(map(key_of, features), value)

    def add_keys(self, keys: Iterable[int], value: float) -> None:
        self.keys.extend(keys)
        self.values.extend([value] * (len(self.keys) - len(self.values)))

    def end_row(self) -> None:
        self.starts.append(len(self.keys))


class Observation:
    """One sentence, as both models see it."""

    def __init__(self, words: Sequence[str], state: str, lexicon: Lexicon) -> None:
        self._words, self._state = words, state
        self._known = lexicon.known(words)
        self._chunks = lexicon.chunks(words, self._known)
        self._symbols = [chunk.symbol for chunk in self._chunks]

    def add_tag_rows(self, rows: Rows) -> None:
        """A row for each word."""
        padded = ["<s>", "<s>", *self._known, "</s>", "</s>"]
        for number, chunk in enumerate(self._chunks):
            near, far = self._context(number)
            for at in range(chunk.start, chunk.end):
                rows.add(self._word_features(at, padded[at : at + 5], chunk))
                rows.add_keys(near, 1.0)
                rows.add_keys(far, 0.5)
                rows.end_row()

    def _word_features(self, at: int, window: Sequence[str], chunk: Chunk) -> list[str]:
        before2, before, word, after, after2 = window
        written = self._words[at]
        place = f"{at == chunk.start:d}{at == chunk.end - 1:d}"
        features = [
            f"w {word}",
            f"w- {before}",
            f"w+ {after}",
            f"w-- {before2}",
            f"w++ {after2}",
            f"w-w {before} {word}",
            f"ww+ {word} {after}",
            f"place {place} {chunk.symbol}",
            *(f"list {place} {name}" for name in chunk.lists),
        ]
        if kind := shape(written):
            features.append(f"shape {kind} {len(written) if written[0].isdigit() else 0}")
        elif written != UNKNOWN and written not in FUNCTION_WORDS:
            features += f"end {written[-3:].lower()}", f"letters {min(len(written), 5)}"
        if self._state:
            features.append(f"state w {self._state} {word}")
        return features

    def _context(self, number: int) -> tuple[list[int], list[int]]:
        """What the words of one chunk share: its neighbours, and the words further off."""
        left, right = self._symbols[:number], self._symbols[number + 1 :]
        own = self._symbols[number]
        before2, before = ["<s>", "<s>", *left][-2:]
        after, after2 = [*right, "</s>", "</s>"][:2]
        cue = next((s for s in reversed(left) if s in PREPOSITIONS), "")
        topics = [s[:_STEM_LETTERS] for s in left if s[0].isalpha() and s not in FUNCTION_WORDS]
        near = [
            "bias",
            f"c- {before}",
            f"c+ {after}",
            f"c--c- {before2} {before}",
            f"c+c++ {after} {after2}",
            f"c-c {before} {own}",
            f"cc+ {own} {after}",
            f"c--c-c {before2} {before} {own}",
            f"cc+c++ {own} {after} {after2}",
            f"cue {cue} {own}",
            f"topic {topics[-1:]}",
        ]
        far = [f"left {stem}" for stem in dict.fromkeys(topics[-_LEFT_REACH:])]
        if own[0] in "[#<":
            kinds = self._chunks[number].lists or [own]
            near += [f"kind- {before} {kind}" for kind in kinds]
            near += f"turn {own} {own in left} {own in right}", f"topic c {topics[-1:]} {own}"
            far += [f"value left {symbol}" for symbol in dict.fromkeys(left[-_LEFT_REACH:])]
            far += [f"value right {symbol}" for symbol in dict.fromkeys(right[:_RIGHT_REACH])]
            if self._state:
                near += [f"state kind {self._state} {kind}" for kind in kinds]
        if self._state:
            near += f"state c- {self._state} {before} {own[0]}", f"state cue {self._state} {cue}"
        return list(map(key_of, near)), list(map(key_of, far))

    def add_intent_row(self, rows: Rows) -> None:
        symbols = self._symbols
        scale = 2 / math.sqrt(len(symbols) + 3)
        topics = [
            s[:_STEM_LETTERS] if s.isalpha() else s for s in symbols if s not in FUNCTION_WORDS
        ]
        plain = [self._words[c.start] for c in self._chunks if c.symbol[0] not in "[#"]
        rows.add(self._outline(topics))
        rows.add((f"w {word}" for word in dict.fromkeys([*symbols, *self._known])), scale)
        rows.add((f"ww {a} {b}" for a, b in pairwise(["<s>", *symbols, "</s>"])), 0.7 * scale)
        rows.add((f"stem {stem}" for stem in dict.fromkeys(topics)), 0.7 * scale)
        pairs = (
            f"pair {min(a, b)} {max(a, b)}"
            for at, a in enumerate(topics)
            for b in topics[at + 1 : at + _PAIR_REACH]
        )
        rows.add(dict.fromkeys(pairs), 0.5 * scale)
        for rank, topic in enumerate(topics[:4]):
            rows.add([f"early {topic}"], 0.7 / (1 + rank))
        rows.add((f"head {symbol}" for symbol in self._head()), 0.7)
        for word in dict.fromkeys(plain):
            if word != UNKNOWN and word not in FUNCTION_WORDS:
                keys = _letter_keys(word)
                rows.add_keys(keys, scale / math.sqrt(len(keys)))
        rows.end_row()

    def _head(self) -> list[str]:
        """The first noun phrase, roughly: "cheapest fare" in "show the cheapest fare to Boston"."""
        words: list[str] = []
        for symbol in self._symbols:
            if words and symbol in _HEAD_ENDS:
                break
            if symbol[0].isalpha() and symbol not in FUNCTION_WORDS and symbol not in _VERBS:
                words.append(symbol[:_STEM_LETTERS])
        return [*words, f"last {words[-1:]}", f"first {words[:1]}"]

    def _outline(self, topics: Sequence[str]) -> list[str]:
        """The sentence as a whole. A request usually names its subject first."""
        unknown = topics.count(UNKNOWN)
        features = [
            "bias",
            f"first {topics[:1]}",
            f"unknown {min(unknown, 3)} {min(len(topics) - unknown, 3)}",
        ]
        if len(self._symbols) <= 3:
            features.append(f"whole {self._symbols}")
        if self._state:
            features.append(f"state {self._state} {topics[:1]}")
        return features


@functools.lru_cache(maxsize=20_000)
def _letter_keys(word: str) -> list[int]:
    """Runs of letters tie a word to its other forms, and to its misspellings."""
    marked = f"<{word[:30].lower()}>"
    return [key_of(f"letters {marked[at : at + 4]}") for at in range(max(len(marked) - 3, 1))]
