"""The actions that `dialog.yaml` calls. The database is in memory, and no ticket is real."""

import datetime
import hashlib
import json
import sqlite3
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from trunkline.dialog.backend import BackendError, Request, Response
from trunkline.language.lexicon import numerals
from trunkline.samples.travel import schedule, wishes
from trunkline.samples.travel.schedule import DAY_MINUTES
from trunkline.samples.travel.timetable import MIN_CONNECTION_MINUTES, Itinerary, Timetable

MAX_BOOKINGS = 100_000
"""Past this the oldest are forgotten."""
_CABIN_FACTORS = {"economy": 1.0, "premium economy": 1.6, "business": 3.0, "first": 4.5}
_REFERENCE_SYMBOLS = "AFHJKLQRUWXY234679"
"""No two of these are easily confused on the telephone."""
_REFERENCE_LENGTH = 6
_LAST = 10**6
"""Ranks a flight at the wrong time behind all those at the right one."""


class TravelBackend:
    def __init__(self) -> None:
        self.database = sqlite3.connect(":memory:", check_same_thread=False)
        schedule.fill(self.database)
        self.database.execute("CREATE TABLE bookings (key TEXT UNIQUE, reference TEXT, trip TEXT)")
        self._timetable = Timetable(self.database)
        self._lock = threading.Lock()
        self._actions: Mapping[str, Callable[[Request], Response]] = {
            "check_route": self._check_route,
            "check_date": _check_date,
            "end_of_stay": _end_of_stay,
            "check_return": _check_return,
            "search_outbound": self._search_outbound,
            "search_inbound": self._search_inbound,
            "quote": _quote,
            "book": self._book,
        }

    def perform(self, request: Request) -> Response:
        if request.action not in self._actions:
            raise BackendError("the travel back end has no such action")
        with self._lock:
            return self._actions[request.action](request)

    def _check_route(self, request: Request) -> Response:
        is_same = request.values["origin"] == request.values["destination"]
        return Response("same_place" if is_same else "")

    def _search_outbound(self, request: Request) -> Response:
        trip = request.values
        found = self._timetable.itineraries(trip["origin"], trip["destination"])
        return _offered(found, trip["date"], trip, "outbound_news")

    def _search_inbound(self, request: Request) -> Response:
        trip, outbound = request.values, request.values["outbound"]
        landed = datetime.datetime.fromisoformat(f"{outbound['lands_on']}T{outbound['arrives']}")
        day = datetime.datetime.fromisoformat(trip["return_date"])
        ready = (landed - day) // datetime.timedelta(minutes=1) + MIN_CONNECTION_MINUTES
        every = self._timetable.itineraries(trip["destination"], trip["origin"])
        if not (found := [each for each in every if each.departs >= ready]):
            return Response("too_soon")
        asked = {**trip, "time": trip.get("return_time"), "arrival_time": None}
        return _offered(found, trip["return_date"], asked, "inbound_news")

    def _book(self, request: Request) -> Response:
        """The reference comes from the key, so a repeat gets the same one from any replica."""
        digest = hashlib.sha256(request.idempotency_key.encode()).digest()[:_REFERENCE_LENGTH]
        reference = "".join(_REFERENCE_SYMBOLS[byte % len(_REFERENCE_SYMBOLS)] for byte in digest)
        with self.database:
            self.database.execute(
                "INSERT OR IGNORE INTO bookings VALUES (?, ?, ?)",
                (request.idempotency_key, reference, json.dumps(dict(request.values))),
            )
            self.database.execute(
                "DELETE FROM bookings WHERE rowid <= (SELECT max(rowid) FROM bookings) - ?",
                (MAX_BOOKINGS,),
            )
        return Response(values={"reference": reference})


def create() -> TravelBackend:
    return TravelBackend()


def _days_after(date: str, days: int) -> str:
    return (datetime.date.fromisoformat(date) + datetime.timedelta(days)).isoformat()


def _check_date(request: Request) -> Response:
    return Response("past" if request.values["date"] < request.today else "")


def _end_of_stay(request: Request) -> Response:
    trip = request.values
    return Response(values={"return_date": _days_after(trip["date"], int(trip["stay"]))})


def _check_return(request: Request) -> Response:
    is_backwards = request.values["return_date"] < request.values["date"]
    return Response("before_leaving" if is_backwards else "")


def _offered(
    found: Sequence[Itinerary], date: str, trip: Mapping[str, Any], news_name: str
) -> Response:
    itineraries, on_time, is_met, regrets = wishes.suit(found, trip)
    counts = {1: "one flight", 2: "a couple of flights", 3: "three flights"}
    count = counts.get(len(on_time), "several flights")
    seen = f"I see {count}." if is_met else f"I see {count} close to it."
    if trip.get("airline") == "any airline":
        # It may be "any airline except ...", whose flights the engine leaves out.
        seen = "Here is what I have."
    factor = _CABIN_FACTORS[trip.get("cabin", "economy")]
    return Response(
        values={news_name: " ".join((*regrets, seen))},
        offers=[_offer(each, date, factor, each in on_time) for each in itineraries],
        first_offer=itineraries.index(on_time[0]),
        fitting_offers=len(on_time),
    )


def _offer(itinerary: Itinerary, date: str, factor: float, is_on_time: bool) -> dict[str, Any]:
    days, behind = itinerary.arrives // DAY_MINUTES, 0 if is_on_time else _LAST
    fare = round(itinerary.fare * factor)
    return {
        "airline": itinerary.airline,
        "flights": [f"{flight.airline} {flight.number}" for flight in itinerary.flights],
        "departs": _clock(itinerary.departs),
        "arrives": _clock(itinerary.arrives),
        "lands_on": _days_after(date, days),
        "other_day": _days_after(date, days) if days else None,
        "route": f"via {' and '.join(itinerary.stops)}" if itinerary.stops else "nonstop",
        "fare": fare,
        "rank": {
            "fare": fare + behind,
            "early": itinerary.departs + behind,
            "late": behind - itinerary.departs,
            "minutes": itinerary.minutes + behind,
        },
    }


def _clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def _quote(request: Request) -> Response:
    trip = request.values
    count, cabin = int(trip.get("passengers", 1)), trip.get("cabin", "economy")
    fares = [trip[leg]["fare"] for leg in ("outbound", "inbound") if leg in trip]
    kind = f"{cabin} class" if cabin in ("business", "first") else cabin
    way = "round-trip" if len(fares) > 1 else "one-way"
    tickets = (
        f"{numerals.UNITS[count]} {way} {kind} tickets" if count > 1 else f"a {way} {kind} ticket"
    )
    return Response(values={"tickets": tickets, "total": round(count * sum(fares))})
