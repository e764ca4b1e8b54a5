"""Ranges of dates and of times, as applications get them: `from` and `to`, both included."""

import calendar
import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from trunkline.language.understanding.word_classes import shape, word_set

KINDS = ("daterange", "timerange")
Range = Mapping[str, str]
_ENDS = ("from", "to")
_DAY_MINUTES, _HALF_DAY_MINUTES = 1440, 720
_MONTHS_AROUND = 8 * 12
"""From one 29 February to the next."""
_FIXES_THE_WEEK = word_set("next coming upcoming following last past previous week since")
_LATE_DAYS = word_set("eight eighth nine ninth")
_WEEK, _WEEKS_AHEAD = datetime.timedelta(7), 9
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIME = re.compile(r"(?:^|[T ])(\d\d?):(\d\d)")
_END = r"(?:\d\d?(?:[:.]\d\d)? ?(?:[ap]\.?m\.?|st|nd|rd|th)?|noon|[a-z]{3,6}day)"
_DASHED = re.compile(
    rf"(?<![\w/.:-])({_END}) ?[-\u2013] ?({_END})(?![\w/:-])|(\S+) [-\u2013] (\S+)", re.IGNORECASE
)


def with_dashes_said(text: str) -> str:
    """As "2-4pm" is read aloud."""
    return _DASHED.sub(lambda found: " to ".join(filter(None, found.groups())), text)


def whole_dates(
    value: Range, words: Sequence[str], today: datetime.date, dates: str
) -> Range | None:
    """Fills in what was not said. A range that has today in it is both past and future."""
    said = {end: value[end] for end in _ENDS if end in value}
    if not said:
        return {}
    ways = list(_placings(said, words, today, dates != "future"))
    if dates == "future":
        ways = [way for way in ways if max(way.values()) >= today] or ways[-1:]
    elif dates != "nearest":
        ways = [way for way in ways if min(way.values()) <= today]
    nearest = min(
        ways,
        key=lambda way: max(min(way.values()) - today, today - max(way.values())),
        default=None,
    )
    return {end: date.isoformat() for end, date in nearest.items()} if nearest else None


def _placings(
    said: Range, words: Sequence[str], today: datetime.date, may_be_past: bool
) -> Iterator[dict[str, datetime.date]]:
    """In order of time."""
    ends = {end: list(_dates_like(text, words, today)) for end, text in said.items()}
    first, *others = ends
    for date in ends[first]:
        way = {first: date}
        for end in others:
            if last := next((later for later in ends[end] if later >= date), None):
                way[end] = last
        if len(way) == len(ends):
            if may_be_past and _is_by_weekday(words):
                yield {end: each - _WEEK for end, each in way.items()}
            yield way


def _is_by_weekday(words: Sequence[str]) -> bool:
    return _FIXES_THE_WEEK.isdisjoint(words) and set(map(shape, words)) - {""} == {"#weekday"}


def in_any_week(value: Range, words: Sequence[str]) -> list[Range]:
    """Among offers that were just read out, "Wednesday" is the one that is on a Wednesday."""
    if not (_is_by_weekday(words) and len(value) == len(_ENDS)):
        return [value]
    ends = {end: datetime.date.fromisoformat(date) for end, date in value.items()}
    return [
        {end: (date + weeks * _WEEK).isoformat() for end, date in ends.items()}
        for weeks in range(_WEEKS_AHEAD)
    ]


def _dates_like(text: str, words: Sequence[str], today: datetime.date) -> Iterator[datetime.date]:
    year, month, day = (int(p) if p.isdigit() else 0 for p in (text[:-4], text[-4:-2], text[-2:]))
    now = today.year * 12 + today.month - 1
    around = (divmod(n, 12) for n in range(now - _MONTHS_AROUND, now + _MONTHS_AROUND))
    ends_february = month == 2 and day >= 28 and not year and _LATE_DAYS.isdisjoint(words)
    for y, m in [(year, month)] if year else ((y, m + 1) for y, m in around):
        if month in (0, m) and datetime.MINYEAR <= y <= datetime.MAXYEAR:
            last = calendar.monthrange(y, m)[1]
            if ends_february or 0 < day <= last:
                yield datetime.date(y, m, last if ends_february else day)


def in_hours(value: Range, first_hour: int, last_hour: int) -> list[Any]:
    """The readings of times that end in "?", in either half of the day, that best fit the hours."""
    if not any(str(time).endswith("?") for time in value.values()):
        return [value]
    ends = [end for end in _ENDS if end in value]
    clock = [(_minutes(value[end]) or 0) % _HALF_DAY_MINUTES for end in ends]
    is_a_point = value[ends[0]] == value[ends[-1]]
    length = 0 if is_a_point else (clock[-1] - clock[0]) % _HALF_DAY_MINUTES
    ways = [
        [(start + past) % _DAY_MINUTES for past in (0, length)[: len(ends)]]
        for start in (clock[0], clock[0] + _HALF_DAY_MINUTES)
    ]
    fits = [sum(first_hour <= minutes // 60 <= last_hour for minutes in way) for way in ways]
    return [
        {
            end: f"{minutes // 60:02}:{minutes % 60:02}"
            for end, minutes in zip(ends, way, strict=True)
        }
        for way, fit in zip(ways, fits, strict=True)
        if fit == max(fits)
    ]


def is_range(value: Any) -> bool:
    return isinstance(value, Mapping) and value.keys() <= set(_ENDS)


def minutes_outside(wanted: Range, offered: Any) -> float:
    """How far a date, a time, both in one, or a range of them is from a range. 0 if it fits.

    An offered range fits if the two overlap, and a window that only touches does not.
    """
    if not wanted:
        return 0
    read = _day if _DATE.match(str(next(iter(wanted.values())))) else _minutes
    start, end = (read(offered.get(e) if is_range(offered) else offered) for e in _ENDS)
    if start is None and end is None:
        return float("inf")
    first, last = _ordered(read(wanted.get("from")), read(wanted.get("to")), read is _minutes)
    start, end = _ordered(start, end, read is _minutes)
    shifts = (-_DAY_MINUTES, 0, _DAY_MINUTES) if read is _minutes else (0,)
    gap = min(max(first - end - shift, start + shift - last) for shift in shifts)
    only_touches = gap == 0 and read is _minutes and start < end and first < last
    return 0.5 if only_touches else max(gap, 0)


def _ordered(first: float | None, last: float | None, is_clock: bool) -> tuple[float, float]:
    """Open ends are closed, and hours that pass midnight end on the next day."""
    if first is None:
        first = 0 if is_clock else -float("inf")
    if last is None:
        last = _DAY_MINUTES - 1 if is_clock else float("inf")
    return first, last + _DAY_MINUTES * (is_clock and last < first)


def _day(value: Any) -> float | None:
    try:
        return datetime.date.fromisoformat(str(value)[:10]).toordinal() * _DAY_MINUTES
    except ValueError:
        return None


def _minutes(value: Any) -> int | None:
    found = _TIME.search(str(value))
    return int(found[1]) * 60 + int(found[2]) if found else None
