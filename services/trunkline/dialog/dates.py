"""Dates that count from another slot's date, and not from today."""

import datetime
from typing import Any

from trunkline.dialog.wording import MONTHS, WEEKDAYS
from trunkline.lexicon import numerals

_LONGEST_GAP_DAYS = 62


def not_before(value: Any, earliest: Any, words: str) -> Any:
    """For a trip that leaves on May 4, "back on the tenth" is May 10 and "Sunday" the next one.

    A date whose month was said is left as it is, for the back end to refuse.
    """
    try:
        date, first = datetime.date.fromisoformat(value), datetime.date.fromisoformat(earliest)
        ahead = [first + datetime.timedelta(days) for days in range(_LONGEST_GAP_DAYS)]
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
