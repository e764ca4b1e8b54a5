"""From the VoiceXML formats of the built-in grammars to the values that applications get."""

import datetime
from collections.abc import Sequence
from typing import Any

from trunkline.language.understanding.word_classes import WEEKDAYS

_LONGEST_GAP_DAYS = 8 * 366
"""From one 29 February to the next."""
_AHEAD = frozenset(("next", "coming", "upcoming", "following", "from", "after", "later", "week"))


def normal_value(
    name: str, value: Any, words: Sequence[str], today: datetime.date, looks_back: bool
) -> Any:
    """None for a date that names no one day, such as "May"."""
    if name == "date":
        date = _date(value, today, looks_back)
        if date and looks_back and _is_bare_weekday(words) and 0 < (date - today).days < 7:
            date -= datetime.timedelta(7)
        return date and date.isoformat()
    if name == "time":
        return _time(value)
    if name == "number":
        return float(value) if "." in value else int(value)
    return value


def _date(value: str, today: datetime.date, looks_back: bool) -> datetime.date | None:
    parts = value[:-4], value[-4:-2], value[-2:]
    year, month, day = (int(part) if part.isdigit() else 0 for part in parts)
    try:
        if year and month:
            return datetime.date(year, month, day)
        for days in range(_LONGEST_GAP_DAYS if day else 0):
            date = today + datetime.timedelta(-days if looks_back else days)
            if date.day == day and month in (0, date.month):
                return date
    except (ValueError, OverflowError):
        pass
    return None


def _is_bare_weekday(words: Sequence[str]) -> bool:
    return not WEEKDAYS.isdisjoint(words) and _AHEAD.isdisjoint(words) and words[-1] in WEEKDAYS


def _time(value: str) -> str:
    hour, minute, half = int(value[:2]), value[2:4], value[4]
    if half in "ap":
        hour = hour % 12 + (12 if half == "p" else 0)
    return f"{hour:02}:{minute}{'?' if half == '?' else ''}"
