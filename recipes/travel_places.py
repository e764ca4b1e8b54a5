"""The airports that the travel application serves, from us-airports and OpenFlights."""

import csv
import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

Row = dict[str, str]
MIN_ROUTES_ABROAD = 30
# OpenFlights counts routes, not flights. These put both on the scale of departures a year.
DEPARTURES_PER_US_ROUTE = 150
DEPARTURES_PER_ROUTE_ABROAD = 100
_SHORT_FORMS = {"St": "Saint", "Ft": "Fort"}


@dataclass(frozen=True)
class Airport:
    code: str
    cities: tuple[str, ...]
    """Its city's names, the usual one first."""
    regions: tuple[str, ...]
    """The names of its state or country, the usual one first."""
    postal_code: str
    """Its state's. Empty abroad."""
    traffic: int
    latitude: float
    longitude: float
    utc_offset_hours: float
    """In standard time."""


@functools.cache
def names() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_name("travel_names.yaml").read_text())


def read_table(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def states() -> dict[str, str]:
    return dict(each.strip().split(" ", 1) for each in names()["states"].split(","))


def read_airports(data: Path) -> list[Airport]:
    """By falling traffic."""
    return sorted(_airports(data / "text"), key=lambda each: (-each.traffic, each.code))


def _airports(text: Path) -> Iterator[Airport]:
    domestic = {row["iata"]: row for row in read_table(text / "us-airports/airports.tsv")}
    for row in read_table(text / "openflights/airports.tsv"):
        code, routes = row["iata"], int(row["routes_out"])
        listed = domestic.get(code, {})
        departures = int(listed.get("departures_2008") or 0)
        if departures or (row["country"] == "United States" and routes):
            state = names()["states_of"].get(code) or listed.get("state", "AK")
            cities = _cities(code, listed.get("city") or row["city"])
            traffic = max(departures, routes * DEPARTURES_PER_US_ROUTE)
            yield Airport(code, cities, (states()[state],), state, traffic, *_position(row))
        elif _is_main_abroad(code, routes):
            traffic = routes * DEPARTURES_PER_ROUTE_ABROAD
            yield Airport(
                code, _cities(code, row["city"]), _regions(row), "", traffic, *_position(row)
            )


def _is_main_abroad(code: str, routes: int) -> bool:
    if code in names()["also_abroad"].split():
        return routes > 0
    return routes >= MIN_ROUTES_ABROAD and code not in names()["not_abroad"].split()


def _position(row: Row) -> tuple[float, float, float]:
    longitude = float(row["lon"])
    is_given = re.fullmatch(r"-?[\d.]+", row["utc_offset"])
    offset = float(row["utc_offset"]) if is_given else round(longitude / 15)
    return float(row["lat"]), longitude, offset


def _cities(code: str, given: str) -> tuple[str, ...]:
    if code in names()["cities"]:
        return tuple(names()["cities"][code].split("|"))
    given = re.sub(r"\b(St|Ft)\b\.?", lambda found: _SHORT_FORMS[found[1]], given)
    return tuple(part.strip() for part in re.split(r"/|-(?=[A-Z])", given))


def _regions(row: Row) -> tuple[str, ...]:
    country = names()["countries"].get(row["country"], row["country"]).split("|")
    for province, codes in names()["provinces"].items():
        if row["iata"] in codes.split():
            if country[0] == "England":
                return (*province.split("|"), *country[1:])
            return (*country, *province.split("|"))
    return tuple(country)
