"""Which of a day's flights suit what the caller asked for."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from trunkline.samples.travel.schedule import DAY_MINUTES
from trunkline.samples.travel.timetable import Itinerary

_NEAR_MINUTES = 90
"""How far from "at nine" a flight may leave."""
_HOURS = {
    "early morning": (0, 8.5),
    "morning": (0, 12),
    "late morning": (9.5, 12),
    "midday": (11, 14),
    "early afternoon": (12, 15),
    "afternoon": (12, 18),
    "late afternoon": (15, 18),
    "early evening": (17, 19.5),
    "evening": (17, 24),
    "late evening": (19.5, 24),
    "early night": (18, 22),
    "night": (19, 24),
    "late night": (20.5, 24),
}
_CLOCK = re.compile(r"(\d+)(?::(\d\d))?(?: ([AP])M)?")


class Window(NamedTuple):
    """In minutes after midnight."""

    start: float = 0
    end: float = DAY_MINUTES

    def miss(self, minute: int) -> float:
        return max(self.start - minute, minute - self.end, 0)


class Suited(NamedTuple):
    itineraries: Sequence[Itinerary]
    """All that are worth offering, whatever their time. `on_time` are together among them."""
    on_time: Sequence[Itinerary]
    """Those at the time that was asked for, or else the closest."""
    is_time_met: bool
    regrets: Sequence[str]


def window(wish: str | None) -> Window:
    """Of a value of `grammars/time_range.abnf`, or of "HH:MM"."""
    if not wish or wish == "any time":
        return Window()
    if wish in _HOURS:
        return Window(*(hour * 60 for hour in _HOURS[wish]))
    if wish[0].isdigit():
        minute = int(wish[:2]) * 60 + int(wish[3:5])
        return Window(minute - _NEAR_MINUTES, minute + _NEAR_MINUTES)
    times = [_minute(*parts) for parts in _CLOCK.findall(wish)]
    if wish.startswith("after"):
        return Window(start=times[0])
    end = times[-1] or DAY_MINUTES
    if wish.startswith("before"):
        return Window(end=end)
    start = times[0]
    if end - start > 12 * 60 and not _CLOCK.findall(wish)[0][2]:
        start += 12 * 60
    return Window(start, end if end >= start else end + 12 * 60)


def _minute(hour: str, minute: str, half: str) -> int:
    """With no half of the day, twelve to six is after noon."""
    is_late = half == "P" or (not half and int(hour) % 12 < 7)
    return (int(hour) % 12 + 12 * is_late) * 60 + int(minute or 0)


def suit(itineraries: Sequence[Itinerary], wishes: Mapping[str, Any]) -> Suited:
    """A wish that no flight meets is regretted and set aside, so there is always an offer."""
    regrets = []
    if wishes.get("stops") and itineraries[0].stops:
        regrets.append("There is no nonstop flight.")
    if (airline := wishes.get("airline")) not in (None, "any airline"):
        flown = [each for each in itineraries if each.airline == airline]
        regrets += [] if flown else [f"I have nothing on {airline}."]
        itineraries = flown or itineraries
    leaving, landing = window(wishes.get("time")), window(wishes.get("arrival_time"))
    misses = [
        leaving.miss(each.departs) + (landing.miss(each.arrives) if landing != Window() else 0)
        for each in itineraries
    ]
    if min(misses):
        regrets.append("There is nothing at that time.")
    closest = [each for each, miss in zip(itineraries, misses, strict=True) if miss == min(misses)]
    first, last = itineraries.index(closest[0]), itineraries.index(closest[-1])
    offered = [*itineraries[:first], *closest, *itineraries[last + 1 :]]
    return Suited(offered, closest, not min(misses), regrets)
