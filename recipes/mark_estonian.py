"""Marks the compounds in plain Estonian text, automatically, with EstNLTK's analyser.

    python recipes/mark_estonian.py PARAGRAPHS.txt.gz MARKED.txt

EstNLTK is GPL, so this runs in an environment of its own, and imports nothing from Trunkline.
"""

import collections
import functools
import gzip
import re
import sys
from collections.abc import Iterable, Iterator

from estnltk.vabamorf.morf import Vabamorf

_SENTENCE_END = re.compile(r"[.;:!?]\s")
_WORD = re.compile(r"[^\W\d_]{2,}")


@functools.cache
def marked(word: str) -> str:
    """The split that most of the word's analyses agree on; on a tie, the one with fewer parts."""
    [result] = Vabamorf.instance().analyze([word], disambiguate=False, guess=True, propername=False)
    votes = collections.Counter(_parts(word, each["root_tokens"]) for each in result["analysis"])
    return " <CC> ".join(max(votes, key=lambda parts: (votes[parts], -len(parts)), default=[word]))


def _parts(word: str, roots: list[str]) -> tuple[str, ...]:
    """Only the last part inflects, so the others must be spelled as their roots are."""
    heads = roots[:-1]
    tail = word.removeprefix("".join(heads))
    return (*heads, tail) if all(heads) and 1 < len(tail) < len(word) else (word,)


def sentences(paragraphs: Iterable[str]) -> Iterator[list[str]]:
    """Lower case and no punctuation, as a recognizer gives them. Numbers are left out."""
    for paragraph in paragraphs:
        for sentence in _SENTENCE_END.split(paragraph.lower()):
            words = [word.strip('.,;:!?()«»„“”"') for word in sentence.split()]
            kept = [word for word in words if _WORD.fullmatch(word)]
            if len(kept) >= 3 and len(kept) >= 0.7 * len(words):
                yield kept


def main(source: str, target: str) -> None:
    with gzip.open(source, "rt", encoding="utf-8") as paragraphs:
        lines = dict.fromkeys(" ".join(map(marked, words)) for words in sentences(paragraphs))
    with open(target, "w", encoding="utf-8") as out:
        out.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    main(*sys.argv[1:])
