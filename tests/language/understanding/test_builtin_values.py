import datetime

import pytest

from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.builtin_values import normal_value, past_midnight

TODAY = datetime.date(2026, 10, 14)  # A Wednesday.


def date_of(client, text, dates):
    match = client.parse(text, "builtin:date", today=TODAY.isoformat()).match
    return normal_value("date", match.interpretation, match.text.split(), TODAY, dates)


@pytest.mark.parametrize(
    ("text", "future", "past", "birth"),
    [
        ("March third", "2027-03-03", "2026-03-03", None),
        ("March third forty five please", "2045-03-03", "1945-03-03", "1945-03-03"),
        ("3/3/45", "2045-03-03", "1945-03-03", "1945-03-03"),
        ("030345", "2045-03-03", "1945-03-03", "1945-03-03"),
        ("December third twenty six", "2026-12-03", "1926-12-03", "1926-12-03"),
        ("March third oh five", "2005-03-03", "2005-03-03", "2005-03-03"),
        ("March third twenty forty five", "2045-03-03", None, None),
        ("03032045", "2045-03-03", None, None),
        ("03041952", "1952-03-04", "1952-03-04", "1952-03-04"),
        ("March third eighteen fifty", "1850-03-03", "1850-03-03", None),
        ("March nineteen eighty", None, None, None),
        ("tomorrow", "2026-10-15", None, None),
        ("Friday please", "2026-10-16", "2026-10-09", None),
        ("next Friday", "2026-10-23", None, None),
        ("Tuesday October twentieth", "2026-10-20", None, None),
        ("Monday September twenty eighth", None, "2026-09-28", None),
        ("Monday the twenty eighth", None, "2026-09-28", None),
        ("Friday the thirteenth", "2026-11-13", None, None),
        ("Friday March third forty five", "2045-03-03", None, None),
    ],
)
def test_a_date_lies_where_its_slot_looks(local, text, future, past, birth):
    found = [date_of(local, text, dates) for dates in ("future", "past", "birth")]
    assert found == [future, past, birth]


@pytest.mark.parametrize(
    ("text", "date", "time", "moved"),
    [
        ("tonight at midnight", "2026-10-14", "00:00", "2026-10-15"),
        ("tonight at 1 am", "2026-10-14", "01:00", "2026-10-15"),
        ("Friday night at half past midnight", "2026-10-16", "00:30", "2026-10-17"),
        ("", "2026-10-14", "00:00", "2026-10-15"),
        ("tonight at eleven pm", "2026-10-14", "23:00", None),
        ("tonight at one", "2026-10-14", "01:00?", None),
        ("Friday at 1 am", "2026-10-16", "01:00", None),
    ],
)
def test_a_nights_small_hours_are_the_next_days(text, date, time, moved):
    values = {"day": date, "at": time, "guests": 2}
    assert past_midnight(values, spoken_words(text), TODAY) == ({"day": moved} if moved else {})
