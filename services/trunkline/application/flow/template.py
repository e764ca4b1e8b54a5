"""The two small languages of `dialog.yaml`: prompts with placeholders, and conditions.

Both only look names up in tables of plain values, so neither can run code.
"""

import operator
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from trunkline.application.document import Entry
from trunkline.application.flow.quantities import difference, quantity, shifted
from trunkline.language.grammar.problems import suggestion
from trunkline.runtime.errors import shown

MAX_TEMPLATE_CHARACTERS = 2000
FORMATS = (
    *("text", "date", "time", "money", "number", "ordinal", "code", "spelled", "name", "email"),
    "words",
)
_PATH = r"[a-z]\w*(?:\.\w+)*"
_TOKEN = re.compile(r"\{\{|\}\}|\[\[|\]\]|\{[^{}]*\}|[][{}]|[^][{}]+")
_PLACEHOLDER = re.compile(rf"\{{\s*({_PATH})\s*(?::\s*(\w+)\s*)?\}}")
_TEST = re.compile(rf"(not\s+)?({_PATH})(?:\s*(==?|!=|[<>]=?)\s*(\S.*))?", re.IGNORECASE)
_REFERENCE = re.compile(
    rf"(\{{)?({_PATH})(?(1)\}})(?: ?([-+]) ?([0-9]{{1,9}}(?:\.[0-9]{{1,9}})?))?"
)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
TODAY = "today"


class Placeholder(NamedTuple):
    path: str
    format: str


class Stretch(NamedTuple):
    parts: Sequence[str | Placeholder]
    is_optional: bool
    """It is left out unless all its placeholders have values."""


@dataclass(frozen=True)
class Template:
    stretches: Sequence[Stretch]

    def placeholders(self) -> Iterator[Placeholder]:
        for stretch in self.stretches:
            yield from (part for part in stretch.parts if isinstance(part, Placeholder))


class Operand(NamedTuple):
    """A value as it is written, or else one that is looked up and has a number added."""

    literal: str | float = ""
    path: str = ""
    plus: Decimal | None = None

    def value(self, scope: Mapping[str, Any]) -> Any:
        found = look_up(self.path, scope) if self.path else self.literal
        return found if self.plus is None else shifted(found, self.plus)


class Test(NamedTuple):
    path: str
    other: Operand | None
    """None asks only whether there is a value."""
    is_negated: bool
    order: str = ""
    """Such as "<". Empty for equality."""

    def holds(self, scope: Mapping[str, Any]) -> bool:
        return self._is_so(look_up(self.path, scope), scope) != self.is_negated

    def _is_so(self, found: Any, scope: Mapping[str, Any]) -> bool:
        if self.other is None:
            return found is not False and has_value(found)
        other = self.other.value(scope)
        gap = difference(found, other)
        if self.order:
            return gap is not None and bool(_ORDERS[self.order](gap, 0))
        # The amount "5.00" is 5, but the code "007" is not 7.
        is_same_amount = gap == 0 and any(mark in f"{found}{other}" for mark in ".:")
        return has_value(found) and (same_value(found, other) or is_same_amount)


@dataclass(frozen=True)
class Condition:
    ways: Sequence[Sequence[Test]] = ((),)
    """It holds if all the tests of any one way do."""

    def holds(self, scope: Mapping[str, Any]) -> bool:
        return any(all(test.holds(scope) for test in way) for way in self.ways)

    @property
    def names(self) -> set[str]:
        tests = [test for way in self.ways for test in way]
        others = (test.other.path for test in tests if test.other and test.other.path)
        return {root(path) for path in (*(test.path for test in tests), *others)}


@dataclass(frozen=True)
class Names:
    """What may be mentioned at one place in the file."""

    known: Collection[str]
    sensitive: Collection[str] = ()

    def plus(self, *more: str) -> "Names":
        return Names([*self.known, *more], self.sensitive)

    def check(self, path: str, entry: Entry) -> None:
        name = root(path)
        if name in self.sensitive:
            entry.error(f"{shown(name)} is sensitive, so it can only go to the back end.")
        elif name not in self.known:
            hint = suggestion(name, self.known) or ' Name a slot, or what a step "gives".'
            entry.error(f"nothing here is called {shown(name)}.{hint}")

    def check_whole(self, entry: Entry) -> None:
        """For a name that can have no field."""
        if "." in (name := entry.text().lower()):
            entry.error(f'{shown(name)} is a field. Name all of it, or "set" a name to it first.')
        self.check(name, entry)


def root(path: str) -> str:
    return path.partition(".")[0]


def look_up(path: str, scope: Mapping[str, Any]) -> Any:
    found: Any = scope
    for key in path.split("."):
        if not isinstance(found, Mapping):
            return None
        found = found.get(key, next((v for k, v in found.items() if k.lower() == key), None))
    return found


def has_value(value: Any) -> bool:
    return value is not None and value not in ("", [], {})


def same_value(one: Any, other: Any) -> bool:
    """As a person compares them: the number 2 is the text "2", and letter case is nothing."""
    if str(one).casefold() == str(other).casefold():
        return True
    try:
        return float in (type(one), type(other)) and float(one) == float(other)
    except (TypeError, ValueError):
        return False


def read_template(entry: Entry, names: Names) -> Template:
    text = " ".join(entry.text().split())
    if len(text) > MAX_TEMPLATE_CHARACTERS:
        entry.error(f"the prompt is past the limit of {MAX_TEMPLATE_CHARACTERS:,} characters.")
        return Template([])
    stretches: list[Stretch] = []
    parts: list[str | Placeholder] = []
    is_optional = False
    for token in _TOKEN.findall(text):
        if token in ("{{", "}}", "[[", "]]"):
            parts.append(token[0])
        elif token == ("]" if is_optional else "["):
            stretches.append(Stretch(parts, is_optional))
            parts, is_optional = [], not is_optional
        elif found := _PLACEHOLDER.fullmatch(token.lower()):
            parts.append(_placeholder(found[1], found[2] or "", entry, names))
        elif token[0] in "[]{}":
            entry.error(
                f"{shown(token)} is out of place. Write {{name}}, {{name:format}} or [an optional "
                "part], or double a bracket to mean itself."
            )
        else:
            parts.append(token)
    if is_optional:
        entry.error('a "[" is never closed. Add the "]".')
    return Template([*stretches, Stretch(parts, False)])


def _placeholder(path: str, style: str, entry: Entry, names: Names) -> Placeholder:
    names.check(path, entry)
    if style and style not in FORMATS:
        hint = suggestion(style, FORMATS) or f" There are: {', '.join(FORMATS)}."
        entry.error(f"there is no format {shown(style)}.{hint}")
    return Placeholder(path, style)


def read_condition(entry: Entry, names: Names) -> Condition:
    text = " ".join(entry.text().split())
    if len(text) > MAX_TEMPLATE_CHARACTERS:
        entry.error(f"the condition is past the limit of {MAX_TEMPLATE_CHARACTERS:,} characters.")
        return Condition()
    return Condition(
        [[_test(part, entry, names) for part in _split(way, "and")] for way in _split(text, "or")]
    )


def _split(text: str, word: str) -> list[str]:
    """At each use of the word that is outside quotes."""
    return re.split(rf' {word} (?=(?:[^"]*"[^"]*")*[^"]*$)', text, flags=re.IGNORECASE)


def _test(text: str, entry: Entry, names: Names) -> Test:
    found = _TEST.fullmatch(text)
    if not found:
        entry.error(
            f"{shown(text)} is not a condition. Write NAME, not NAME, or NAME and a value "
            "with =, !=, <, <=, > or >= between. Join them by and or or."
        )
        return Test("", None, False)
    names.plus(TODAY).check(found[2].lower(), entry)
    path, is_negated = found[2].lower(), bool(found[1]) != (found[3] == "!=")
    if found[3] in _ORDERS:
        return Test(path, read_quantity(found[4], entry, names), is_negated, found[3])
    return Test(path, read_operand(found[4], entry, names) if found[4] else None, is_negated)


def read_operand(text: str, entry: Entry, names: Names) -> Operand:
    """Words mean themselves, so a name needs its braces."""
    found = _REFERENCE.fullmatch(text.lower())
    return _reference(found, entry, names) if found and found[1] else Operand(text.strip("\"'"))


def read_quantity(text: str, entry: Entry, names: Names) -> Operand:
    """No word is a quantity, so a name can do without its braces."""
    if quantity(literal := text.strip("\"'")):
        return Operand(literal)
    if found := _REFERENCE.fullmatch(text.lower()):
        return _reference(found, entry, names)
    entry.error(
        f"{shown(text)} cannot be compared. Write a number, a date as 2027-05-31, a time as 17:30, "
        'or a name, as in "today + 30".'
    )
    return Operand()


def _reference(found: re.Match[str], entry: Entry, names: Names) -> Operand:
    names.plus(TODAY).check(found[2], entry)
    return Operand(path=found[2], plus=Decimal(found[3] + found[4]) if found[3] else None)
