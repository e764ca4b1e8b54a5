"""The closed classes of English words, which the shallow parser knows before any training."""

import functools
import re
from pathlib import Path

from trunkline.language.lexicon.numerals import TENS, UNITS, as_ordinal


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNKNOWN = "<unk>"
HESITATIONS = word_set("uh um er erm hmm ah eh uhm umm mm")
PREPOSITIONS = word_set(
    """from to in on at by for of into between before after around about via through until till
    since with without than not"""
)
FUNCTION_WORDS = (
    PREPOSITIONS
    | HESITATIONS
    | word_set(
        """a an the i i'd i'm i'll i've me my mine we we'd we're us our you your you're it it's its
        this that that's these those there there's is are am was were be been being do does did
        have has had can could would will should may might must shall and or but so if as then
        please just some any what what's which how when where who why like want wanna need needs
        get give tell let let's know make go going hi hello hey well oh okay now also really kindly
        help able possible see find out up looking trying"""
    )
)
"""Words that carry a request, and say nothing of what it is about."""
_EVERYDAY = FUNCTION_WORDS | word_set(
    Path(__file__).with_name("everyday_words.txt").read_text(encoding="utf-8")
)
_ENDINGS = (
    *((ending, "") for ending in ("s", "'s", "ed", "ing", "ly", "er", "est")),
    *((ending, "e") for ending in ("ed", "ing", "er", "est")),
)
DETERMINERS = word_set("a an the my our your his her their this that these those some any")
WEEKDAYS = word_set("monday tuesday wednesday thursday friday saturday sunday")
_CARDINALS = [*UNITS, *TENS[2:]]
_SHAPES = {
    **dict.fromkeys(_CARDINALS, "#number"),
    **dict.fromkeys(("hundred", "thousand", "million"), "#number"),
    **{as_ordinal((word,))[0]: "#ordinal" for word in _CARDINALS[1:]},
    **dict.fromkeys((*WEEKDAYS, *(f"{day}s" for day in WEEKDAYS)), "#weekday"),
    **dict.fromkeys(
        word_set(
            "january february march april may june july august september october november december"
        ),
        "#month",
    ),
    **dict.fromkeys(("today", "tomorrow", "yesterday"), "#day"),
    **dict.fromkeys(("morning", "afternoon", "evening", "night"), "#daypart"),
    **dict.fromkeys(("a.m.", "p.m.", "a.m", "p.m", "pm", "o'clock"), "#clock"),
    **dict.fromkeys(("noon", "midnight", "midday"), "#noon"),
}
_WRITTEN = re.compile(
    r"(?P<number>[$£€]?\d[\d,.]*)|(?P<ordinal>\d+(?:st|nd|rd|th))"
    r"|(?P<time>\d+(?::\d\d)?[ap]\.?m\.?|\d+:\d\d)|(?P<code>.*\d.*)|(?P<letter>[a-z]\.)"
)


def shape(word: str) -> str:
    """Such as "#month" or "#number"; empty for an ordinary word."""
    if word in _SHAPES or word.isalpha():
        return _SHAPES.get(word, "")
    found = _WRITTEN.fullmatch(word)
    return f"#{found.lastgroup}" if found else ""


@functools.lru_cache(8192)
def is_everyday(word: str) -> bool:
    """Whether callers use the word in its plain sense, so that it may not be the name it spells."""
    stems = (word[: -len(end)] + new for end, new in _ENDINGS if word.endswith(end))
    return word in _EVERYDAY or any(len(stem) > 2 and stem in _EVERYDAY for stem in stems)
