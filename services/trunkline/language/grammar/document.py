"""A grammar file as a tree. Every format is read into this one shape."""

import math
import re
from dataclasses import dataclass, field
from typing import Literal

from trunkline.language.grammar.compiled import is_builtin
from trunkline.language.grammar.limits import MAX_REPEAT
from trunkline.language.grammar.problems import Problems
from trunkline.runtime.errors import shown


@dataclass(slots=True)
class Token:
    text: str
    line: int


@dataclass(slots=True)
class Tag:
    text: str
    line: int


@dataclass(slots=True)
class Series:
    """One after another. With no items, it is SRGS's NULL."""

    items: list["Expansion"]


@dataclass(slots=True)
class Choice:
    """One of the items. With no items, it is SRGS's VOID."""

    items: list["Expansion"]
    weights: list[float]


@dataclass(slots=True)
class Repeat:
    item: "Expansion"
    least: int
    most: int | None
    probability: float | None = None


@dataclass(slots=True)
class Reference:
    uri: str
    """Empty for a rule of the same file."""
    rule: str
    """Empty for the root rule."""
    line: int
    media_type: str = ""


@dataclass(slots=True)
class Garbage:
    pass


Expansion = Token | Tag | Series | Choice | Repeat | Reference | Garbage
Format = Literal["xml", "abnf", "jsgf", "list"]
SPECIAL_RULES = ("NULL", "VOID", "GARBAGE")
LITERAL_TAGS = "semantics/1.0-literals"


@dataclass(slots=True)
class Rule:
    name: str
    body: Expansion
    is_public: bool
    line: int


@dataclass
class Document:
    name: str
    format: Format
    problems: Problems
    mode: str = "voice"
    language: str = ""
    root: str = ""
    root_line: int = 1
    tag_format: str = ""
    base: str = ""
    rules: dict[str, Rule] = field(default_factory=dict)
    global_tags: list[Tag] = field(default_factory=list)
    lexicons: list[Reference] = field(default_factory=list)
    imports: list[Reference] = field(default_factory=list)
    """JSGF's imports: a grammar's dotted name, and a rule or `*`."""

    def error(self, line: int, message: str) -> None:
        self.problems.add(self.name, line, message)

    def define(self, rule: Rule) -> None:
        if rule.name in SPECIAL_RULES:
            self.error(rule.line, f"the name {rule.name} is reserved. Rename this rule.")
        elif rule.name in self.rules:
            first = self.rules[rule.name].line
            self.error(
                rule.line,
                f"rule {shown(rule.name)} is already defined on line {first}. Rename one.",
            )
        else:
            self.rules[rule.name] = rule

    def set_mode(self, mode: str, line: int) -> None:
        if mode.lower() in ("voice", "dtmf"):
            self.mode = mode.lower()
        else:
            self.error(line, f'the mode is {shown(mode)}. Write "voice" or "dtmf".')

    def weight(self, text: str, line: int) -> float:
        value = _number(text)
        if value is None or value > 1e15:
            self.error(line, f"the weight {shown(text)} is not a positive number such as 2 or 0.5.")
        return 1.0 if value is None else value

    def repeat(self, item: Expansion, counts: str, probability: str | None, line: int) -> Expansion:
        match = re.fullmatch(r"\s*([0-9]{1,18})\s*(-\s*([0-9]{0,18}))?\s*", counts)
        if not match:
            self.error(line, f'the repeat {shown(counts)} is not like "3", "0-1" or "1-".')
            return item
        least = int(match[1])
        most = least if not match[2] else int(match[3]) if match[3] else None
        chance = None if probability is None else _number(probability)
        if max(least, most or 0) > MAX_REPEAT:
            self.error(
                line,
                f"the repeat {shown(counts)} is past the limit of {MAX_REPEAT}. "
                'For any number of times, write "1-".',
            )
        elif most is not None and most < least:
            self.error(
                line, f"the repeat {shown(counts)} runs backwards. Put the smaller count first."
            )
        elif probability is not None and (chance is None or chance > 1):
            self.error(line, f"the repeat probability {shown(probability)} must be from 0 to 1.")
        else:
            return Repeat(item, least, most, chance)
        return item


def special(name: str) -> Expansion:
    return Series([]) if name == "NULL" else Choice([], []) if name == "VOID" else Garbage()


def series(items: list[Expansion]) -> Expansion:
    return items[0] if len(items) == 1 else Series(items)


def reference(uri: str, line: int, media_type: str = "") -> Reference:
    """From a URI with an optional `#rule`. A built-in's parameters may hold a `#` of their own."""
    uri = uri.strip()
    file, _, rule = (uri, "", "") if is_builtin(uri) else uri.partition("#")
    return Reference(file, rule, line, media_type)


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) and value >= 0 else None
