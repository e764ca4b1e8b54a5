"""The questions that the shallow parser asks of a sentence.

A stored model holds weights for these very strings. To change one is to change the format.
The hypotheses of an N-best list share most of their words, so the answers are cached.
"""

import functools
import math
from array import array
from collections.abc import Iterable, Sequence
from itertools import pairwise

from trunkline.language.understanding.shallow.lexicon import Lexicon, Words, key_of
from trunkline.language.understanding.word_classes import (
    FUNCTION_WORDS,
    PREPOSITIONS,
    UNKNOWN,
    shape,
)

_LEFT_REACH = 8
_RIGHT_REACH = 3
_PAIR_REACH = 4
_STEM_LETTERS = 5
_HEAD_ENDS = (PREPOSITIONS - {"of", "about", "not"}) | {"that", "which", "is", "are", "does", "do"}
_VERBS = ("show", "list", "display", "all", "information", "check", "hear", "read")
_cached = functools.lru_cache(maxsize=8192)

_Features = tuple[bytes, bytes]
"""Keys and their values, packed as in `Rows`."""


def _packed(features: Iterable[str], value: float = 1.0) -> _Features:
    keys = array("I", map(key_of, features))
    return keys.tobytes(), array("f", [value]).tobytes() * len(keys)


def _joined(*parts: _Features) -> _Features:
    keys, values = zip(*parts, strict=True)
    return b"".join(keys), b"".join(values)


class Rows:
    """A sparse matrix of hashed features, with a row for each decision."""

    def __init__(self) -> None:
        self.keys = array("I")
        self.values = array("f")
        self.starts = array("q", [0])

    def add(self, *parts: _Features) -> None:
        for keys, values in parts:
            self.keys.frombytes(keys)
            self.values.frombytes(values)
        self.starts.append(len(self.keys))


class Observation:
    """One sentence, as both models see it."""

    def __init__(self, words: Sequence[str], state: str, lexicon: Lexicon) -> None:
        self._words, self._state = words, state
        self._known = lexicon.known(words)
        self._chunks = lexicon.chunks(words, self._known)
        self._symbols = tuple(chunk.symbol for chunk in self._chunks)

    def add_tag_rows(self, rows: Rows, intent: str) -> None:
        """A row for each word."""
        words = ("<s>", "<s>", *self._known, "</s>", "</s>")
        symbols, state = ("<s>", "<s>", *self._symbols, "</s>", "</s>"), self._state
        cue, topics = "", tuple[str, ...]()
        for number, (start, end, own, lists) in enumerate(self._chunks):
            shared = [_neighbours(symbols[number : number + 5], lists, cue, state), _topics(topics)]
            if own[0] in "[#<":
                shared += self._value_context(number, topics, intent)
            for at in range(start, end):
                place = f"{at == start:d}{at == end - 1:d}"
                rows.add(
                    _word(self._words[at], words[at : at + 5], place, own, lists, state), *shared
                )
            if own in PREPOSITIONS:
                cue = own
            elif own[0].isalpha() and own not in FUNCTION_WORDS:
                topics = (*topics[1 - _LEFT_REACH :], own[:_STEM_LETTERS])

    def _value_context(self, number: int, topics: Words, intent: str) -> list[_Features]:
        """What may be a value also looks further off, for its role."""
        left, right = self._symbols[:number], self._symbols[number + 1 :]
        own = self._symbols[number]
        return [
            _packed(
                (f"turn {own} {own in left} {own in right}", f"topic c {list(topics[-1:])} {own}")
            ),
            _packed(f"intent {intent} {kind}" for kind in self._chunks[number].lists or [own]),
            _bag("value left", left[-_LEFT_REACH:]),
            _bag("value right", right[:_RIGHT_REACH]),
        ]

    def add_intent_row(self, rows: Rows) -> None:
        symbols = self._symbols
        scale = 2 / math.sqrt(len(symbols) + 3)
        topics = [
            s[:_STEM_LETTERS] if s.isalpha() else s for s in symbols if s not in FUNCTION_WORDS
        ]
        plain = (self._words[c.start] for c in self._chunks if c.symbol[0] not in "[#")
        pairs = (
            f"pair {min(a, b)} {max(a, b)}"
            for at, a in enumerate(topics)
            for b in topics[at + 1 : at + _PAIR_REACH]
        )
        rows.add(
            _packed(self._outline(topics)),
            _packed((f"w {word}" for word in dict.fromkeys([*symbols, *self._known])), scale),
            _packed((f"ww {a} {b}" for a, b in pairwise(["<s>", *symbols, "</s>"])), 0.7 * scale),
            _packed((f"stem {stem}" for stem in dict.fromkeys(topics)), 0.7 * scale),
            _packed(dict.fromkeys(pairs), 0.5 * scale),
            _opening(tuple(topics[:4])),
            _packed((f"head {symbol}" for symbol in self._head()), 0.7),
            *(
                _letters(word, scale)
                for word in dict.fromkeys(plain)
                if word != UNKNOWN and word not in FUNCTION_WORDS
            ),
        )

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
        """The sentence as a whole."""
        unknown = topics.count(UNKNOWN)
        features = [
            "bias",
            f"first {topics[:1]}",
            f"unknown {min(unknown, 3)} {min(len(topics) - unknown, 3)}",
        ]
        if len(self._symbols) <= 3:
            features.append(f"whole {list(self._symbols)}")
        if self._state:
            features.append(f"state {self._state} {topics[:1]}")
        return features


@_cached
def _word(
    written: str, window: Words, place: str, symbol: str, lists: Words, state: str
) -> _Features:
    before2, before, word, after, after2 = window
    features = [
        f"w {word}",
        f"w- {before}",
        f"w+ {after}",
        f"w-- {before2}",
        f"w++ {after2}",
        f"w-w {before} {word}",
        f"ww+ {word} {after}",
        f"place {place} {symbol}",
        *(f"list {place} {name}" for name in lists),
    ]
    if kind := shape(written):
        features.append(f"shape {kind} {len(written) if written[0].isdigit() else 0}")
    elif written != UNKNOWN and written not in FUNCTION_WORDS:
        features += f"end {written[-3:].lower()}", f"letters {min(len(written), 5)}"
    if state:
        features.append(f"state w {state} {word}")
    return _packed(features)


@_cached
def _neighbours(window: Words, lists: Words, cue: str, state: str) -> _Features:
    """The chunks around one, and the last preposition before it."""
    before2, before, own, after, after2 = window
    kinds = (lists or (own,)) if own[0] in "[#<" else ()
    features = [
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
        *(f"kind- {before} {kind}" for kind in kinds),
    ]
    if state:
        features += (f"state kind {state} {kind}" for kind in kinds)
        features += f"state c- {state} {before} {own[0]}", f"state cue {state} {cue}"
    return _packed(features)


@_cached
def _topics(stems: Words) -> _Features:
    return _joined(_packed([f"topic {list(stems[-1:])}"]), _bag("left", stems))


@_cached
def _bag(name: str, symbols: Words) -> _Features:
    return _packed((f"{name} {symbol}" for symbol in dict.fromkeys(symbols)), 0.5)


@_cached
def _opening(topics: Words) -> _Features:
    """A request usually names its subject first."""
    ranked = enumerate(topics, 1)
    return _joined(_packed(()), *(_packed([f"early {topic}"], 0.7 / n) for n, topic in ranked))


@_cached
def _letters(word: str, scale: float) -> _Features:
    """Runs of letters tie a word to its other forms, and to its misspellings."""
    marked = f"<{word[:30].lower()}>"
    runs = [f"letters {marked[at : at + 4]}" for at in range(max(len(marked) - 3, 1))]
    return _packed(runs, scale / math.sqrt(len(runs)))
