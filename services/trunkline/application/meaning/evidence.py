"""How far some words look like a value by themselves, and when they are only plain English.

Scores are rough log odds that the words are meant as a value.
"""

import re
from collections.abc import Sequence

from trunkline.application.meaning.roles import ADULTS, CHILDREN, PEOPLE
from trunkline.application.meaning.usage import Usage
from trunkline.language.understanding.slot_types import ListType, SlotType
from trunkline.language.understanding.word_classes import (
    DETERMINERS,
    FUNCTION_WORDS,
    is_everyday,
    shape,
    word_set,
)

Words = tuple[str, ...]
CODES = ("digits", "phone", "alphanum")
UNITS = word_set(
    """second seconds minute minutes hour hours day days night nights week weeks month months year
    years times dollar dollars bucks cents euros pounds percent miles kilometers blocks milligram
    milligrams mg grams star stars stop stops o'clock a.m. p.m."""
)
COUNTED = UNITS | PEOPLE | ADULTS | CHILDREN
_HOURS = word_set("ten eleven twelve")
_NUMERIC = word_set("oh and a point double triple")
_SUBJECTS = word_set("i i'm i'll i'd we we're we'll you was were been just please")
_OBJECTS = word_set("my your our me it them him her if whether")
# In these, "_" stands for the word itself.
_PLAIN_USES = {
    "one": re.compile(
        r"\b(?:the|this|that|which|whichever|another|no|any|every|each|some|an?|my|your)"
        r"(?: (?!for |of |is |be )\w+){0,2} _(?! (?:person|adult|child|ticket|seat|passenger))"
        r"|_ (?:moment|sec|more|of(?! us)|question|thing|last|other|way|that|quick)\b"
    ),
    "first": re.compile(
        r"\bat _|_ (?:of all|off|things?|time|name)\b"
        r"|(?<!the )_ (?:i|i'd|we|let|let's|tell|can|could|give|what|what's|how|is|do|read|check)\b"
        r"|\b(?!(?:the|take|want|like|said|mean|no|yes|okay|is|it's|in|fly|or|not|and) )\w+ _$"
    ),
    "second": re.compile(r"\b(?:a|one|per) _|_ (?:thoughts?|time|opinion)\b"),
    "last": re.compile(r"\b(?:at|it|will|to|they) _|_ (?:time|name|thing|question)\b"),
    "else": re.compile(r"(?:\b(?:need|want) anything|\bnothing) _"),
    "may": re.compile(r"_ (?:i|we|be|have|need|want|not)\b|\b(?:i|we|it|you) _"),
}


def is_numeric(words: Sequence[str]) -> bool:
    return all(word in _NUMERIC or shape(word) == "#number" for word in words)


def is_dated(words: Words) -> bool:
    """Whether they name a day, and not just a month."""
    shapes = set(map(shape, words))
    return bool(shapes & {"#weekday", "#day"}) or (len(words) > 1 and "#month" in shapes)


def runs_on(words: Words, start: int, end: int) -> bool:
    """Whether a date has another value as its year, as in "May fourth, twenty people"."""
    if end < len(words) and words[end] in COUNTED and shape(words[end - 1]) == "#number":
        return True
    return any(
        shape(words[at - 1]) == "#ordinal" and words[at] in _HOURS and is_numeric(words[at:end])
        for at in range(start + 1, end)
    )


def is_ordinary(word: str, usage: Usage) -> bool:
    """Whether the word is no name, or not only one."""
    return bool(is_everyday(word) or shape(word) or word in usage.plain_words)


def distinctness(slot_type: SlotType, words: Words, usage: Usage) -> float:
    kind, shapes = slot_type.builtin_name.removesuffix("range"), set(map(shape, words))
    if kind == "address" and len(words) < 3:
        return -3.5
    if kind in CODES:
        length = len(words) + 2 * ("thousand" in words)
        return 2.5 if length >= (7 if kind == "phone" else 4) else -1.5
    if kind != slot_type.builtin_name and words[0] in ("any", "between"):
        return 2.0
    if kind == "boolean" or FUNCTION_WORDS.issuperset(words):
        return -3.5
    if is_numeric(words[kind == "date" and words[0] == "the" :]):
        return -2.5 if kind == "date" else -1.2
    if kind == "date" and shapes <= {"", "#ordinal", "#number"} and "#ordinal" in shapes:
        return 2.0 if "month" in words else 0.5 if words[0] == "the" else -1.5
    if kind == "time" and words[-1] in UNITS and shape(words[-1]) != "#clock":
        return -3.5 if "hundred" not in words else 2.0
    if kind:
        return 2.0 if kind != "number" else -1.2
    is_name = isinstance(slot_type, ListType) and slot_type.listed(words)[0].is_name
    # A large corpus leaves some names unmarked, which does not make them ordinary words.
    if not all(is_everyday(w) or shape(w) if is_name else is_ordinary(w, usage) for w in words):
        return 3.0
    if len(words) > 1:
        return 1.0 if is_name else 1.5
    if is_name:
        return -2.0
    return -1.2 if words[0] in usage.plain_words or shapes != {""} else 0.3


def is_plain_english(before: Words, words: Words, after: Words) -> bool:
    """As "first" is in "first tell me the prices", and "checking" in "I'm checking my order"."""
    if words == ("the", "one") or (words[-1], *after[:1]) == ("other", "than"):
        return True
    if len(words) > 1:
        return False
    if use := _PLAIN_USES.get(words[0]):
        return bool(use.search(" ".join((*before[-3:], "_", *after[:2]))))
    if words[0].endswith("ing") and after and after[0] in _OBJECTS:
        return is_everyday(words[0])
    is_verb = before and after and (before[-1] in _SUBJECTS or before[-1] == "to")
    objects = _OBJECTS if before[-1:] == ("to",) else _OBJECTS | DETERMINERS | {"on"}
    return bool(is_verb and after[0] in objects and is_everyday(words[0]))
