"""The classes within dates and times: months, weekdays, and numbers by their role.

The roles are table 1 of Luo and Franz. There each word of "twenty first" is a token; here the
whole number is one member of its class, so "twenty twelfth" cannot be heard.
"""

from collections.abc import Sequence

from trunkline.language.lexicon.numerals import as_ordinal, cardinal, pair
from trunkline.training.language.classes import WordClass, Words, even_class

DATE, TIME = "builtin:date", "builtin:time"
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_YEARS = range(2000, 2050)


def name_classes() -> list[WordClass]:
    return [
        even_class(token, ([name] for name in names.split()))
        for token, names in (("[month]", _MONTHS), ("[weekday]", _WEEKDAYS))
    ]


class NumberRoles:
    def __init__(self) -> None:
        days = [cardinal(day) for day in range(1, 32)]
        years = [cardinal(year, with_and) for year in _YEARS for with_and in (False, True)]
        years += [("twenty", *pair(str(year)[2:])) for year in _YEARS if year % 100 > 9]
        self._year = even_class("@DATEYEAR", years)
        self._ordinal = even_class("@DATEORD", map(as_ordinal, days))
        self._cardinal = even_class("@DATECAR", days)
        self._hour = even_class("@TIMEHOUR", days[:12])
        self._minute = even_class("@TIMEMIN", (pair(f"{minute:02}") for minute in range(1, 60)))

    @property
    def classes(self) -> list[WordClass]:
        return [self._year, self._ordinal, self._cardinal, self._hour, self._minute]

    def allowed(self, kind: str, before: Sequence[str], after: Words) -> list[WordClass]:
        """The roles open to a number in a date or a time, given the tokens before it there."""
        if kind == TIME:
            is_minute = before[-1:] == [self._hour.token]
            return [self._minute if is_minute else self._hour]
        counts_periods = any(word.rstrip("s") in ("day", "week", "month") for word in after[1:2])
        return [self._year, self._ordinal, *([] if counts_periods else [self._cardinal])]
