"""A grammar ready for use: its network, and what the network's labels stand for."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from trunkline.language.grammar.special_rules import WHOLE_PREFIX, Wildcard, wildcard
from trunkline.language.network import Network

GARBAGE = "garbage:"
"""The import that a filler stands in for."""
SLOT_PREFIX = "slot:"
BUILTIN_PREFIX = "builtin:"


def is_builtin(name: str) -> bool:
    return name.lower().startswith(BUILTIN_PREFIX)


def is_import(uri: str) -> bool:
    """Whether a reference is bound with each request, and so is to no file."""
    return is_builtin(uri) or uri.lower().startswith(SLOT_PREFIX)


@dataclass(frozen=True, eq=False)
class Scope:
    """What the tags of one file share."""

    file: str
    prelude: str
    """The global tags."""
    is_sisr: bool
    """The file declares SISR, and so gets its default assignment and its strictness."""


class RuleInfo(NamedTuple):
    name: str
    """As in `rules.name`."""
    label: str
    """As the parse tree shows it."""
    scope: Scope

    @property
    def is_whole(self) -> bool:
        return self.name.startswith(WHOLE_PREFIX) and is_builtin(self.scope.file)


class TagInfo(NamedTuple):
    text: str
    line: int
    is_script: bool


@dataclass(frozen=True, eq=False)
class CompiledGrammar:
    name: str
    network: Network
    rules: Sequence[RuleInfo | None]
    """None for a rule that the compiler made up, which a parse does not show."""
    tags: Sequence[TagInfo]
    places: Mapping[str, tuple[str, int]]
    """The file and line at which each word and import first appears."""
    language: str
    is_spotting: bool = False
    is_builtin: bool = False
    warnings: Sequence[str] = ()
    serial: int = field(default_factory=itertools.count().__next__)
    """Lets a cache name this grammar without keeping it alive."""
    index: dict[int, Any] = field(default_factory=dict)
    """The matcher's view of each state, filled as it is needed."""
    ahead: dict[int, Any] = field(default_factory=dict)
    """The same, of what may follow a call."""

    def place(self, word: str) -> str:
        return "{}:{}".format(*self.places.get(word, (self.name, 1)))

    @functools.cached_property
    def wildcards(self) -> Mapping[int, tuple[Wildcard, int]]:
        """By the start of each rule that takes words it does not list: those, and its end."""
        return {
            start: (found, end)
            for rule, (start, end) in zip(self.rules, self.network.rules, strict=True)
            if rule and self.is_builtin and (found := wildcard(rule.name))
        }

    @property
    def size_bytes(self) -> int:
        """A rough figure, for caches."""
        return 4000 + 100 * len(self.network.kind) + 200 * (len(self.places) + len(self.tags))


@dataclass(frozen=True, eq=False)
class BoundGrammar:
    """A grammar with the built-ins and lists that it imports."""

    grammar: CompiledGrammar
    imports: Mapping[str, CompiledGrammar] = field(default_factory=dict)
