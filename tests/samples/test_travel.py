import datetime
import itertools
import random

import pytest

from recipes import travel_marking
from testkit.callers.call import hold
from testkit.callers.lines import Keyboard
from testkit.callers.travel import Traveller
from testkit.sounds import wav
from tests.dialog.test_files import app
from trunkline.dialog.backend import Request
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.samples import shipped_backend
from trunkline.samples.travel import backend as travel_backend
from trunkline.samples.travel.timetable import MIN_CONNECTION_MINUTES, Timetable
from trunkline.samples.travel.wishes import window
from trunkline_client import Application

TODAY = datetime.date(2027, 3, 10)


@pytest.fixture
def backend():
    return shipped_backend("travel")


def perform(backend, action, key="key", **values):
    return backend.perform(Request("travel", action, "session", key, TODAY.isoformat(), values))


def codes(backend):
    return [code for (code,) in backend.database.execute("SELECT code FROM airports ORDER BY 1")]


def test_its_own_scripts_pass():
    assert app("test", "travel").stdout.endswith(" passed, 0 failed\n")


def test_every_listed_place_has_an_airport_in_the_timetable(backend):
    listed = travel_marking.phrases(*travel_marking.PLACE_LISTS).values()
    assert set(itertools.chain(*listed)) == set(codes(backend))


def test_every_airport_can_be_left_and_reached(backend):
    timetable, ring = Timetable(backend.database), codes(backend)
    random.Random(0).shuffle(ring)
    for origin, destination in itertools.pairwise([*ring, ring[0]]):
        itineraries = timetable.itineraries(origin, destination)
        assert itineraries, (origin, destination)
        for each in itineraries:
            stops = [origin, *(flight.destination for flight in each.flights)]
            assert [flight.origin for flight in each.flights] == stops[:-1]
            assert stops[-1] == destination
            flying = sum(flight.minutes for flight in each.flights)
            assert each.minutes >= flying + MIN_CONNECTION_MINUTES * len(each.stops)


def test_a_repeated_booking_is_made_once_and_any_replica_gives_its_reference(backend):
    first = perform(backend, "book", "once", origin="BOS")
    assert perform(backend, "book", "once", origin="BOS") == first
    assert perform(travel_backend.create(), "book", "once", origin="BOS") == first
    assert perform(backend, "book", "twice", origin="BOS") != first
    count = "SELECT count(*) FROM bookings WHERE key = 'once'"
    assert backend.database.execute(count).fetchone() == (1,)


def test_the_oldest_bookings_are_forgotten(monkeypatch):
    monkeypatch.setattr(travel_backend, "MAX_BOOKINGS", 2)
    backend = travel_backend.create()
    for key in "abc":
        perform(backend, "book", key)
    assert sorted(backend.database.execute("SELECT key FROM bookings")) == [("b",), ("c",)]


def test_reading_starts_at_the_time_asked_for_and_the_cheapest_is_at_that_time(backend):
    trip = {"origin": "ATL", "destination": "ORD", "date": "2027-04-06", "time": "evening"}
    found = perform(backend, "search_outbound", **trip)
    before, first = found.offers[found.first_offer - 1 : found.first_offer + 1]
    assert before["departs"] < "17:00" <= first["departs"]
    assert min(found.offers, key=lambda offer: offer["rank"]["fare"])["departs"] >= "17:00"


@pytest.mark.parametrize("seed", range(40))
def test_the_first_offers_fit_what_was_asked_or_the_news_says_that_none_does(backend, seed):
    rng = random.Random(seed)
    origin, destination = rng.sample(codes(backend), 2)
    slot, field = rng.choice([("time", "departs"), ("arrival_time", "arrives")])
    wish = rng.choice(["morning", "evening", "before 9 AM", "after 3 PM", "12:00"])
    trip = {"origin": origin, "destination": destination, "date": "2027-04-06", slot: wish}
    found = perform(backend, "search_outbound", **trip)

    def fits(offer):
        is_next_day = field == "arrives" and offer["other_day"]
        minute = int(offer[field][:2]) * 60 + int(offer[field][3:])
        return not is_next_day and not window(wish).miss(minute)

    fitting = [offer for offer in found.offers if fits(offer)]
    assert ("nothing at that time" in found.values["outbound_news"]) == (not fitting)
    if fitting:
        assert found.offers[found.first_offer :][: found.fitting_offers] == fitting


@pytest.mark.parametrize(
    ("words", "hours"),
    [
        ("after five", (17, 24)),
        ("before ten", (0, 10)),
        ("by noon", (0, 12)),
        ("before midnight", (0, 24)),
        ("after seventeen thirty", (17.5, 24)),
        ("between eight and ten p.m.", (20, 22)),
        ("between ten and two", (10, 14)),
        ("between seven and nine", (7, 9)),
        ("late at night", (20.5, 24)),
        ("after noon", (12, 18)),
        ("after lunch", (12, 18)),
        ("at 9 am", (7.5, 10.5)),
        ("whenever", (0, 24)),
    ],
)
def test_times_of_day(local, words, hours):
    wish = local.parse(words, Application("travel", "time")).interpretation["time"]
    assert window(wish) == tuple(hour * 60 for hour in hours)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("NYC", "JFK"), ("LA", "LAX"), ("Vegas", "LAS"), ("D.C.", "DCA"), ("Bombay", "BOM")],
        *[("Paris", "CDG"), ("Gatwick", "LGW"), ("Chicago Midway", "MDW"), ("Duluth, MN", "DLH")],
        *[("St. Louis", "STL"), ("Columbus Georgia", "CSG"), ("São Paulo", "GRU")],
        ("Portland", {"one_of": ["PDX", "PWM"]}),
    ],
)
def test_names_of_places(local, name, value):
    result = local.parse(f"I want to fly to {name} tomorrow", Application("travel"), today=TODAY)
    assert result.interpretation == {"intent": "book", "destination": value, "date": "2027-03-11"}


def test_an_exclusion_in_a_synthetic_voice(local):
    result = local.recognize(wav("I don't want to go to Denver."), Application("travel"))
    assert result.interpretation == {"intent": "inform", "not": {"destination": "DEN"}}


@pytest.mark.parametrize("seed", range(8))
def test_a_caller_with_a_random_goal_gets_exactly_that_booking(local, seed):
    call = hold(Traveller(random.Random(seed)), Keyboard(local, "travel"))
    assert call.outcome == "right", call.transcript


def test_rules_mark_a_sentence_that_has_no_spans():
    words = spoken_words("Boston to Dallas via Denver on May 4th, returning Friday after 5 pm")
    marked = {label: " ".join(words[a:b]) for label, a, b in travel_marking.mark(words)}
    assert marked == {
        "origin": "boston",
        "destination": "dallas",
        "date": "may fourth",
        "return_date": "friday",
        "return_time": "after five p.m.",
    }
    assert travel_marking.mark(spoken_words("from Boston to Dallas and then to Miami")) is None
