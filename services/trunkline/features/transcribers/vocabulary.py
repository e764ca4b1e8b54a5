"""Moonshine's tokens: Llama's byte-pair vocabulary, in the compact file of its wheel."""

import functools
from collections.abc import Iterable, Iterator

START, END = 1, 2
SPACE = "\u2581"
_FIRST_BYTE, _FIRST_PIECE, _FIRST_RESERVED = 3, 259, 32000
_CACHED_WORDS = 20_000


class Vocabulary:
    def __init__(self, data: bytes) -> None:
        self._bytes = list(_entries(data))
        pieces = enumerate(self._bytes[_FIRST_PIECE:_FIRST_RESERVED], _FIRST_PIECE)
        self.numbers = {piece.decode(): number for number, piece in pieces}
        self._word = functools.lru_cache(_CACHED_WORDS)(self._encode_word)

    def __len__(self) -> int:
        return len(self._bytes)

    def encode(self, text: str) -> list[int]:
        return [token for word in text.split() for token in self._word(word)]

    def decode(self, tokens: Iterable[int]) -> str:
        data = b"".join(self._bytes[t] for t in tokens if _FIRST_BYTE <= t < _FIRST_RESERVED)
        return " ".join(data.decode(errors="ignore").replace(SPACE, " ").split())

    def _encode_word(self, word: str) -> tuple[int, ...]:
        """A piece's number is the rank of the merge that makes it."""
        parts, numbers = [SPACE, *word], self.numbers
        while merges := [
            (numbers[pair], at)
            for at in range(len(parts) - 1)
            if (pair := parts[at] + parts[at + 1]) in numbers
        ]:
            at = min(merges)[1]
            parts[at : at + 2] = [parts[at] + parts[at + 1]]
        tokens: list[int] = []
        for part in parts:
            as_bytes = (_FIRST_BYTE + byte for byte in part.encode(errors="ignore"))
            tokens += [numbers[part]] if part in numbers else as_bytes
        return tuple(tokens)


def _entries(data: bytes) -> Iterator[bytes]:
    """Each follows its length, which takes a second byte from 128 on."""
    at = 0
    while at < len(data):
        length, at = data[at], at + 1
        if length >= 128:
            length, at = length - 128 + 128 * data[at], at + 1
        yield data[at : at + length]
        at += length
