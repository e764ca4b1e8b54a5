"""The `limits` of a question: which values its slot may have."""

import datetime
import fnmatch
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from trunkline.application.document import Entry
from trunkline.application.flow.prompts import Prompt, read_prompt
from trunkline.application.flow.quantities import difference, quantity
from trunkline.application.flow.template import TODAY, Names, Operand, read_quantity
from trunkline.runtime.errors import shown

MAX_LIMITS, MAX_PATTERNS, MAX_PATTERN_CHARACTERS = 20, 50, 200
MAX_YEARS_TO_EXPIRY = 20
_KINDS = ("least", "most", "pattern", "expiry")
_QUANTITIES = {
    **dict.fromkeys(("number", "currency", "digits"), "number"),
    "date": "date",
    "time": "time",
}


@dataclass(frozen=True)
class Limit:
    kind: str
    say: Prompt
    bound: Operand = Operand()  # noqa: RUF009
    patterns: Sequence[str] = ()
    """For an expiry, its one layout."""

    def breach(self, value: Any, scope: Mapping[str, Any], today: str) -> str:
        """The default prompt for a value that is past it. A bound not yet known bars nothing."""
        if self.kind == "pattern":
            fits = any(fnmatch.fnmatchcase(str(value).lower(), each) for each in self.patterns)
            return "" if fits else "invalid"
        if self.kind == "expiry":
            return _expiry(str(value), self.patterns[0], datetime.date.fromisoformat(today))
        gap, found = difference(value, self.bound.value(scope)), quantity(value)
        if not (gap and found) or (gap > 0) == (self.kind == "least"):
            return ""
        low, high = ("low", "high") if found.kind == "number" else ("early", "late")
        return f"too_{low if gap < 0 else high}"


def _expiry(digits: str, layout: str, today: datetime.date) -> str:
    """A card is good to the end of its month."""
    if len(digits) != len(layout) or not digits.isdecimal():
        return "invalid"
    month, year = int(digits[:2]), int(digits[2:]) + (2000 if layout == "mmyy" else 0)
    if not 1 <= month <= 12 or year > today.year + MAX_YEARS_TO_EXPIRY:
        return "invalid"
    return "expired" if (year, month) < (today.year, today.month) else ""


def read_limits(entry: Entry, builtins: Collection[str], names: Names) -> list[Limit]:
    """`builtins` are the kinds of the slot's types."""
    if len(entry.items()) > MAX_LIMITS:
        entry.error(f'there are more "limits" than the {MAX_LIMITS} that a question may have.')
    limits = []
    for each in entry.items()[:MAX_LIMITS]:
        given = each.fields((*_KINDS, "say"))
        say = read_prompt(given["say"], names, "too_low") if "say" in given else ()
        if not (kinds := [kind for kind in _KINDS if kind in given]):
            each.error(f"a limit needs one of: {', '.join(_KINDS)}.")
        for kind in kinds:
            if kind == "pattern":
                limits.append(Limit(kind, say, patterns=_patterns(given[kind])))
            elif kind == "expiry":
                if "digits" not in builtins:
                    given[kind].error('"expiry" is for a slot of builtin:digits.')
                limits.append(Limit(kind, say, patterns=[given[kind].choice(("mmyy", "mmyyyy"))]))
            else:
                limits.append(Limit(kind, say, _bound(given[kind], builtins, names)))
    least, most = ([x.bound.literal for x in limits if x.kind == kind] for kind in _KINDS[:2])
    if any((difference(low, high) or 0) > 0 for low in least for high in most):
        entry.error('"least" is above "most", so no value can be taken.')
    return limits


def _bound(entry: Entry, builtins: Collection[str], names: Names) -> Operand:
    bound = read_quantity(entry.text(), entry, names)
    kinds = sorted({_QUANTITIES[kind] for kind in builtins if kind in _QUANTITIES})
    found = quantity("2000-01-01" if bound.path == TODAY else bound.literal)
    if not kinds:
        entry.error(f"{entry.label} is for a slot that is a number, an amount, a date or a time.")
    elif found and found.kind not in kinds:
        entry.error(f"{shown(entry.text())} is a {found.kind}, and the slot is a {kinds[0]}.")
    return bound


def _patterns(entry: Entry) -> list[str]:
    """Wildcards, unlike a regular expression, cannot be made to take exponential time."""
    patterns = [each.text().lower() for each in entry.items()]
    if not 1 <= len(patterns) <= MAX_PATTERNS or max(map(len, patterns)) > MAX_PATTERN_CHARACTERS:
        entry.error(f"give 1 to {MAX_PATTERNS} patterns of {MAX_PATTERN_CHARACTERS} characters.")
    elif any(re.search(r"[\\^$|{}()]|\]\+|\.\*", pattern) for pattern in patterns):
        entry.error(
            "a pattern is no regular expression. Write ? for a character, * for any number of "
            "them and [0-9] for one of a set, and list the alternatives."
        )
    return patterns
