"""Text with its compounds marked: by `<CC>` between particles, or in the lemmas of CoNLL-U."""

import itertools
import operator
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from trunkline.compound.particles import CONNECTOR
from trunkline.language.ngram.text import read_corpus
from trunkline.runtime.errors import InputError

_CONNECTOR = re.compile(CONNECTOR, re.IGNORECASE)
_CONLLU_START = re.compile(r"(?:\s*#[^\n]*\n)*+\s*\d[\d.-]*\t[^\n]*\t[^\n]*\t")
_LEMMA_BOUNDARY = re.compile(r"(?<=\w)[_#|](?=\w)")
_CONLLU_COLUMNS = 10
_MIN_TAIL_LETTERS = 2


class Marked(NamedTuple):
    """One sentence."""

    tokens: list[str]
    joins: list[bool]
    """For each token, whether it is of one word with the token before."""

    def words(self) -> list[str]:
        gaps = zip(self.joins, self.tokens, strict=True)
        return "".join(token if joins else f" {token}" for joins, token in gaps).split()

    def text(self) -> str:
        gaps = zip(self.joins, self.tokens, strict=True)
        return " ".join(f"{CONNECTOR} {token}" if joins else token for joins, token in gaps)


def read_marked(path: Path) -> Iterator[Marked]:
    """The format is told by the content. In marked text each line is a sentence, even if empty."""
    text = read_corpus(path).replace("\ufeff", "")
    lines = enumerate(text.removesuffix("\n").split("\n"), 1)
    if _CONLLU_START.match(text):
        return _conllu(lines, path)
    return (_marked_line(line, f"{path}:{number}") for number, line in lines)


def _marked_line(line: str, place: str) -> Marked:
    stretches = [stretch.split() for stretch in _CONNECTOR.split(line)]
    if len(stretches) > 1 and not all(stretches):
        raise InputError(f"{place}: {CONNECTOR} must have a particle on each side of it.")
    tokens: list[str] = []
    joins = [False] * sum(map(len, stretches))
    for stretch in stretches:
        if tokens:
            joins[len(tokens)] = True
        tokens += stretch
    return Marked(tokens, joins)


def _conllu(lines: Iterator[tuple[int, str]], path: Path) -> Iterator[Marked]:
    sentence = Marked([], [])
    for number, line in itertools.chain(lines, [(0, "")]):
        if not line.strip():
            if sentence.tokens:
                yield sentence
            sentence = Marked([], [])
        elif not line.lstrip().startswith("#"):
            cells = [cell.strip() for cell in line.split("\t")]
            if len(cells) < 3 or not cells[0][:1].isdigit():
                raise InputError(
                    f"{path}:{number}: a CoNLL-U line has {_CONLLU_COLUMNS} columns between tabs: "
                    "a number, the word, its lemma, and the rest."
                )
            # A range or a decimal stands beside the words, and is not one of them.
            for word in cells[1].split() if cells[0].isdigit() else ():
                parts = split_by_lemma(word, cells[2])
                sentence.tokens.extend(parts)
                sentence.joins.extend([False] + [True] * (len(parts) - 1))


def split_by_lemma(word: str, lemma: str) -> list[str]:
    """`rahvamuusikat` by `rahva_muusika`, or `kielenopiskelijan` by `kieli#opiskelija`.

    A head may be inflected, so each cut is made where the next part of the lemma best begins.
    """
    word = unicodedata.normalize("NFC", word)
    lemma = unicodedata.normalize("NFC", lemma).lower().replace("=", "").replace("+", "")
    lowered, cuts, start = word.lower(), [0], 0
    if len(lowered) != len(word):
        return [word]
    for head, following in itertools.pairwise(_LEMMA_BOUNDARY.split(lemma)):
        cut = _next_cut(lowered, start, head, following)
        if cut is None:
            break
        start = cut
        if word[cut - 1].isalpha() and word[cut].isalpha():
            cuts.append(cut)
    return [word[first:end] for first, end in itertools.pairwise([*cuts, len(word)])]


def _next_cut(word: str, start: int, head: str, following: str) -> int | None:
    def shared(at: int) -> int:
        return len(list(itertools.takewhile(bool, map(operator.eq, word[at:], following))))

    expected, last = start + len(head), len(word) - _MIN_TAIL_LETTERS
    near = range(max(start + 1, expected - 3), min(expected + 5, last) + 1)
    best = max(near, key=lambda at: (shared(at), -abs(at - expected)), default=None)
    if best is not None and shared(best) >= min(3, len(following)):
        return best
    if word.startswith(head, start) and expected <= last and shared(expected):
        return expected
    return best if best is not None and shared(best) >= 2 else None
