"""Makes the travel application's lists of places and airlines, and its table of routes.

python -m recipes.travel_lists
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from recipes.travel_places import Airport, names, read_airports, read_table
from testkit.data import DATA
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.normalize import spoken_words

APPLICATION = Path(__file__).parents[1] / "services/trunkline/samples/travel"
CREDIT = (
    "# Made by scripts/travel_lists.py from FAA and Bureau of Transportation Statistics data "
    "(public domain) and OpenFlights (ODbL 1.0)."
)
NAMESAKE_SHARE = 0.1
"""A city with this share of its largest namesake's traffic is worth a question."""
OTHER_NAME_SHARE = 0.15
TYPED_SHARE = 0.002
"""Of forms such as "Duluth MN", which are typed and hardly ever said."""
BUSY = 10_000
"""Departures a year from which an airport's code and "X International" are listed."""
MIN_FLIGHTS = 300
"""A route that was flown less often in the year had no daily service."""
_POSTAL_WORDS = ("HI", "IN", "ME", "OH", "OK", "OR")

Phrase = tuple[str, str, float]


def city_airports(airports: Sequence[Airport]) -> list[list[Airport]]:
    """The airports of each city, the main one first. The others need a name to be asked for."""
    cities = defaultdict(list)
    for airport in airports:
        cities[airport.cities[0], airport.regions[0]].append(airport)
    main = names()["main_airports"].split()
    ranked = (sorted(each, key=lambda one: one.code not in main) for each in cities.values())
    return [[first, *filter(_own_names, others)] for first, *others in ranked]


def _shares(ways: Sequence[str]) -> Iterator[tuple[str, float]]:
    return ((way, OTHER_NAME_SHARE if number else 1.0) for number, way in enumerate(ways))


def _city_names(cities: Iterable[list[Airport]]) -> Iterator[tuple[str, Airport, float]]:
    for city in cities:
        for name, share in _shares(city[0].cities):
            yield name, city[0], share * sum(airport.traffic for airport in city)


def city_phrases(cities: Iterable[list[Airport]]) -> Iterator[Phrase]:
    namesakes = defaultdict(list)
    for name, airport, weight in _city_names(cities):
        namesakes[name].append((name, airport.code, weight))
    for phrases in namesakes.values():
        largest = max(weight for *_, weight in phrases)
        yield from (phrase for phrase in phrases if phrase[2] >= NAMESAKE_SHARE * largest)


def city_state_phrases(cities: Sequence[list[Airport]]) -> Iterator[Phrase]:
    uses = Counter(city[0].cities[0] for city in cities)
    for name, airport, weight in _city_names(cities):
        postal = airport.postal_code
        if postal == "DC" or name.replace(".", "").isupper():
            continue
        for region, share in _shares(airport.regions):
            if region != name or postal == "NY":
                yield f"{name} {region}", airport.code, weight * share
        is_clear = postal not in _POSTAL_WORDS or uses[name] > 1
        if postal and is_clear and name == airport.cities[0]:
            yield f"{name} {postal}", airport.code, weight * TYPED_SHARE


def _own_names(airport: Airport) -> list[str]:
    return [name for name in names()["airports"].get(airport.code, "").split("|") if name]


def airport_phrases(airports: Iterable[Airport]) -> Iterator[Phrase]:
    for airport in airports:
        code, traffic = airport.code, airport.traffic
        for name, share in _shares(_own_names(airport)):
            yield name, code, traffic * share
            yield f"{name} Airport", code, traffic * share * 0.3
            yield f"{name} International", code, traffic * share * 0.1
            yield f"{name} International Airport", code, traffic * share * 0.05
        if code in names()["spoken_codes"].split():
            yield code, code, traffic
        elif traffic >= BUSY and code.lower() not in cmu_dictionary():
            yield code, code, traffic * TYPED_SHARE


def city_airport_phrases(cities: Iterable[list[Airport]]) -> Iterator[Phrase]:
    for city in cities:
        name, main = city[0].cities[0], city[0]
        if main.traffic >= BUSY:
            for kind, share in (("Airport", 0.2), ("International", 0.1)):
                yield f"{name} {kind}", main.code, main.traffic * share
            yield f"{name} International Airport", main.code, main.traffic * 0.1
        for airport in city:
            code = [airport.code] if airport.code in names()["spoken_codes"].split() else []
            for own, share in _shares([*_own_names(airport), *code * (len(city) > 1)]):
                if name not in own:
                    yield f"{name} {own}", airport.code, airport.traffic * share
                    yield f"{name} {own} Airport", airport.code, airport.traffic * share * 0.2


def state_phrases(airports: Iterable[Airport]) -> Iterator[Phrase]:
    """A province means its country, since that is what a prompt calls its cities by."""
    weights: Counter[tuple[str, str]] = Counter()
    values: dict[str, str] = {}
    for airport in airports:
        for region, share in _shares(airport.regions):
            value = values.setdefault(region, airport.regions[0])
            weights[region, value] += round(airport.traffic * share)
    return ((region, value, weight) for (region, value), weight in weights.items())


def airline_phrases() -> Iterator[Phrase]:
    for weight, airlines in names()["airlines"].items():
        for airline in airlines:
            ways = airline.split("|")
            for number, way in enumerate(ways):
                yield way, ways[0], weight * (10 if number < 2 else 1)
    for way in ("any airline", "any airlines", "any carrier"):
        yield way, "any airline", 100


def prompt_name(airport: Airport, city: Sequence[Airport]) -> str:
    name, region = airport.cities[0], airport.regions[0]
    if airport.code in names()["prompt_names"]:
        return names()["prompt_names"][airport.code]
    if len(city) > 1 and (own := _own_names(airport)):
        return own[0] if name in own[0] else f"{name} {own[0]}"
    return name if f" {region} " in f" {name} " else f"{name} {region}"


def _timetable_row(airport: Airport) -> Sequence[object]:
    return (
        *(airport.code, airport.cities[0], airport.regions[0]),
        *(int(bool(airport.postal_code)), airport.traffic),
        *(f"{airport.latitude:.2f}", f"{airport.longitude:.2f}", airport.utc_offset_hours),
    )


def _write(path: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    lines = [CREDIT, header.replace(" ", "\t"), *("\t".join(map(str, row)) for row in rows)]
    (APPLICATION / path).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _write_list(name: str, phrases: Iterable[Phrase]) -> None:
    rows: dict[tuple[str, ...], tuple[str, str, int]] = {}
    for text, value, weight in sorted(phrases, key=lambda phrase: (-phrase[2], phrase[:2])):
        rows.setdefault((*spoken_words(text), value), (text, value, max(round(weight), 1)))
    _write(f"lists/{name}.tsv", "phrase value weight", rows.values())


def main() -> None:
    cities = city_airports(read_airports(DATA))
    airports = [airport for city in cities for airport in city]
    _write_list("city", city_phrases(cities))
    _write_list("city_state", city_state_phrases(cities))
    _write_list("airport", airport_phrases(airports))
    _write_list("city_airport", city_airport_phrases(cities))
    _write_list("state", state_phrases(airports))
    _write_list("airline", airline_phrases())
    _write(
        "lists/airport_names.tsv",
        "phrase value",
        ((prompt_name(airport, city), airport.code) for city in cities for airport in city),
    )
    _write(
        "timetable/airports.tsv",
        "code city region is_domestic traffic latitude longitude utc_offset_hours",
        map(_timetable_row, airports),
    )
    routes = read_table(DATA / "text/us-airports/routes-2008.tsv")
    _write(
        "timetable/routes.tsv",
        "origin destination flights_a_year",
        (list(row.values()) for row in routes if int(row["count"]) >= MIN_FLIGHTS),
    )


if __name__ == "__main__":
    main()
