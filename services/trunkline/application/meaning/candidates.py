"""Runs of words that may be a slot's value."""

import datetime
import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from trunkline.application.definition import Application
from trunkline.application.meaning.evidence import Words, runs_on
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.values import MAX_VALUE_WORDS, Values
from trunkline.language.lexicon.numerals import TENS, UNITS
from trunkline.language.understanding import ranges
from trunkline.language.understanding.slot_types import ListType, SlotType
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, word_set

# What the built-in grammars allow around a value.
_LEADS = word_set("well okay so it's it that's that make let's i my on for at by around about")
_BOUNDS = word_set("by around about on i it")
"""These are part of a range: "by Friday", "on or after Friday", "I don't mind"."""
_TAILS = word_set("please thanks you think")


@dataclass(frozen=True)
class Request:
    """Some words with one intent. They have no hesitations."""

    words: Words
    intent: str
    asked: str
    """The slot whose question it answers, if any."""
    labelled: Sequence[Mention]
    """The parser's constituents."""
    today: datetime.date

    def around(self, span: "Candidate | Mention") -> tuple[Words, Words, Words]:
        """The words before it, its own, and those after it."""
        return self.words[: span.start], self.words[span.start : span.end], self.words[span.end :]


@dataclass
class Candidate:
    start: int
    end: int
    types: dict[str, SlotType | None] = field(default_factory=dict)
    """By the slots that it may be for. None where only the parser found it."""
    values: dict[str, Any] = field(default_factory=dict)
    scores: dict[str, float] = field(default_factory=dict)

    def overlaps(self, other: "Candidate | Mention") -> bool:
        return self.start < other.end and other.start < self.end


class Spotter:
    """Several threads may use one."""

    def __init__(self, application: Application, values: Values) -> None:
        self._values = values
        self._owners: defaultdict[SlotType, list[str]] = defaultdict(list)
        for slot in application.slots:
            for each in values.types(slot):
                self._owners[each].append(slot)
        self.lists = [each for each in self._owners if isinstance(each, ListType)]
        self._beginning = functools.lru_cache(8192)(
            lambda word: [each for each in self._owners if each.may_begin(word)]
        )
        self._beginning("one")  # So that no caller waits for the automata's first states.

    def candidates(self, request: Request) -> list[Candidate]:
        """In the order of their starts."""
        found: dict[tuple[int, int], Candidate] = {}
        for start, end, slot_type in self.matches(request.words):
            candidate = found.setdefault((start, end), Candidate(start, end))
            for slot in self._owners[slot_type]:
                candidate.types.setdefault(slot, slot_type)
        for label in request.labelled:
            if label.value is None or any(self._is_core(request, c, label) for c in found.values()):
                continue
            candidate = found.setdefault(label[1:3], Candidate(label.start, label.end))
            candidate.values[label.slot] = label.value
            for slot_type in self._values.types(label.slot):
                for slot in self._owners[slot_type]:
                    candidate.types.setdefault(slot, None)
        return sorted(found.values(), key=lambda candidate: candidate.start)

    def matches(self, words: Words) -> Iterator[tuple[int, int, SlotType]]:
        """Each run of words that a type takes, but for those within a longer one."""
        reached: dict[SlotType, int] = {}
        for start, word in enumerate(words):
            for each in self._beginning(word):
                kind = each.builtin_name
                if kind == "name":  # Any word may be one, so only the parser can find it.
                    continue
                if kind and word in _LEADS and not (kind in ranges.KINDS and word in _BOUNDS):
                    continue
                ends = [start + n for n in each.lengths(words[start : start + MAX_VALUE_WORDS])]
                end = next(
                    (e for e in reversed(ends) if not kind or _may_end(kind, words, start, e)), 0
                )
                if end > reached.get(each, 0):
                    reached[each] = end
                    yield start, end, each

    def value(self, request: Request, candidate: Candidate, slot: str) -> Any:
        """Running tags is slow, so it waits until a candidate is wanted."""
        if slot not in candidate.values:
            words = request.words[candidate.start : candidate.end]
            value = self._values.tolerant(words, slot, request.today)
            is_forced = slot != request.asked and "digits" in self._values.kinds(slot)
            candidate.values[slot] = None if is_forced and _splits_a_pair(words, value) else value
        return candidate.values[slot]

    def _is_core(self, request: Request, candidate: Candidate, label: Mention) -> bool:
        """As "Boston" is of a constituent "Boston on"."""
        words = request.words
        spare = words[label.start : candidate.start] + words[candidate.end : label.end]
        return (
            label.slot in candidate.types
            and label.start <= candidate.start < candidate.end <= label.end
            and FUNCTION_WORDS.issuperset(spare)
            and self.value(request, candidate, label.slot) == label.value
        )


def _splits_a_pair(words: Words, digits: object) -> bool:
    """Whether "thirty eight" became 308, which only a code's length would ask for."""
    return any(
        f"{TENS.index(ten)}{UNITS.index(unit)}" not in str(digits)
        for ten, unit in itertools.pairwise(words)
        if ten in TENS[2:] and unit in UNITS[1:10]
    )


def _may_end(kind: str, words: Words, start: int, end: int) -> bool:
    return words[end - 1] not in _TAILS and not (kind == "date" and runs_on(words, start, end))
