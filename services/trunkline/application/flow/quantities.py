"""Numbers, amounts, dates and times, as conditions and limits compare them."""

import datetime
import re
from decimal import Decimal
from typing import Any, Literal, NamedTuple

_NUMBER = re.compile(
    r"(-?)(?:[A-Z]{3} ?|[$£€])?(-?(?:[0-9]{1,3}(?:,[0-9]{3}){1,9}|[0-9]{1,30})(?:\.[0-9]{1,30})?)"
)
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?:T.*)?")
_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::[0-5][0-9])?")
_MINUTES_IN_A_DAY = 24 * 60


class Quantity(NamedTuple):
    kind: Literal["number", "date", "time"]
    size: Decimal
    """A date counts days, and a time minutes. An amount's currency is left out."""


def quantity(value: Any) -> Quantity | None:
    if isinstance(value, int | float) and not isinstance(value, bool):
        size = Decimal(str(value))
        return Quantity("number", size) if size.is_finite() else None
    text = value.strip() if isinstance(value, str) else ""
    if found := _NUMBER.fullmatch(text):
        size = Decimal(found[2].replace(",", ""))
        return Quantity("number", -size if found[1] else size)
    if found := _TIME.fullmatch(text):
        return Quantity("time", Decimal(int(found[1]) * 60 + int(found[2])))
    try:
        day = datetime.date.fromisoformat(found[1] if (found := _DATE.fullmatch(text)) else "")
    except ValueError:
        return None
    return Quantity("date", Decimal(day.toordinal()))


def difference(one: Any, other: Any) -> Decimal | None:
    """None unless they are quantities of one kind."""
    first, second = quantity(one), quantity(other)
    return first.size - second.size if first and second and first.kind == second.kind else None


def shifted(value: Any, by: Decimal) -> Any:
    """A date moves by days, and a time by minutes. None for what is no quantity."""
    if (found := quantity(value)) is None:
        return None
    size = found.size + by
    if found.kind == "time":
        return "{:02}:{:02}".format(*divmod(int(size) % _MINUTES_IN_A_DAY, 60))
    if found.kind == "date":
        is_real = 1 <= size <= datetime.date.max.toordinal()
        return datetime.date.fromordinal(int(size)).isoformat() if is_real else None
    if isinstance(value, str) and value[:3].isalpha():
        return f"{value[:3]}{size:.2f}"
    return int(size) if size == int(size) else float(size)
