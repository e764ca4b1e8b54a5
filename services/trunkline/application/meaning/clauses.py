"""Where one request in a turn may end, and another begin."""

import re
from collections.abc import Container
from typing import NamedTuple

from trunkline.application.meaning.evidence import Words
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, word_set

MAX_CLAUSES = 6
_ADDING = word_set("and also plus then")
_TURNING = word_set("but so except because")
_OPENINGS = (
    _ADDING
    | _TURNING
    | word_set("oh okay well yeah yes yep sure no wait hi hello hey now actually first")
)
_ASKING = re.compile(
    r"(?:i|we)(?: also| just| still| really| do)? (?:want|wanna|need|would like|have to)\b"
    r"|(?:i'd|we'd)(?: also| just)? like\b|(?:can|could|would|will|may) (?:i|we|you)\b"
    r"|(?:what|what's|when's|where's|how|(?:when|where) (?:is|are|do|does|did|can|will))\b"
    r"(?! about| i\b| you\b)|(?:are|do) you\b"
    r"|(?:is|has|are|did) (?:my|there)\b|(?:let|tell|give|get|put) me\b"
)
_ASKING_FIRST = re.compile(r"(?:is|are|has|have|do|does|did|which|who|please|i was wondering)\b")
_TAKES_A_CLAUSE = FUNCTION_WORDS - word_set("please it that up") | word_set(
    "ask check wondering wonder think guess said say sure confirm remember time day days"
)
_LEAST_WORDS = 3


class Clause(NamedTuple):
    start: int
    first: int
    """Past the conjunctions that open it."""
    end: int
    words: Words
    """From `first` on."""
    is_added: bool
    """It opens with a word such as "and" or "also"."""

    def asks(self, first_words: Container[str]) -> bool:
        """Whether it has the form of a request. A word that begins an example may be an order."""
        text = " ".join(self.words)
        is_order = self.words[0] in first_words and self.words[0] not in FUNCTION_WORDS
        return bool(is_order or _ASKING.match(text) or _ASKING_FIRST.match(text))


def clauses(words: Words, inside_values: Container[int]) -> list[Clause]:
    """Speech has no commas, so a request also begins where one is plainly worded."""
    found: list[Clause] = []
    start = first = 0
    for at, word in enumerate(words):
        if at == first and word in _OPENINGS:
            first += 1
        elif at > first and at not in inside_values and len(found) < MAX_CLAUSES - 1:
            is_joined = word in _ADDING or word in _TURNING
            if word == "also" and words[at - 1] in ("i", "i'd", "we", "we'd", "you"):
                continue
            if is_joined or (
                at - first >= _LEAST_WORDS
                and words[at - 1] not in _TAKES_A_CLAUSE
                and _ASKING.match(" ".join(words[at : at + 4]))
            ):
                found.append(_clause(words, start, first, at))
                start, first = at, at + is_joined
    if first < len(words):
        return [*found, _clause(words, start, first, len(words))]
    return [*found[:-1], *(last._replace(end=len(words)) for last in found[-1:])]


def _clause(words: Words, start: int, first: int, end: int) -> Clause:
    return Clause(
        start, first, end, words[first:end], not _ADDING.isdisjoint(words[start : first + 2])
    )
