"""Between tokens as they are written, and the bare particles that the models know.

Joining only ever removes the space between two tokens, and a suffix's tag.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

SUFFIX_TAGS = ("_", "+")
_SENTENCE_ENDS = (".", "!", "?", "…")
_SPACES = re.compile(r"(\s+)")
_WORD_PARTS = re.compile(r"[^\W_]+")
_LINE_BREAK = re.compile(r"[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")


class Unit(NamedTuple):
    """A token with the tagged suffixes after it."""

    text: str
    first: int
    """Its place among the tokens."""


class Reading(NamedTuple):
    sentences: list[list[str]]
    """In lower case, composed, and without punctuation."""
    gaps: list[int]
    """For each particle, the unit that it starts if that may join the unit before; else 0."""


def split_text(text: str) -> tuple[list[str], list[str]]:
    """The tokens, and the white space before each and after the last."""
    parts = _SPACES.split(f" {text} ")
    spaces = parts[1::2]
    spaces[0] = spaces[0][1:]
    spaces[-1] = spaces[-1][:-1]
    return parts[2:-1:2], spaces


def breaks_line(space: str) -> bool:
    return space != " " and _LINE_BREAK.search(space) is not None


def attach_suffixes(tokens: Sequence[str], is_apart: Sequence[bool]) -> list[Unit]:
    """Section 2 of the paper: `maja _le`, `maja +le` and `maja+ +le` are all `majale`."""
    if not any(token.startswith(SUFFIX_TAGS) for token in tokens):
        return list(map(Unit, tokens, range(len(tokens))))
    groups: list[tuple[list[str], int]] = []
    for place, token in enumerate(tokens):
        if groups and _is_suffix(token) and not is_apart[place]:
            pieces = groups[-1][0]
            stem = pieces[-1].removesuffix("+")
            if stem and unicodedata.category(stem[-1])[0] in "LMN":
                pieces[-1:] = stem, token[1:]
                continue
        groups.append(([token], place))
    return [Unit("".join(pieces), first) for pieces, first in groups]


def _is_suffix(token: str) -> bool:
    """Not `+372`, nor a name like `_unk_`."""
    return token[1:2].isalpha() and token[0] in SUFFIX_TAGS and "_" not in token[1:]


def read_units(units: Sequence[Unit], is_apart: Sequence[bool]) -> Reading:
    """Only a gap with a letter on each side is open, and not one before a name's capital."""
    sentences: list[list[str]] = [[]]
    gaps: list[int] = []
    before = ""
    for place, unit in enumerate(units):
        text = unicodedata.normalize("NFC", unit.text)
        if sentences[-1] and (is_apart[unit.first] or before.endswith(_SENTENCE_ENDS)):
            sentences.append([])
        parts = [text.lower()] if text.isalpha() else _WORD_PARTS.findall(text.lower())
        if parts:
            is_open = (
                before[-1:].isalpha()
                and text[0].isalpha()
                and not (text[0].isupper() and before[0].islower())
                and bool(sentences[-1])
            )
            sentences[-1] += parts
            gaps += [place if is_open else 0] + [0] * (len(parts) - 1)
        before = text
    return Reading(sentences, gaps)
