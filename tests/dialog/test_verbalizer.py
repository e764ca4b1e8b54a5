import datetime
import random

import pytest

from tests.dialog.calls import DIALOG, Caller, bundle
from trunkline.application.flow.template import FORMATS
from trunkline.dialog.prompts.verbalizer import Verbalizer

WORDINGS = Verbalizer(datetime.date(2027, 5, 3), "EUR")


@pytest.mark.parametrize(
    ("value", "style", "shown", "spoken"),
    [
        ("2027-05-22", "date", "Saturday, May 22", "Saturday May twenty second"),
        (
            "2029-01-01",
            "date",
            "Monday, January 1, 2029",
            "Monday January first, twenty twenty nine",
        ),
        ("19:05", "time", "7:05 PM", "seven oh five P M"),
        ("00:30", "time", "12:30 AM", "twelve thirty A M"),
        ("12:00", "time", "12:00 PM", "noon"),
        ("USD1.01", "money", "$1.01", "one dollar and one cent"),
        ("GBP0.50", "money", "£0.50", "fifty pence"),
        (-1200, "money", "-€1,200", "minus one thousand two hundred euros"),
        (0.1 + 0.2, "money", "€0.30", "thirty cents"),
        ("SEK12.50", "money", "12.50 SEK", "twelve point five zero S E K"),
        (2.05, "number", "2.05", "two point zero five"),
        ("AB0123C", "code", "AB0123C", "A, B, zero one two three, C"),
        ("123456", "code", "123456", "one two three, four five six"),
        ("B12", "spelled", "B12", "B, as in Bravo, one two"),
        ("morning", "time", "morning", "morning"),
        ("a\x1b[2J\nb", "text", "a [2J b", "a [2J b"),
    ],
)
def test_values_are_shown_and_spoken(value, style, shown, spoken):
    assert WORDINGS.of(value, style) == (shown, spoken)


def test_any_value_can_be_put_in_any_format():
    rng = random.Random(0)
    values = ["".join(rng.choices("0123456789-:.USDé٣ ", k=rng.randint(0, 14))) for _ in range(800)]
    for value in (*values, float("nan"), 1e300, "999999999999.999", "0001-01-01", True):
        for style in FORMATS:
            assert all(part.isprintable() for part in WORDINGS.of(value, style))


def prompt_for(template, **values):
    flow = DIALOG.replace('ask: "Where from?"', f"ask: '{template}'")
    return Caller(application=bundle(dialog_yaml=flow)).say("book", **values)


def test_optional_parts_and_doubled_brackets():
    template = "[To {destination}, ][on {date:words}, ]{{from}} [[where]]?"
    assert prompt_for(template) == "{from} [where]?"
    assert prompt_for(template, date="2027-05-08") == "On Saturday May eighth, {from} [where]?"


def test_a_template_reaches_no_attribute_and_a_value_is_no_template():
    assert prompt_for("A{seat.__class__}{seat.upper} {seat}?", seat="{date}") == "A {date}?"


@pytest.mark.parametrize(
    ("value", "style", "shown", "spoken"),
    [
        ("2027-05-22", "date", "Saturday 22 May", "Saturday the twenty second of May"),
        (
            "2003-04-01",
            "date",
            "Tuesday 1 April 2003",
            "Tuesday the first of April, two thousand and three",
        ),
        ("105.20", "money", "£105.20", "one hundred and five pounds and twenty pence"),
        ("02079460018", "code", "02079460018", "oh two oh, seven nine four six, oh oh one eight"),
        ("07700900123", "code", "07700900123", "oh seven seven oh oh, nine oh oh, one two three"),
        ("0123", "code", "0123", "zero one two three"),
    ],
)
def test_british_wordings(value, style, shown, spoken):
    assert Verbalizer(WORDINGS.today, "GBP", "en-GB").of(value, style) == (shown, spoken)
