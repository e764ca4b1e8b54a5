"""What a shallow parser knows of words: which it was trained on, and which lists hold them."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.language.understanding.word_classes import FUNCTION_WORDS, UNKNOWN, shape

Words = tuple[str, ...]


def key_of(text: str) -> int:
    """Models hold hashes in place of words and features, which keeps them small."""
    return zlib.crc32(text.encode("utf-8", "replace"))


class Chunk(NamedTuple):
    """The longest listed phrase, a run of number words, or else one word."""

    start: int
    end: int
    symbol: str
    """The phrase's lists, the word's shape, or the word."""
    lists: Words = ()


class Lexicon:
    def __init__(
        self, words: Iterable[int], phrases: Mapping[int, int], groups: Sequence[Sequence[str]]
    ) -> None:
        """`phrases` gives each one's group of lists; group 0 is for mere starts of phrases."""
        self._words = frozenset(words)
        self._phrases = phrases
        self.groups = list(map(tuple, groups))
        self._symbols = [f"[{' '.join(group)}]" for group in groups]

    def __contains__(self, word: object) -> bool:
        """It was in an example, or begins a listed phrase."""
        return (key := key_of(str(word))) in self._words or key in self._phrases

    @classmethod
    def build(cls, words: Iterable[str], lists: Mapping[str, Iterable[Words]]) -> "Lexicon":
        holders: dict[int, tuple[str, ...]] = {}
        for name in sorted(lists):
            for phrase in filter(None, set(lists[name])):
                for end in range(1, len(phrase)):
                    holders.setdefault(key_of(" ".join(phrase[:end])), ())
                key = key_of(" ".join(phrase))
                holders[key] = (*holders.get(key, ()), name)
        groups = sorted({(), *holders.values()})
        numbers = {group: number for number, group in enumerate(groups)}
        phrases = {key: numbers[group] for key, group in holders.items()}
        return cls(map(key_of, words), phrases, groups)

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, NDArray[Any]], groups: Sequence[Sequence[str]]
    ) -> "Lexicon":
        phrases = dict(zip(arrays["phrases"].tolist(), arrays["groups"].tolist(), strict=True))
        if not all(0 <= group < len(groups) for group in set(phrases.values())):
            raise ValueError("a phrase is in no list")
        return cls(arrays["words"].tolist(), phrases, groups)

    def arrays(self) -> dict[str, NDArray[Any]]:
        keys = sorted(self._phrases)
        return {
            "words": np.array(sorted(self._words), np.uint32),
            "phrases": np.array(keys, np.uint32),
            "groups": np.array([self._phrases[key] for key in keys], np.int32),
        }

    def known(self, words: Sequence[str]) -> list[str]:
        """With `<unk>` for each word that training never saw."""
        return [w if w in FUNCTION_WORDS or key_of(w) in self._words else UNKNOWN for w in words]

    def chunks(self, words: Sequence[str], known: Sequence[str]) -> list[Chunk]:
        found: list[Chunk] = []
        start = 0
        while start < len(words):
            end, group = self._longest(words, start)
            kind, lists = shape(words[start]), self.groups[group]
            if group and not (kind and end == start + 1):
                found.append(Chunk(start, end, self._symbols[group], lists))
            elif kind == "#number" and found and found[-1].symbol == kind:
                found[-1] = Chunk(found[-1].start, end, kind)
            else:
                found.append(Chunk(start, end, kind or known[start], lists))
            start = end
        return found

    def _longest(self, words: Sequence[str], start: int) -> tuple[int, int]:
        best = start + 1, 0
        for end in range(start + 1, len(words) + 1):
            group = self._phrases.get(key_of(" ".join(words[start:end])))
            if group is None:
                break
            if group:
                best = end, group
        return best
