"""A pattern of letters and digits, as an automaton with a state for each character's place."""

import re
import string
from dataclasses import dataclass

from trunkline.runtime.errors import GrammarError, shown

DIGITS, LETTERS = frozenset(string.digits), frozenset(string.ascii_uppercase)
MAX_PLACES, MAX_LINKS, MAX_CHARACTERS = 400, 2000, 500
_MAX_DEPTH = 20
_MASK = {"A": "[A-Z]", "L": "[A-Z]", "9": r"\d", "D": r"\d", "N": r"\d", "#": r"\d", "X": "."}
_COUNT = re.compile(r"\{([0-9]{1,9})(,([0-9]{0,9}))?\}|[?*+]")
_CLASS = re.compile(r"\[(\^?)((?:\\d|\\w|[A-Za-z0-9]-[A-Za-z0-9]|[A-Za-z0-9])+)\]")


@dataclass
class Automaton:
    """State 0 is the start. Entering state `s` takes one of `characters[s]`."""

    characters: list[frozenset[str]]
    following: list[set[int]]
    ends: set[int]


def automaton(pattern: str) -> Automaton:
    """From a regular expression, or from a mask such as `AA999AA`."""
    if len(pattern) > MAX_CHARACTERS:
        raise GrammarError(f"the pattern is longer than the limit of {MAX_CHARACTERS} characters.")
    if set(pattern.upper()) <= {*_MASK, *"|- "}:
        pattern = "".join(_MASK.get(character, character) for character in pattern.upper())
    return _Parser(pattern.removeprefix("^").removesuffix("$")).parse()


class _Parser:
    """Each method takes the states that may come before its part, and returns those that end it."""

    def __init__(self, pattern: str) -> None:
        self._pattern, self._at, self._atoms = pattern, 0, 0
        self._result = Automaton([frozenset()], [set()], set())

    def parse(self) -> Automaton:
        self._result.ends = self._choice({0}, 0) - {0}
        if self._at < len(self._pattern) or not self._result.ends:
            raise self._unexpected()
        if sum(map(len, self._result.following)) > MAX_LINKS:
            raise GrammarError("the pattern has too many optional parts. Simplify it.")
        return self._result

    def _choice(self, before: set[int], depth: int) -> set[int]:
        ends: set[int] = set()
        last = before
        while self._at < len(self._pattern) and self._pattern[self._at] != ")":
            if self._pattern[self._at] == "|":
                ends, last, self._at = ends | last, before, self._at + 1
            else:
                last = self._repeated(last, depth)
        return ends | last

    def _repeated(self, before: set[int], depth: int) -> set[int]:
        start, first_new = self._at, len(self._result.characters)
        last = self._atom(before, depth)
        count = _COUNT.match(self._pattern, self._at)
        if not count:
            return last
        least, most = {"?": (0, 1), "*": (0, None), "+": (1, None)}.get(count[0]) or (
            int(count[1]),
            int(count[1]) if not count[2] else int(count[3]) if count[3] else None,
        )
        if most is not None and most < max(least, 1):
            raise self._unexpected()
        ends, previous = set() if least else set(before), before
        for done in range(1, max(least, most or 1)):
            ends |= last if done >= least else set()
            self._at, first_new = start, len(self._result.characters)
            previous, last = last, self._atom(last, depth)
        if most is None:
            openings = {
                s for state in previous for s in self._result.following[state] if s >= first_new
            }
            for state in last:
                self._result.following[state] |= openings
        self._at = count.end()
        return ends | last

    def _atom(self, before: set[int], depth: int) -> set[int]:
        self._atoms += 1
        if self._atoms > MAX_PLACES or depth > _MAX_DEPTH:
            raise GrammarError(
                f"the pattern is past the limit of {MAX_PLACES} places, or {_MAX_DEPTH} levels."
            )
        rest = self._pattern[self._at :]
        if rest[0] == "(":
            self._at += 3 if rest.startswith("(?:") else 1
            last = self._choice(before, depth + 1)
            if self._at == len(self._pattern):
                raise self._unexpected()
            self._at += 1
            return last
        if rest[0] in "- ":
            self._at += 1
            return before
        state = len(self._result.characters)
        self._result.characters.append(self._characters(rest))
        self._result.following.append(set())
        for earlier in before:
            self._result.following[earlier].add(state)
        return {state}

    def _characters(self, rest: str) -> frozenset[str]:
        written = _CLASS.match(rest) or re.match(r"\\[dw]|[.A-Za-z0-9]", rest)
        try:
            found = {
                c for c in DIGITS | LETTERS if written and re.match(written[0], c, re.IGNORECASE)
            }
        except re.error:
            found = set()
        if not written or not found:
            raise self._unexpected()
        self._at += written.end()
        return frozenset(found)

    def _unexpected(self) -> GrammarError:
        return GrammarError(
            f"the pattern {shown(self._pattern)} cannot be read at character {self._at + 1}. "
            r"Write a mask such as AA999AA, or an expression such as [A-Z]{2}\d{3}."
        )
