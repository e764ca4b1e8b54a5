"""Searches the timetable for ways from one airport to another."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.samples.travel.schedule import DAY_MINUTES

MIN_CONNECTION_MINUTES = 45
_MOST_PATHS = 4
_SAME_TIME_MINUTES = 180
_PATHS = (
    "SELECT origin, destination FROM routes WHERE origin = :origin AND destination = :destination",
    """SELECT a.origin, b.origin, b.destination
    FROM routes a JOIN routes b ON b.origin = a.destination
    WHERE a.origin = :origin AND b.destination = :destination
    ORDER BY a.miles + b.miles, 2 LIMIT :most""",
    """SELECT a.origin, b.origin, c.origin, c.destination
    FROM routes a JOIN routes b ON b.origin = a.destination
    JOIN routes c ON c.origin = b.destination
    WHERE a.origin = :origin AND c.destination = :destination
    ORDER BY a.miles + b.miles + c.miles, 2, 3 LIMIT :most""",
)


class Flight(NamedTuple):
    origin: str
    destination: str
    departs: int
    minutes: int
    airline: str
    number: int
    fare: int


@dataclass(frozen=True)
class Itinerary:
    flights: Sequence[Flight]
    departs: int
    """Minutes after midnight where it starts."""
    arrives: int
    """Minutes after midnight of the same date where it ends, so it can be past a day."""
    minutes: int
    stops: Sequence[str]
    """The cities."""

    @property
    def airline(self) -> str:
        """That of the longest flight, which sells the ticket."""
        return max(self.flights, key=lambda flight: flight.minutes).airline

    @property
    def fare(self) -> int:
        return sum(flight.fare for flight in self.flights)


class Timetable:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def city(self, code: str) -> str:
        return self._airport(code)[0]

    def itineraries(self, origin: str, destination: str) -> list[Itinerary]:
        """Those with the fewest stops, by departure, less any that one soon after catches up."""
        ends = {"origin": origin, "destination": destination, "most": _MOST_PATHS}
        searches = (self._database.execute(query, ends).fetchall() for query in _PATHS)
        paths: list[Sequence[str]] = next(filter(None, searches), [])
        found = [self._from(first, path) for path in paths for first in self._flights(*path[:2])]
        kept: list[Itinerary] = []
        for each in sorted(found, key=lambda each: (-each.departs, each.arrives)):
            is_alone = not kept or kept[-1].departs - each.departs > _SAME_TIME_MINUTES
            if is_alone or each.arrives < kept[-1].arrives:
                kept.append(each)
        return kept[::-1]

    def _airport(self, code: str) -> tuple[str, int]:
        query = "SELECT city, utc_offset_minutes FROM airports WHERE code = ?"
        city, offset = self._database.execute(query, (code,)).fetchone()
        return city, offset

    def _flights(self, origin: str, destination: str) -> list[Flight]:
        query = "SELECT * FROM flights WHERE origin = ? AND destination = ?"
        return [Flight(*row) for row in self._database.execute(query, (origin, destination))]

    def _from(self, first: Flight, path: Sequence[str]) -> Itinerary:
        flights, landed = [first], first.departs + first.minutes
        for destination in path[2:]:
            ready = landed + MIN_CONNECTION_MINUTES
            onward = self._flights(flights[-1].destination, destination)
            wait, flight = min(((each.departs - ready) % DAY_MINUTES, each) for each in onward)
            flights.append(flight)
            landed = ready + wait + flight.minutes
        start_offset, end_offset = self._airport(path[0])[1], self._airport(path[-1])[1]
        departs, minutes = (first.departs + start_offset) % DAY_MINUTES, landed - first.departs
        arrives = departs + minutes + end_offset - start_offset
        return Itinerary(flights, departs, arrives, minutes, [self.city(c) for c in path[1:-1]])
