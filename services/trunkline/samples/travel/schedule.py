"""Makes the sample timetable. Every flight number, time, airline and fare in it is invented.

The routes within the United States are those that were flown daily in 2008. To these it adds
routes between all hubs, and from each airport to its nearest hubs, so that any two airports are
at most three flights apart.
"""

import csv
import itertools
import math
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

DAY_MINUTES = 24 * 60
_TABLES = """
CREATE TABLE airports (code TEXT PRIMARY KEY, city TEXT, utc_offset_minutes INTEGER);
CREATE TABLE routes (
    origin TEXT, destination TEXT, miles INTEGER, PRIMARY KEY (origin, destination)
) WITHOUT ROWID;
CREATE INDEX routes_in ON routes (destination);
-- Each flies every day. `departs` is in minutes after midnight UTC, and `fare` in dollars.
CREATE TABLE flights (
    origin TEXT, destination TEXT, departs INTEGER, minutes INTEGER, airline TEXT, number INTEGER,
    fare INTEGER, PRIMARY KEY (origin, destination, departs)
) WITHOUT ROWID;
"""
_FIRST_DEPARTURE, _LAST_DEPARTURE = 6 * 60, 22 * 60
_MOST_A_DAY = 9
_NEAREST_HUBS = 2
_LONG_HAUL_MILES = 3000
_US_AIRLINES = (
    *("American Airlines", "Delta Airlines", "United Airlines", "Southwest Airlines"),
    *("JetBlue", "Alaska Airlines"),
)
_HUBS = {
    **dict.fromkeys(("ATL", "DTW", "MSP", "SLC", "JFK"), "Delta Airlines"),
    **dict.fromkeys(("DFW", "CLT", "MIA", "PHX", "LAX"), "American Airlines"),
    **dict.fromkeys(("ORD", "DEN", "IAH", "SFO", "IAD"), "United Airlines"),
    **dict.fromkeys(("SEA", "ANC"), "Alaska Airlines"),
    "HNL": "Hawaiian Airlines",
    "YYZ": "Air Canada",
    "YVR": "Air Canada",
    "MEX": "Aeromexico",
    "BOG": "Avianca",
    "GRU": "Latam",
    "LHR": "British Airways",
    "CDG": "Air France",
    "FRA": "Lufthansa",
    "AMS": "KLM",
    "MAD": "Iberia",
    "IST": "Turkish Airlines",
    "DXB": "Emirates",
    "NBO": "Kenya Airways",
    "JNB": "South African Airways",
    "DEL": "Air India",
    "SIN": "Singapore Airlines",
    "HKG": "Cathay Pacific",
    "PEK": "Air China",
    "ICN": "Korean Air",
    "NRT": "Japan Airlines",
    "SYD": "Qantas",
}


class _Airport(NamedTuple):
    code: str
    city: str
    is_domestic: bool
    latitude: float
    longitude: float
    utc_offset_minutes: int


def fill(database: sqlite3.Connection) -> None:
    """The same every time, so that all replicas offer the same flights."""
    airports = {airport.code: airport for airport in map(_airport, _rows("airports.tsv"))}
    database.executescript(_TABLES)
    database.executemany(
        "INSERT INTO airports VALUES (?, ?, ?)",
        ((each.code, each.city, each.utc_offset_minutes) for each in airports.values()),
    )
    for route, count in _flights_a_day(airports).items():
        origin, destination = (airports[code] for code in route)
        miles = _miles(origin, destination)
        database.execute("INSERT INTO routes VALUES (?, ?, ?)", (*route, miles))
        database.executemany(
            "INSERT INTO flights VALUES (?, ?, ?, ?, ?, ?, ?)",
            _flights(origin, destination, miles, count),
        )
    database.commit()


def _rows(name: str) -> list[dict[str, str]]:
    lines = (Path(__file__).parent / "timetable" / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t"))


def _airport(row: Mapping[str, str]) -> _Airport:
    return _Airport(
        row["code"],
        row["city"],
        row["is_domestic"] == "1",
        math.radians(float(row["latitude"])),
        math.radians(float(row["longitude"])),
        round(float(row["utc_offset_hours"]) * 60),
    )


def _miles(one: _Airport, other: _Airport) -> int:
    cosine = math.sin(one.latitude) * math.sin(other.latitude)
    cosine += (
        math.cos(one.latitude)
        * math.cos(other.latitude)
        * math.cos(one.longitude - other.longitude)
    )
    return round(3959 * math.acos(min(cosine, 1)))


def _flights_a_day(airports: Mapping[str, _Airport]) -> dict[tuple[str, str], int]:
    added = list(itertools.permutations(_HUBS, 2))
    for code, airport in airports.items():
        if code not in _HUBS:
            hubs = (h for h in _HUBS if airports[h].is_domestic or not airport.is_domestic)
            nearest = sorted(hubs, key=lambda hub: _miles(airport, airports[hub]))[:_NEAREST_HUBS]
            added += [route for hub in nearest for route in ((code, hub), (hub, code))]
    counts = {
        (one, other): 2 if _miles(airports[one], airports[other]) > _LONG_HAUL_MILES else 4
        for one, other in added
    }
    for row in _rows("routes.tsv"):
        if row["origin"] in airports and row["destination"] in airports:
            daily = round(int(row["flights_a_year"]) / 365)
            counts[row["origin"], row["destination"]] = min(max(daily, 3), _MOST_A_DAY)
    return counts


def _flights(
    origin: _Airport, destination: _Airport, miles: int, count: int
) -> Iterator[tuple[str | int, ...]]:
    ends = (origin.code, destination.code)
    airlines = [_HUBS[code] for code in ends if code in _HUBS]
    if origin.is_domestic and destination.is_domestic:
        first = zlib.crc32("".join(sorted(ends)).encode())
        airlines += [_US_AIRLINES[(first + n) % len(_US_AIRLINES)] for n in range(3)]
    gap = (_LAST_DEPARTURE - _FIRST_DEPARTURE) // count
    for place in range(count):
        chance = zlib.crc32(f"{ends}{place}".encode())
        local = (_FIRST_DEPARTURE + place * gap + chance % (gap * 2 // 3)) // 5 * 5
        yield (
            *ends,
            (local - origin.utc_offset_minutes) % DAY_MINUTES,
            (35 + miles * 60 // 520) // 5 * 5,
            airlines[place % len(airlines)],
            100 + chance // 1000 % 900,
            round((60 + miles * 0.11) * (0.8 + chance // 10**6 % 50 / 100)),
        )
