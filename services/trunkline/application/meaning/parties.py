"""Counting people who are listed one by one: "me, my wife and our two kids" are four."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from trunkline.application.meaning.evidence import Words
from trunkline.application.meaning.roles import ADULTS, CHILDREN
from trunkline.language.lexicon.numerals import UNITS
from trunkline.language.understanding.word_classes import word_set

_SPEAKER = word_set("me myself i")
_YOUNG = word_set("son daughter baby kid child toddler infant boy girl teenager grandchild")
_ONE = _YOUNG | word_set(
    """wife husband partner spouse girlfriend boyfriend fiance fiancee mother father mom mum dad
    brother sister friend colleague coworker boss adult guest grandson granddaughter grandmother
    grandfather grandma grandpa niece nephew aunt uncle cousin neighbor senior student other"""
)
_SEVERAL = {"family", "grandchildren", *(f"{word}s" for word in _ONE), *(ADULTS | CHILDREN) - _ONE}
_SIZES = {**dict.fromkeys(_SEVERAL), **dict.fromkeys(_ONE, 1), "parents": 2, "twins": 2}
_ALONE = (("just",), ("only",))
_OWNERS = word_set("my our his her their the a an")
_QUALITIES = word_set("little young younger older small teenage best other more")
_LINKS = word_set("and plus with")
_COUNTS = {word: count for count, word in enumerate(UNITS) if count} | {"both": 2}


class Member(NamedTuple):
    """One person, or several of a kind."""

    start: int
    end: int
    size: int | None
    """None if they are not counted, as in "the kids"."""
    is_child: bool = False


def parties(words: Words) -> Iterator[list[Member]]:
    start = 0
    while start < len(words):
        members = _members(words, start)
        is_linked = members and not _LINKS.isdisjoint(words[start : members[-1].end])
        # In "book me two adults", "me" is not one of the party.
        is_several = len(members) > 1 and (is_linked or words[start] != "me")
        if is_several or (members and words[start] in _SPEAKER and words[:start][-1:] in _ALONE):
            yield members
            start = members[-1].end
        else:
            start += 1


def head_count(members: Sequence[Member]) -> int | None:
    sizes = [member.size for member in members if member.size]
    return sum(sizes) if len(sizes) == len(members) else None


def _members(words: Words, start: int) -> list[Member]:
    members: list[Member] = []
    at = start
    while at < len(words):
        is_linked = bool(members) and words[at] in _LINKS
        member = _member(words, at + is_linked)
        # In "my wife and I want", "I" is of the party. In "two kids and I want", it is not.
        if not member or (
            words[member.start] == "i" and not (is_linked and words[start] in _OWNERS)
        ):
            break
        members.append(member)
        at = member.end
    return members


def _member(words: Words, start: int) -> Member | None:
    said = [*words[start : start + 5], "", "", "", ""]
    if said[0] in _SPEAKER:
        return Member(start, start + 1, 1)
    at = int(said[0] in _OWNERS)
    count = _COUNTS.get(said[at])
    at += count is not None
    at += said[at] in _QUALITIES and said[at + 1] in _SIZES
    if (noun := said[at]) not in _SIZES:
        return None
    is_child = noun in CHILDREN or noun.removesuffix("s") in _YOUNG
    return Member(start, start + at + 1, count or _SIZES[noun], is_child)
