from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.buses import TODAY, write_application
from trunkline.application.values import Values
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import Sentence, Span


@pytest.fixture(scope="module")
def application(tmp_path_factory):
    return write_application(tmp_path_factory.mktemp("buses"))


def value_of(application, slot, text):
    words = tuple(spoken_words(text))
    sentence = Sentence(words, "inform", (Span(slot, 0, len(words)),))
    return Values(application).interpretation(sentence, TODAY)[slot]


@pytest.mark.parametrize(
    ("slot", "text", "value"),
    [
        ("date", "May 3rd", "2027-05-03"),
        ("date", "May 2nd", "2028-05-02"),
        ("date", "the first", "2027-06-01"),
        ("date", "February 29th", "2028-02-29"),
        ("date", "on the uh 4th of July 2030", "2030-07-04"),
        ("date", "to next Tuesday morning", "2027-05-11"),
        ("date", "February 30th", {"unknown": "february thirtieth"}),
        ("date", "June", {"unknown": "june"}),
        ("date", "Easter Sunday", {"unknown": "easter sunday"}),
        ("bought", "May 4th", "2026-05-04"),
        ("bought", "the 31st", "2027-03-31"),
        ("bought", "Tuesday", "2027-04-27"),
        ("bought", "Monday", "2027-05-03"),
        ("time", "at 5 pm", "17:00"),
        ("time", "midnight", "00:00"),
        ("time", "half past twelve", "12:30?"),
        ("time", "fourteen thirty", "14:30"),
        ("seats", "just one", 1),
        ("seats", "zero", 0),
        ("seats", "twenty one adults", 21),
        ("seats", "two and a half", 2.5),
        ("origin", "the Denver airport", "DEN"),
        ("origin", "Saint Louis", "STL"),
        ("origin", "J F K", "JFK"),
        ("origin", "Denver's", "DEN"),
        ("origin", "Denvers", {"unknown": "denvers"}),
        ("origin", "Paris", "Paris"),
        ("origin", "Portland", {"one_of": ["PDX", "PWM"]}),
        ("origin", "Dallas Minnesota", {"unknown": "dallas minnesota"}),
        ("deck", "on the lower deck", "lower"),
    ],
)
def test_values(application, slot, text, value):
    assert value_of(application, slot, text) == value


def test_the_later_value_counts_and_parts_of_one_are_joined(application):
    words = ("boston", "no", "portland", "in", "maine", "not", "denver")
    spans = [("origin", 0, 1), ("origin", 2, 3), ("origin", 4, 5), ("not:origin", 6, 7)]
    sentence = Sentence(words, "no", tuple(Span(*span) for span in spans))
    assert Values(application).interpretation(sentence, TODAY) == {
        "intent": "no",
        "origin": "PWM",
        "not": {"origin": "DEN"},
    }


def test_whole_answers_and_keys(application):
    values = Values(application)
    assert values.whole(["uh", "boston"], "origin", TODAY) == "BOS"
    assert values.whole(["not", "boston"], "origin", TODAY) is None
    assert values.keyed("20270704", "date", TODAY) == "2027-07-04"
    assert values.keyed("1", "origin", TODAY) is None
    assert values.takes_more_keys("2027", "date")


def test_threads_share_the_types(application):
    def day(number):
        return value_of(application, "date", f"in {number} days")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(day, range(2, 20))) == [f"2027-05-{3 + n:02}" for n in range(2, 20)]
