"""The closed classes of English words, which the shallow parser knows before any training."""

import re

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
