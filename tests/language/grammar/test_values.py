"""Amounts, codes, dates and times, as callers say and type them in American and British English."""

import datetime
import random

import pytest

from testkit.grammars import abnf_text
from trunkline.language.lexicon import numerals
from trunkline.language.lexicon.normalize import spoken_words
from trunkline_client import Grammar

TODAY = "2026-10-14"  # A Wednesday.
BRITISH = "?language=en-GB"
CASES = {
    "currency": """
        twelve hundred fifty = 1250.00; two hundred fifty = 250.00;
        three thousand twenty = 3020.00; a hundred twenty five = 125.00;
        one hundred twenty five fifty = 125.50; $1,250.50 = USD1250.50;
        twelve hundred fifty dollars and ten cents = USD1250.10;
        two hundred and ten cents = USD2.10; 197 cents = USD1.97; five and ten cents = 5.10;
        $ 800 = USD800.00; $1.25 million = USD1250000.00; $5k = USD5000.00; USD 50 = USD50.00;
        -$40 = ...; two and a half grand = 2500.00; fifty k = 50000.00; a penny = USD0.01;
        1,250 = 1250.00""",
    "currency" + BRITISH: """
        twelve pounds fifty = GBP12.50; fifty p = GBP0.50; 99p = GBP0.99; £7.05 = GBP7.05;
        a pound and one penny = GBP1.01; ten quid = GBP10.00; a fiver = GBP5.00;
        two hundred and six pounds and nought five pence = GBP206.05; five dollars = USD5.00""",
    "number": "-1 = -1; -9.25 = -9.25; it's -1,200 = -1200; 10k = 10000",
    "digits": """
        forty two thousand = 42000; two thousand five = 2005; one hundred five = 105;
        twelve hundred fifty = 1250; twelve hundred five = 1205; a thousand = 1000;
        nine nine forty two thousand = 9942000; five million two = 5000002;
        eight hundred five five five = 800555; double five nought treble two = 550222""",
    "digits?length=5": "forty five thousand two hundred seventeen = 45217; two thousand = ...",
    "phone" + BRITISH: """
        oh seven seven double oh nine hundred one two three = 07700900123;
        oh two oh seven nine four six treble nought one = 02079460001;
        oh eight hundred double one double one = 08001111; +44 (0)20 7946 0018 = 442079460018;
        (020) 7946 0018 = 02079460018; my number is 07700 900123 = 07700900123""",
    "alphanum": """
        B as in boy, four, capital K = B4K; B as in dumpling, 4, K = B4K;
        lower case a seven = A7; B as in boy four wibble K = ...; Y as in New York two = Y2;
        S for San Francisco oh one = S01""",
    "time": """
        ten to twelve in the morning = 1150a; ten to twelve at night = 1150p; 00:35 = 0035h;
        quarter to twelve in the evening = 1145p; five to twelve a.m. = 1155a; 0:05 = 0005h;
        ten to twelve in the afternoon = 1150a; ten to one in the morning = 1250a;
        00:00 = 0000h; twelve thirty in the morning = 1230a; twelve in the afternoon = 1200p;
        5.30pm = 0530p; twelve in the evening = 1200a; ten past midnight = 1210a;
        ten to noon = 1150a; 5p = 0500p; midnight tonight = 1200a; tonight at midnight = 1200a;
        noon at night = ...; 17.45 = 1745h; eight a.m. in the evening = ...;
        fifteen thirty a.m. = ...; fifteen thirty p.m. = 1530h; 17:45:00 = 1745h;
        at 8:05 AM, please = 0805a; 17h30 = 1730h; after lunch = ...; 7:00:05 pm = 0700p;
        one o'clock lunchtime = 0100p; 24:30 = ...""",
    "time" + BRITISH: """
        half seven = 0730?; half twelve at night = 1230a; nought nine thirty = 0930h""",
    "date": """
        Monday October twentieth twenty twenty six = ...; Monday October twentieth = ...;
        Tuesday October twentieth = ????1020; October twentieth, Monday = ...;
        Monday the 20th = ...; Monday the second of next month = 20261102;
        Friday the second of next month = ...; next Tuesday the twentieth = 20261020;
        tomorrow the fifteenth = 20261015; tomorrow Friday = ...;
        Saturday March third forty five = 19450303; Tue, Oct 20 = ????1020; Feb 3 = ????0203;
        Mar. 3rd '85 = 19850303; 2027 March 9 = 20270309; on 5/12, please = ????0512;
        2027-03-09 = 20270309; 2027/3/9 = 20270309; 3-4-1952 = 19520304; 1-2-1952 = 19520102;
        03.04.1952 = 19520304; 12/25/26 = 20261225; 9-Mar-2027 = 20270309; 13/1/2027 = ...;
        22/04 = ...; 15 = ??????15; 1 2 1952 = 19520102; 03041952 = 19520304;
        030452 = 19520304; 030419 = ...; 02301952 = ...;
        oh three oh four one nine five two = 19520304; 27th of the 9th 1979 = 19790927;
        I was born on March fourth nineteen fifty two = 19520304;
        January first double oh = 20000101; the end of this month = 20261031;
        end of next month = 20261130; the end of the month = 20261031;
        the last day of February = 20270228; the end of March = ????0331;
        the end of the year = 20261231; the beginning of next month = 20261101;
        in two weeks' time = 20261028""",
    "date" + BRITISH: """
        27th of the 9th 1979 = 19790927; 5/12 = ????1205; 3/4/1952 = 19520403; 20/1 = ????0120;
        03041952 = 19520403; 19520403 = 19520403; 19051917 = 19170519; 12/25/2026 = ...;
        eighteen five nineteen forty six = 19460518; oh three oh four fifty two = 19520403;
        20/1/2020 = 20200120; 25 = ??????25; March fourth = ????0304; 0704 1996 = 19960407;
        a week on Friday = 20261023; Friday week = 20261023; a fortnight today = 20261028""",
}
EVERY_CASE = [
    (name, *case.strip().split(" = ")) for name, cases in CASES.items() for case in cases.split(";")
]


@pytest.mark.parametrize(("name", "text", "expected"), EVERY_CASE)
def test_value(meaning, name, text, expected):
    expected = ... if expected == "..." else expected
    assert meaning(text, f"builtin:{name}", today=TODAY) == expected
    # An application reads typed text aloud before its slots see it.
    assert meaning(" ".join(spoken_words(text)), f"builtin:{name}", today=TODAY) == expected


def test_a_whole_number_is_the_same_as_money_and_as_digits(meaning):
    rng = random.Random(0)
    for _ in range(120):
        digits = str(rng.randint(1, 9)) + "".join(rng.choices("00012345", k=rng.randint(2, 8)))
        said = " ".join(rng.choice(numerals.quantity(digits)))
        assert meaning(said, "builtin:currency") == f"{digits}.00", said
        assert meaning(said, "builtin:digits") == digits, said
        typed = " ".join(spoken_words(f"it's {digits[:4]}", as_amounts=True))
        assert meaning(typed, "builtin:currency") == f"{digits[:4]}.00", typed


@pytest.mark.parametrize(("locale", "order"), [("", "{1}_{0}_{2}"), (BRITISH, "{0}_{1}_{2}")])
def test_any_date_in_figures_is_read_in_the_locales_order(meaning, locale, order):
    rng = random.Random(0)
    for _ in range(60):
        date = datetime.date(1920, 1, 1) + datetime.timedelta(rng.randrange(40_000))
        width = rng.choice((1, 2))
        text = order.format(f"{date.day:0{width}}", f"{date.month:0{width}}", date.year)
        text = text.replace("_", rng.choice(["/", "-", ".", *[""] * (width - 1)]))
        for way in (text, " ".join(spoken_words(text))):
            assert meaning(way, f"builtin:date{locale}") == f"{date:%Y%m%d}", way


def test_minutes_to_the_hour_keep_the_half_of_the_day_that_was_said(meaning):
    for hour in range(1, 13):
        for words, half in (("in the morning", "a"), ("a.m.", "a"), ("p.m.", "p")):
            said = f"ten to {numerals.UNITS[hour]} {words}"
            assert meaning(said, "builtin:time") == f"{hour - 1 or 12:02}50{half}", said


def abnf(language, rules):
    text = abnf_text(rules).replace("language en;", f"language {language};")
    return Grammar.from_content(text, name="g.gram")


def test_a_grammars_language_is_that_of_the_builtins_it_includes(meaning):
    for language, date in (("en-GB", "????1205"), ("en_ie", "????1205"), ("en-US", "????0512")):
        assert meaning("by 5/12", abnf(language, "$main = by $<builtin:date>;")) == date


def test_a_requests_language_holds_where_the_grammar_names_no_region(meaning):
    rules = "$main = $<builtin:date>;"
    for grammar, date in (
        ("builtin:date", "????1205"),
        (abnf("en", rules), "????1205"),
        (abnf("en-US", rules), "????0512"),
        ("builtin:date?language=en-US", "????0512"),
    ):
        assert meaning("5/12", grammar) == "????0512"
        assert meaning("5/12", grammar, language="en-GB") == date


def test_a_hesitation_is_no_digit_and_a_correction_gives_no_value(meaning):
    for name in ("digits", "digits?length=4", "phone", "alphanum"):
        assert meaning("one two uh three um four", f"builtin:{name}") == "1234"
        assert meaning("one two three no four", f"builtin:{name}") is ...


def test_decoys_hide_no_words_of_a_larger_grammar(meaning):
    assert meaning("hello yes", abnf("en", "$main = $GARBAGE $<builtin:boolean> $GARBAGE;")) is True


def test_the_builtins_are_only_english(refusal):
    assert "Write en-US or en-GB" in refusal("builtin:date?language=es")


def test_a_long_sentence_of_a_recursive_rule_has_its_value(meaning):
    digits = "".join(random.Random(0).choices("0123456789", k=256))
    assert meaning(digits, "builtin:digits") == digits
    assert meaning(" ".join(numerals.digit_by_digit(digits)[0]), "builtin:digits") == digits
    for rule in ("$main $x {out=rules.main+1}", "$x $main {out=rules.main+1}"):
        counting = abnf("en", f"$main = $x {{out=1}} | {rule}; $x = x;")
        # A quadratic parse of this would pass the matcher's limit on steps.
        assert meaning("x " * 1500, counting) == 1500
