"""Ranges of dates and of times, as grammars give them and as applications get them."""

import datetime
import random

import pytest

from trunkline.language.grammar.sampling import Sampler
from trunkline.language.understanding.ranges import in_hours, minutes_outside
from trunkline.language.understanding.slot_types import builtin_type

TODAY = datetime.date(2026, 10, 14)  # A Wednesday.
CASES = {
    "daterange": """
        next week = 20261019-20261025; sometime this week = 20261012-20261018;
        the week after next = 20261026-20261101; early next week = 20261019-20261021;
        the end of the month = 20261021-20261031; the start of the month = 20261101-20261110;
        towards the end of next month = 20261121-20261130; mid-November = ????1111-????1120;
        the middle of next week = 20261020-20261022; the end of the week = 20261015-20261018;
        this weekend = 20261017-20261018; next weekend = 20261024-20261025;
        last month = 20260901-20260930; in February = ????0201-????0228;
        February 2028 = 20280201-20280229; next year = 20270101-20271231;
        later this week = 20261015-20261018; the rest of the month = 20261014-20261031;
        the first week of December = ????1201-????1207;
        the week of November 4th = 20261102-20261108;
        tomorrow = 20261015-20261015; same day = 20261014-20261014; May fourth = ????0504-????0504;
        between Monday and Wednesday = 20261019-20261021; Monday to Friday = 20261019-20261023;
        Thursday or Friday = 20261015-20261016; Monday or Friday = ...;
        Thursday to Friday next week = 20261022-20261023;
        from the third to the fifth of May = ????0503-????0505; May 3-5 = ????0503-????0505;
        December twenty eighth through the third = ????1228-????0103;
        from tomorrow until the twentieth = 20261015-20261020;
        between March and May = ????0301-????0531; 3/4/2027 to 3/9/2027 = 20270304-20270309;
        from May 5 2027 to May 1 2027 = ...; after Friday = 20261017-; before Friday = -20261015;
        by the end of the month = -20261031; any day after the twentieth = ??????21-;
        Friday or later = 20261016-; since Monday = 20261012-; since March = 20260301-;
        in the next three days = 20261014-20261017; within a week = 20261014-20261021;
        the next couple of weeks = 20261014-20261028; the last 30 days = 20260914-20261014;
        as soon as possible = 20261014-; any day next week is fine = 20261019-20261025;
        any day = -; it doesn't matter = -; whenever = -; 20270304*20270309 = 20270304-20270309;
        April thirty first = ...; after lunch = ...""",
    "daterange?language=en-GB": """
        3/4/2027 to 9/4/2027 = 20270403-20270409; within a fortnight = 20261014-20261028;
        week commencing the 2nd of November = 20261102-20261108;
        at the weekend = 20261017-20261018""",
    "timerange": """
        between two and four = 0200?-0400?; twelve to four = 1200?-0400?; ten to two = 1000?-0200?;
        from nine thirty till eleven = 0930?-1100?; between two and four p.m. = 0200p-0400p;
        eleven to one in the afternoon = 1100a-0100p; nine a.m. to five = 0900a-0500p;
        between noon and three = 1200p-0300p; ten to noon = 1000a-1200p; 2-4pm = 0200p-0400p;
        9am-5pm = 0900a-0500p; 14:00-16:30 = 1400h-1630h; 8 - 10 am = 0800a-1000a;
        in the evening between six and eight = 0600p-0800p; after two but before five = 0200?-0500?;
        after lunch = 0100p-; before noon = -1200p; any time after 3 pm = 0300p-; by five = -0500?;
        no later than ten thirty = -1030?; four or later = 0400?-; in the morning = 0600a-1159a;
        late afternoon = 0300p-0500p; around three p.m. = 0230p-0330p; at three = 0300?-0300?;
        a quarter to four = 0345?-0345?; twenty to four = 0340?-0340?; any time = -;
        I don't mind = -; 0900*1700 = 0900?-1700h; next week = ...""",
    "timerange?language=en-GB": "half two to four = 0230?-0400?; after half five = 0530?-",
}


def span(text):
    return {end: part for end, part in zip(("from", "to"), text.split("/"), strict=True) if part}


@pytest.mark.parametrize("kind", CASES)
def test_a_range_has_both_ends_included_and_an_open_end_left_out(meaning, kind):
    pairs = [case.strip().split(" = ") for case in CASES[kind].split(";")]
    wanted = {text: ... if ends == "..." else span(ends.replace("-", "/")) for text, ends in pairs}
    got = {text: meaning(text, f"builtin:{kind}", today=TODAY.isoformat()) for text in wanted}
    assert got == wanted


@pytest.mark.parametrize(
    ("words", "dates", "ends"),
    [
        ("october", "future", "2026-10-01/2026-10-31"),
        ("march", "future", "2027-03-01/2027-03-31"),
        ("march", "past", "2026-03-01/2026-03-31"),
        ("september", "nearest", "2026-09-01/2026-09-30"),
        ("december twentieth to january third", "past", "2025-12-20/2026-01-03"),
        ("thursday to friday", "past", "2026-10-08/2026-10-09"),
        ("monday to friday", "future", "2026-10-19/2026-10-23"),
        ("after the tenth", "future", "2026-11-11/"),
        ("after the tenth", "past", "2026-10-11/"),
        ("last week", "future", "2026-10-05/2026-10-11"),
        ("any day", "past", "/"),
    ],
)
def test_a_slot_gets_whole_dates(words, dates, ends):
    assert builtin_type("builtin:daterange").value(tuple(words.split()), TODAY, dates) == span(ends)


@pytest.mark.parametrize(
    ("words", "date"),
    [
        ("october thirteenth", "2026-10-13"),
        ("january fifth", "2027-01-05"),
        ("monday", "2026-10-12"),
        ("friday", "2026-10-16"),
        ("next monday", "2026-10-19"),
        ("the tenth", "2026-10-10"),
    ],
)
def test_a_date_can_be_the_nearest(words, date):
    assert builtin_type("builtin:date").value(tuple(words.split()), TODAY, "nearest") == date


@pytest.mark.parametrize("dates", ["future", "past", "nearest"])
def test_whatever_is_said_the_ends_are_in_order(dates):
    kind, rng = builtin_type("builtin:daterange"), random.Random(dates)
    values = [
        kind.value(tuple(text.split()), TODAY + datetime.timedelta(rng.randrange(900)), dates)
        for text in Sampler(kind.grammar).sentences(120)
    ]
    closed = [value for value in values if value and len(value) == 2]
    assert len(closed) > 20
    assert all(value["from"] <= value["to"] for value in closed)


def test_the_hours_settle_the_half_of_the_day():
    assert in_hours(span("12:00?/04:00?"), 6, 22) == [span("12:00/16:00")]
    assert in_hours(span("09:00?/05:00?"), 6, 22) == [span("09:00/17:00")]
    assert in_hours(span("08:00?/"), 6, 22) == [span("08:00/"), span("20:00/")]


@pytest.mark.parametrize(
    ("wanted", "offered", "fits"),
    [
        ("14:00/16:00", "16:00", True),
        ("14:00/16:00", "2026-10-19T16:01", False),
        ("14:00/16:00", span("12:00/15:00"), True),
        ("14:00/16:00", span("12:00/14:00"), False),
        ("22:00/02:00", "01:00", True),
        ("13:00/", "09:00", False),
        ("/2026-10-19", "2026-10-19T16:00", True),
        ("2026-10-20/", "2026-10-19", False),
        ("2026-10-20/", None, False),
    ],
)
def test_what_fits_a_range(wanted, offered, fits):
    assert (minutes_outside(span(wanted), offered) == 0) == fits
