import datetime
import random
import re
import zoneinfo

import pytest

from trunkline.language.grammar.builtin.pattern import automaton
from trunkline.language.lexicon import numerals

# Today is Wednesday 14 October 2026.
CASES = {
    "boolean": {
        "yeah that's right": True,
        "um yes please": True,
        "of course": True,
        "1": True,
        "no thanks": False,
        "that's not right": False,
        "of course not": False,
        "2": False,
        "maybe": ...,
        "yes no": ...,
    },
    "boolean?y=7;n=9": {"7": True, "9": False, "1": ...},
    "digits": {
        "double five oh": "550",
        "it's twenty three forty": "2340",
        "triple zero": "000",
        "one hundred twenty three": "123",
        "one one": "11",
        "0042": "0042",
    },
    "digits?length=4": {
        "twenty three forty": "2340",
        "twenty three four": "2034",
        "one two three": ...,
        "12345": ...,
    },
    "digits?minlength=2&maxlength=3": {
        "one": ...,
        "one two": "12",
        "one double two": "122",
        "double one double two": ...,
    },
    "grammar/digits": {"1 2": "12"},
    "dtmf/digits": {"12": "12", "one two": ...},
    "number": {
        "a hundred and five": "105",
        "minus three point oh two": "-3.02",
        "twelve hundred": "1200",
        "two and a half million": "2500000",
        "one point one billion": "1100000000",
        "zero": "0",
        "twenty three forty": "2340",
        "half a dozen": "6",
        "a million and a half": "1500000",
        "1*5": "1.5",
        "hundred million five six": ...,
    },
    "currency": {
        "five dollars and six cents": "USD5.06",
        "a dollar fifty": "USD1.50",
        "ninety nine cents": "USD0.99",
        "twenty three forty": "23.40",
        "two thousand euros": "EUR2000.00",
        "$5.25": "USD5.25",
        "ten pounds fifty": "GBP10.50",
        "forty": "40.00",
        "12*5": "12.50",
    },
    "date": {
        "next Tuesday": "20261020",
        "friday": "20261016",
        "wednesday": "20261014",
        "last monday": "20261005",
        "christmas eve": "????1224",
        "um tomorrow": "20261015",
        "in three weeks": "20261104",
        "May 4th": "????0504",
        "the fourth of july nineteen seventy six": "19760704",
        "march third eighty five": "19850303",
        "the twelfth": "??????12",
        "friday the thirteenth": "20261113",
        "the last monday of may": "20270531",
        "in three business days": "20261019",
        "the first of next month": "20261101",
        "june twenty twenty": "202006??",
        "february twenty ninth twenty twenty three": ...,
        "april thirty first": ...,
        "20240229": "20240229",
        "20231301": ...,
    },
    "time": {
        "a quarter to nine": "0845?",
        "half past ten at night": "1030p",
        "nine oh five a m": "0905a",
        "noon": "1200p",
        "ten to midnight": "1150p",
        "quarter to one p.m.": "1245p",
        "fourteen thirty": "1430h",
        "oh eight hundred": "0800h",
        "it's seven o'clock": "0700?",
        "1745": "1745h",
        "930": "0930?",
        "2560": ...,
        "nine seventy": ...,
    },
    "phone": {
        "my number is eight hundred five five five twelve twelve": "8005551212",
        "five five five one two one two extension nine": "5551212x9",
        "5551212*9": "5551212x9",
    },
    "alphanum?pattern=AA999AA": {
        "B as in Boston bravo double five oh c d as in dumpling": "BB550CD",
        "a for apple b one hundred twenty three double x": "AB123XX",
        "a b one two c d": ...,
    },
    r"alphanum?pattern=[A-C]\d{2,3}|\d{4}": {
        "c forty two": "C42",
        "d forty two": ...,
        "1234": "1234",
    },
    "alphanum?length=3": {"x-ray seven zulu": "X7Z"},
}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [(name, *case) for name, cases in CASES.items() for case in cases.items()],
)
def test_values(meaning, name, text, expected):
    assert meaning(text, f"builtin:{name}", today="2026-10-14") == expected


def test_any_number_that_we_can_say_is_understood(meaning):
    rng = random.Random(0)
    for number in (rng.randrange(10 ** rng.randint(1, 12)) for _ in range(150)):
        said = " ".join(rng.choice(numerals.quantity(str(number))))
        assert meaning(said, "builtin:number") == str(number), said


def test_today_is_the_date_in_the_callers_time_zone(meaning):
    def today(zone):
        return datetime.datetime.now(zoneinfo.ZoneInfo(zone)).strftime("%Y%m%d")

    for zone in ("Pacific/Kiritimati", "Pacific/Pago_Pago"):
        assert meaning("today", "builtin:date", time_zone=zone) in (
            today(zone),
            str(int(today(zone)) - 1),
        )
    assert today("Pacific/Kiritimati") > meaning(
        "today", "builtin:date", time_zone="Pacific/Pago_Pago"
    )


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("digit", 'Did you mean "builtin:digits"'),
        ("digits?lenght=4", 'no parameter "lenght"'),
        ("digits?length=0", "from 1 to 100"),
        ("digits?length=1000000", "from 1 to 100"),
        ("digits?minlength=5;maxlength=2", "above maxlength"),
        ("digits?length=4;maxlength=5", "cannot be combined"),
        ("alphanum?pattern=[A-Z", "cannot be read"),
        (r"alphanum?pattern=(\d{999}){999}", "limit"),
    ],
)
def test_a_wrong_builtin_says_why(refusal, uri, cause):
    assert cause in refusal(f"builtin:{uri}")


@pytest.mark.parametrize("seed", range(60))
def test_patterns_accept_what_re_does(seed):
    rng = random.Random(seed)

    def part(depth):
        atom = rng.choice(["B", "[BC]", r"\d", "."])
        if depth and rng.random() < 0.4:
            atom = f"({part(depth - 1)}{rng.choice(['', '|'])}{part(depth - 1)})"
        return atom + rng.choice(["", "", "?", "+", "*", "{2}", "{1,2}", "{2,}"])

    pattern = part(2) + part(1) + "C"
    machine = automaton(pattern)
    for text in ("".join(rng.choices("BC1", k=rng.randint(0, 6))) + "C" for _ in range(60)):
        states = {0}
        for c in text:
            states = {
                to for at in states for to in machine.following[at] if c in machine.characters[to]
            }
        assert bool(states & machine.ends) == bool(re.fullmatch(pattern, text)), (pattern, text)
