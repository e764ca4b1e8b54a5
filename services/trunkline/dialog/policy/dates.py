"""Dates that count from another slot's date, and not from today."""

import datetime
import re
from typing import Any

from trunkline.dialog.prompts.verbalizer import MONTHS, WEEKDAYS
from trunkline.language.lexicon import numerals

_LONGEST_GAP_DAYS = 62
_COUNTS_ON = re.compile(
    r"\b(days?|weeks?|months?|fortnight) (later|after that)\b|\b(next|following) day\b"
)


def counted_from(value: Any, earliest: Any, words: str, today: str) -> Any:
    """For a trip that leaves on May 4, "back on the tenth" and "six days later" are May 10.

    A date whose month was said is left as it is, for the back end to refuse.
    """
    try:
        date, first = datetime.date.fromisoformat(value), datetime.date.fromisoformat(earliest)
        ahead = [first + datetime.timedelta(days) for days in range(_LONGEST_GAP_DAYS)]
        if _COUNTS_ON.search(words):
            return (first + (date - datetime.date.fromisoformat(today))).isoformat()
    except (TypeError, ValueError, OverflowError):
        return value
    said = f" {words} "
    day = " ".join(numerals.as_ordinal(numerals.cardinal(date.day)))
    month = MONTHS[date.month - 1].lower()
    with_month = (f" {month} {day} ", f" {month} the {day} ", f" {day} of {month} ")
    if date >= first or any(way in said for way in with_month):
        return value
    if f" {day} " in said:
        return next(each for each in ahead if each.day == date.day).isoformat()
    if f" {WEEKDAYS[date.weekday()].lower()} " in said:
        return next(each for each in ahead[1:] if each.weekday() == date.weekday()).isoformat()
    return value
