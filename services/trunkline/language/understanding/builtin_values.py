"""From the VoiceXML formats of the built-in grammars to the values that applications get."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from trunkline.language.lexicon import numerals
from trunkline.language.understanding.ranges import whole_dates
from trunkline.language.understanding.word_classes import shape, word_set

Dates = Literal["future", "past", "nearest", "birth"]
"""Where a slot's dates lie. A date of birth is past, and must be given with its year."""

_LONGEST_GAP_DAYS = 8 * 366
"""From one 29 February to the next."""
_TWO_MONTHS_DAYS = 62
_OLDEST_YEARS = 125
_END_OF_NIGHT = "05:00"
_AHEAD = word_set("next coming upcoming following from after later week")
_BEHIND = word_set("last past previous")
_COURTESIES = word_set("please thanks thank you i think")
_WEEKDAYS = {
    name: number
    for number, names in enumerate(
        (
            *("monday mon", "tuesday tue tues", "wednesday wed weds", "thursday thu thur thurs"),
            *("friday fri", "saturday sat", "sunday sun"),
        )
    )
    for name in names.split()
}
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|month)\w*")
_NIGHT = re.compile(r"\b(tonight|this evening|last night|\w+(day|morrow) (night|evening))\b")


def normal_value(
    name: str, value: Any, words: Sequence[str], today: datetime.date, dates: Dates
) -> Any:
    """None for a date that names no one day, such as "May", or one that the slot cannot have."""
    if name == "date":
        said = [word for word in map(str.lower, words) if word not in _COURTESIES]
        ways: list[Dates] = ["future", "past"] if dates == "nearest" else [dates]
        found = filter(None, (_date(value, said, today, way) for way in ways))
        date = min(found, key=lambda each: abs(each - today), default=None)
        return date and date.isoformat()
    if name == "daterange":
        return whole_dates(value, [word.lower() for word in words], today, dates)
    if name == "timerange":
        return _times(value)
    if name == "time":
        return _time(value)
    if name == "number":
        return float(value) if "." in value else int(value)
    return value


def past_midnight(
    values: Mapping[str, Any], words: Sequence[str], today: datetime.date
) -> dict[str, str]:
    """The date that moves on a day, by its slot: "tonight at midnight" is in tomorrow's hours.

    `values` are those of slots whose dates lie ahead, or which have none.
    """
    dates, times = (
        [slot for slot, value in values.items() if re.fullmatch(form, str(value))]
        for form in (r"\d{4}-\d\d-\d\d", r"\d\d:\d\d")
    )
    if len(dates) != 1 or len(times) != 1 or values[times[0]] >= _END_OF_NIGHT:
        return {}
    date, time = values[dates[0]], values[times[0]]
    if not (_NIGHT.search(" ".join(words)) or (date, time) == (today.isoformat(), "00:00")):
        return {}
    try:
        return {dates[0]: (datetime.date.fromisoformat(date) + datetime.timedelta(1)).isoformat()}
    except (ValueError, OverflowError):
        return {}


def _date(value: str, words: list[str], today: datetime.date, dates: Dates) -> datetime.date | None:
    parts = value[:-4], value[-4:-2], value[-2:]
    year, month, day = (int(part) if part.isdigit() else 0 for part in parts)
    if not day:
        return None
    # "Friday" and "the third of last month" have a year too, though nobody said it.
    is_counted = today.year - 1 <= year <= today.year + 1 and not _has_year(words, year)
    if dates == "birth" and (not year or is_counted):
        return None
    step = 1 if dates == "future" else -1
    weekday = next((_WEEKDAYS[word] for word in words if word in _WEEKDAYS), None)
    try:
        if year:
            date = _placed(datetime.date(year, month, day), words, weekday, today, step)
        else:
            days = _days_from(today, step, _LONGEST_GAP_DAYS)
            date = next(each for each in days if each.day == day and month in (0, each.month))
            date = _if_on(date, weekday)
    except (ValueError, OverflowError, StopIteration):
        return None
    if date is None or (step < 0 and date > today):
        return None
    return None if dates == "birth" and today.year - date.year > _OLDEST_YEARS else date


def _placed(
    date: datetime.date, words: list[str], weekday: int | None, today: datetime.date, step: int
) -> datetime.date | None:
    """The grammar does not know which way the slot looks, and so has guessed what was not said."""
    shapes = {shape(word) for word in words}
    if step < 0 and date > today and _has_short_year(words, date.year):
        return _if_on(date.replace(year=date.year - 100), weekday)
    if weekday is None or "#day" in shapes or any(map(_MONTH.fullmatch, words)):
        return date
    if shape(words[-1]) == "#ordinal" and _BEHIND.isdisjoint(words):
        days = _days_from(today, step, _TWO_MONTHS_DAYS)
        return next((d for d in days if (d.day, d.weekday()) == (date.day, weekday)), None)
    is_bare = _AHEAD.isdisjoint(words) and shapes.isdisjoint(("#number", "#ordinal"))
    is_ahead = 0 < (date - today).days < 7
    return date - datetime.timedelta(7) if step < 0 and is_bare and is_ahead else date


def _has_year(words: list[str], year: int) -> bool:
    said = " ".join(_with_zeros(words))
    ways = [*numerals.readings(str(year)), tuple(str(year))]
    return _has_short_year(words, year) or any(" ".join(_with_zeros(way)) in said for way in ways)


def _has_short_year(words: list[str], year: int) -> bool:
    return _ends_with(words, str(year)[2:]) and not _ends_with(words, str(year))


def _ends_with(words: list[str], digits: str) -> bool:
    """The words may be keys."""
    ways = [*numerals.readings(digits), tuple(digits)]
    return any(_with_zeros(words[-len(way) :]) == _with_zeros(way) for way in ways)


def _with_zeros(words: Sequence[str]) -> list[str]:
    return ["zero" if word in ("oh", "o", "nought") else word for word in words]


def _days_from(today: datetime.date, step: int, count: int) -> Iterator[datetime.date]:
    return (today + datetime.timedelta(step * days) for days in range(count))


def _if_on(date: datetime.date, weekday: int | None) -> datetime.date | None:
    return date if weekday in (None, date.weekday()) else None


def _times(value: Mapping[str, str]) -> dict[str, str]:
    """Keys such as 0900*1700 are on the 24-hour clock if either end is."""
    times = {end: _time(time) for end, time in value.items()}
    is_open = all(time.endswith("?") for time in times.values())
    return times if is_open else {end: time.rstrip("?") for end, time in times.items()}


def _time(value: str) -> str:
    hour, minute, half = int(value[:2]), value[2:4], value[4]
    if half in "ap":
        hour = hour % 12 + (12 if half == "p" else 0)
    return f"{hour:02}:{minute}{'?' if half == '?' else ''}"
