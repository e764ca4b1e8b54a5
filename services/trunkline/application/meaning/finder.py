"""The values in a request, from the parser's constituents and from the slots' types together.

A parser that had few examples misses values, cuts them short and gives them to the wrong slot. So
every run of words that a type takes is a candidate too, and the parser's label is one piece of
evidence for it. The weights are rough log odds, set on `python -m benchmarks.slots --tuning`.
"""

import datetime
import functools
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from trunkline.application.definition import Application
from trunkline.application.meaning import evidence
from trunkline.application.meaning.evidence import CODES, UNITS, Words, kind_of
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.roles import ADULTS, CHILDREN, PEOPLE, Roles
from trunkline.application.meaning.usage import Usage, is_request
from trunkline.application.values import MAX_VALUE_WORDS, Values
from trunkline.language.understanding.slot_types import ListType, SlotType
from trunkline.language.understanding.word_classes import (
    DETERMINERS,
    FUNCTION_WORDS,
    UNKNOWN,
    is_everyday,
    shape,
    word_set,
)

_ASKED = 2.2
_IN_INTENT, _NOT_IN_INTENT = 1.0, -0.8
_LED, _TRAILED = 1.2, 3.0
_RIGHT_SIDE, _WRONG_SIDE = 1.2, -2.0
_LABELLED, _UNLABELLED_THOUGH_TAUGHT = 3.0, -2.0
_SAME_AS_LINKED, _TAKEN = 3.0, -2.5
_UNLIKELY = -3.0
_RULED_OUT, _END_ALONE = 2.0, -1.2
_USUAL = 0.3
"""For each nat of the count of examples that have the slot."""
_BEAM = 4
# What the built-in grammars allow around a value.
_LEADS = word_set("well okay so it's it that's that make let's i my on for at by around about")
_TAILS = word_set("please thanks you think")
_LINKS = DETERMINERS | word_set(
    """and or nor but no not also plus as well sorry i mean meant rather actually wait make maybe
    either instead of than except said is it"""
)
_COUNTED = UNITS | PEOPLE | ADULTS | CHILDREN
_PAST = word_set("yesterday ago last past previous")
_AHEAD = word_set("tomorrow next coming tonight")
_CONTACTED = word_set("called rang phoned spoke talked emailed wrote told came dropped sent")
_RULES_OUT = re.compile(r"\b(?:not|except|other than|avoid)(?: too| on| in)?(?: the)?$")
_ANOTHER_VALUE = re.compile(r"\b(?:no|not|sorry|meant?|actually|instead|rather|or|except|but)\b")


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


@dataclass
class _Candidate:
    start: int
    end: int
    types: dict[str, SlotType] = field(default_factory=dict)
    """By the slots that it may be for."""
    values: dict[str, Any] = field(default_factory=dict)
    scores: dict[str, float] = field(default_factory=dict)

    def overlaps(self, other: "_Candidate | Mention") -> bool:
        return self.start < other.end and other.start < self.end


class Finder:
    """Several threads may use one."""

    def __init__(self, application: Application, values: Values, usage: Usage) -> None:
        self._slots, self._values, self._usage = application.slots, values, usage
        self.roles = Roles(application.slots, usage)
        self._well_taught = {
            slot for slot, alike in self.roles.alike.items() if usage.well_taught & {slot, *alike}
        }
        self._owners: defaultdict[SlotType, list[str]] = defaultdict(list)
        for slot in application.slots:
            for each in values.types(slot):
                self._owners[each].append(slot)
        self._beginning = functools.lru_cache(8192)(
            lambda word: [each for each in self._owners if each.may_begin(word)]
        )
        self._beginning("one")  # So that no caller waits for the automata's first states.
        self.kinds = {slot: set(map(kind_of, values.types(slot))) for slot in application.slots}
        self.head_counts = tuple(map(self._counter_of, (PEOPLE, ADULTS, CHILDREN)))
        """The slots for the numbers of people, of adults and of children; each may be empty."""

    def _counter_of(self, nouns: frozenset[str]) -> str:
        numbers = [
            slot
            for slot, kinds in self.kinds.items()
            if kinds <= {"", "number"}
            and any(t.lengths(("two",)) for t in self._values.types(slot))
        ]
        named = [slot for slot in numbers if self.roles.is_named(slot, [*nouns])]
        trailed = {self._usage.trails.get(noun) for noun in nouns if nouns is PEOPLE}
        return next(iter(named or [slot for slot in numbers if slot in trailed]), "")

    def inner_places(self, words: Words) -> set[int]:
        """Of the words that may go on a value, as "and" does in "Fifth and Forbes"."""
        return {at for start, end, _ in self._matches(words) for at in range(start + 1, end)}

    def find(self, request: Request) -> list[Mention]:
        candidates = self._candidates(request)
        for candidate in candidates:
            self._score(request, candidate)
        for first, second in itertools.pairwise(candidates):
            _support_each_other(first, second, request.words)
        chosen: list[_Candidate] = []
        likely = (c for c in candidates if max(c.scores.values()) > 0)
        for each in sorted(likely, key=lambda c: (c.start - c.end, -max(c.scores.values()))):
            if not any(map(each.overlaps, chosen)) and self._has_value(request, each):
                chosen.append(each)
        chosen.sort(key=lambda candidate: candidate.start)
        unknown = [
            mention._replace(is_listed=self._is_listed(mention.slot))
            for mention in request.labelled
            if mention.value is None
            and not any(each.overlaps(mention) for each in chosen)
            and self._may_be_a_value(request, mention)
        ]
        return sorted([*self._assigned(request, chosen), *unknown], key=lambda m: m.start)

    def _candidates(self, request: Request) -> list[_Candidate]:
        found: dict[tuple[int, int], _Candidate] = {}
        for start, end, slot_type in self._matches(words := request.words):
            candidate = found.setdefault((start, end), _Candidate(start, end))
            for slot in self._owners[slot_type]:
                candidate.types.setdefault(slot, slot_type)
        for slot, start, end, value, *_ in request.labelled:
            if value is not None and not any(
                slot in each.types
                and start <= each.start < each.end <= end
                and FUNCTION_WORDS.issuperset(words[start : each.start] + words[each.end : end])
                and self._value(request, each, slot) == value
                for each in found.values()
            ):
                candidate = found.setdefault((start, end), _Candidate(start, end))
                candidate.values[slot] = value
                for each in (slot, *self.roles.alike[slot]):
                    candidate.scores[each] = 0.0
        return sorted(found.values(), key=lambda candidate: candidate.start)

    def _matches(self, words: Words) -> Iterator[tuple[int, int, SlotType]]:
        """Each run of words that a type takes, but for those within a longer one."""
        reached: dict[SlotType, int] = {}
        for start, word in enumerate(words):
            for each in self._beginning(word):
                kind = kind_of(each)
                if kind and word in _LEADS:
                    continue
                ends = [start + n for n in each.lengths(words[start : start + MAX_VALUE_WORDS])]
                ends = [end for end in ends if not kind or _may_end(kind, words, end)]
                if ends and ends[-1] > reached.get(each, 0):
                    reached[each] = ends[-1]
                    yield start, ends[-1], each

    def _has_value(self, request: Request, candidate: _Candidate) -> bool:
        """Running tags is slow, so it waits until a candidate is wanted."""
        while candidate.scores:
            slot = max(candidate.scores, key=candidate.scores.__getitem__)
            if candidate.scores[slot] > 0 and self._value(request, candidate, slot) is not None:
                return True
            del candidate.scores[slot]
        return False

    def _value(self, request: Request, candidate: _Candidate, slot: str) -> Any:
        if slot not in candidate.values:
            words = request.words[candidate.start : candidate.end]
            candidate.values[slot] = self._values.tolerant(words, slot, request.today)
        return candidate.values[slot]

    def _score(self, request: Request, candidate: _Candidate) -> None:
        """By all but the other values, which `_assigned` weighs."""
        words, start, end = request.words, candidate.start, candidate.end
        before, own, after = words[:start], words[start:end], words[end:]
        labels = [mention for mention in request.labelled if candidate.overlaps(mention)]
        is_plain = evidence.is_plain_english(before, own, after)
        for slot in dict.fromkeys([*candidate.types, *candidate.scores]):
            slot_type = candidate.types.get(slot)
            score = evidence.distinctness(slot_type, own, self._usage) if slot_type else 0.5
            score += self._labelling(request, candidate, slot, labels)
            score += self._expectation(request, slot)
            is_counted = evidence.is_numeric(own) and self.roles.is_trailed(slot, after)
            score += _TRAILED * is_counted + _LED * self.roles.is_led(slot, before)
            score += self._fit(request, slot, before, own, after)
            if _is_ruled_out(before):
                score += _RULED_OUT
            elif not labels and slot in self._well_taught:
                score += _UNLABELLED_THOUGH_TAUGHT
            is_named = is_counted and self.roles.is_trailed(slot, after[:1])
            if not is_named and (is_plain or self._is_part(request, candidate, slot)):
                score = -math.inf
            candidate.scores[slot] = score

    def _labelling(
        self, request: Request, candidate: _Candidate, slot: str, labels: Sequence[Mention]
    ) -> float:
        """What the parser's labels say for the candidate as a value of the slot."""
        is_taught = slot in self._well_taught
        score = best = 0.0
        for label in labels:
            is_cut = label.start < candidate.start or label.end > candidate.end
            is_alike = label.slot == slot or slot in self.roles.alike[label.slot]
            if is_cut and label.value is not None:
                score += _UNLIKELY * (not is_alike)
            elif is_cut and self._cuts_a_name(request, candidate, label):
                return -math.inf
            if label.slot == slot:
                odds = math.log(max(label.probability, 0.01) / max(1 - label.probability, 0.002))
                best = max(best, _LABELLED + max(odds, 0) * (1.0 if is_taught else 0.3) + 0.3)
            elif is_alike:
                best = max(best, _LABELLED)
        return score + best

    def _cuts_a_name(self, request: Request, candidate: _Candidate, label: Mention) -> bool:
        """ "Dallas Minnesota" is not Dallas, and "February thirtieth" is not the thirtieth."""
        places = (candidate.start - 1, candidate.end)
        beside = [request.words[at] for at in places if label.start <= at < label.end]
        if not self._is_listed(label.slot):
            own = set(map(shape, request.words[candidate.start : candidate.end]))
            return any(
                (shape(word) in ("#month", "#ordinal", "#number") and own & {"#ordinal", "#month"})
                or not (shape(word) or is_everyday(word))
                for word in beside
            )
        return any(
            not (is_everyday(word) or shape(word) or word in self._usage.plain_words)
            and not any(
                each.lengths(request.words[at : at + n]) == [n]
                for each in self._values.types(label.slot)
                for n in (1, 2)
                for at in (candidate.end, max(candidate.start - n, 0))
            )
            and any(word in each.vocabulary for each in self._owners if isinstance(each, ListType))
            for word in beside
        )

    def _expectation(self, request: Request, slot: str) -> float:
        score = _ASKED * (slot == request.asked)
        if is_request(request.intent):
            return score + (
                _IN_INTENT if self._usage.has_slot(request.intent, slot) else _NOT_IN_INTENT
            )
        return score or _NOT_IN_INTENT * bool(request.asked)

    def _fit(self, request: Request, slot: str, before: Words, own: Words, after: Words) -> float:
        """What only dates, times and numbers have for or against them."""
        kinds, is_asked = self.kinds[slot], slot == request.asked
        if evidence.is_numeric(own):
            if after and after[0] in _COUNTED and not self.roles.is_trailed(slot, after):
                is_people = after[0] not in UNITS and not kinds & {"date", "time", *CODES}
                return 0.0 if is_people or self._usage.follows(after[0], slot) else 3 * _UNLIKELY
            if "time" in kinds and before[-1:] in (("at",), ("around",), ("by",)):
                return _LED
        if "date" not in kinds or is_asked:
            return 0.0
        if self._slots[slot].looks_back:
            is_expected = self._usage.has_slot(request.intent, slot) and is_request(request.intent)
            has_year = len(own) > 3 and evidence.is_numeric(own[-1:])
            is_unlikely = _AHEAD.intersection(own) or not (is_expected or has_year)
            return _UNLIKELY if is_unlikely else 1.0 * has_year
        told = [
            w for w in before[-5:] if w in _CONTACTED and not self._usage.says(request.intent, w)
        ]
        if _PAST.intersection(own):
            return _UNLIKELY * (3 if told else 1)
        if own == ("today",) and not self._usage.has_slot(request.intent, slot):
            return _UNLIKELY / 2
        if after and shape(own[-1]) == "#ordinal" and "#month" not in map(shape, own):
            return _UNLIKELY * (after[0] not in FUNCTION_WORDS and not shape(after[0]))
        return 0.0

    def _is_part(self, request: Request, candidate: _Candidate, slot: str) -> bool:
        """Seven digits out of eight are no seven-digit code."""
        if not self.kinds[slot] & {"number", *CODES} or any(
            label[:3] == (slot, candidate.start, candidate.end) for label in request.labelled
        ):
            return False
        return any(
            0 <= at < len(request.words)
            and shape(request.words[at]) == "#number"
            and not any(m.start <= at < m.end and m.value is not None for m in request.labelled)
            for at in (candidate.start - 1, candidate.end)
        )

    def _assigned(self, request: Request, chosen: Sequence[_Candidate]) -> Iterator[Mention]:
        """Gives each a slot, by a beam search over the sentence."""
        edges = [0, *(edge for c in chosen for edge in (c.start, c.end)), len(request.words)]
        gaps = [request.words[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True)]
        beam: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]
        for number, candidate in enumerate(chosen):
            following = gaps[number + 1] if number + 1 < len(chosen) else ()
            sided = self._sided(request, candidate, gaps[number], following)

            grown = [
                (total + score + self._beside(slot, slots, gaps), (*slots, slot))
                for total, slots in beam
                for slot, score in sided.items()
            ]
            beam = sorted(grown, key=lambda path: -path[0])[: _BEAM * len(sided)]
        top, slots = beam[0]
        weights = [(math.exp(total - top), path) for total, path in beam]
        for number, (candidate, slot) in enumerate(zip(chosen, slots, strict=True)):
            share = sum(w for w, path in weights if path[number] == slot) / sum(
                w for w, _ in weights
            )
            if self._value(request, candidate, slot) is not None:
                yield self._mention(request, candidate, slot, share)

    def _sided(
        self, request: Request, candidate: _Candidate, before: Words, after: Words
    ) -> dict[str, float]:
        scores = {slot: score for slot, score in candidate.scores.items() if score > _UNLIKELY}
        for slot in scores:
            scores[slot] += _USUAL * math.log1p(self._usage.counts[slot])
            if side := self.roles.side(slot):
                is_time = bool(self.kinds[slot] & {"date", "time"})
                if said := self.roles.side_said(before, after, is_time):
                    scores[slot] += _RIGHT_SIDE if said == side else _WRONG_SIDE
                elif is_time and side == "goal" and slot != request.asked:
                    scores[slot] += _END_ALONE
        return scores

    def _beside(self, slot: str, earlier: Sequence[str], gaps: Sequence[Words]) -> float:
        """ "Monday or Tuesday" are for one slot, and other values mostly for one each."""
        gap = gaps[len(earlier)]
        is_range = gaps[len(earlier) - 1][-1:] == ("between",)
        if earlier and _LINKS.issuperset(gap) and set(gap) - DETERMINERS and not is_range:
            is_paired = gap == ("and",) and self.roles.side(slot)
            return _SAME_AS_LINKED * (slot == earlier[-1] and not is_paired)
        if slot in earlier and self.roles.alike[slot]:
            return _TAKEN * (not _ANOTHER_VALUE.search(" ".join(gap)))
        return 0.0

    def _mention(self, request: Request, candidate: _Candidate, slot: str, share: float) -> Mention:
        if _is_ruled_out(request.words[: candidate.start]):
            share = 1.0  # The dialog knows which slot holds a value that is denied.
        probability = share / (1 + math.exp(-max(candidate.scores.values())))
        labels = [mention for mention in request.labelled if candidate.overlaps(mention)]
        start, end, value = candidate.start, candidate.end, candidate.values[slot]
        for label in labels:
            if (label.slot, label.value) == (slot, value) and len(labels) == 1:
                start, end = max(start, label.start), min(end, label.end)
                is_taught = slot in self._well_taught
                probability = label.probability if is_taught else probability
        is_denied = any(label.is_denied for label in labels)
        return Mention(slot, start, end, value, probability, is_denied, self._is_listed(slot))

    def _is_listed(self, slot: str) -> bool:
        return any(isinstance(each, ListType) for each in self._values.types(slot))

    def _may_be_a_value(self, request: Request, mention: Mention) -> bool:
        """Whether words that the parser labelled, and no type takes, are worth asking about."""
        words, slot = request.words, mention.slot
        before, own, after = (
            words[: mention.start],
            words[mention.start : mention.end],
            words[mention.end :],
        )
        if FUNCTION_WORDS.issuperset(own) or evidence.is_plain_english(before, own, after):
            return False
        if UNKNOWN in own:
            return True
        if (slot == request.asked or slot in self._well_taught) and not mention.is_denied:
            return True
        if self.kinds[slot] == {""}:
            return not all(is_everyday(w) or shape(w) or w in self._usage.plain_words for w in own)
        is_measure = own[-1] in UNITS and not shape(own[-1]) and "currency" not in self.kinds[slot]
        return (
            not is_measure
            and any(map(shape, own))
            and self._fit(request, slot, before, own, after) >= 0
        )


def _support_each_other(first: _Candidate, second: _Candidate, words: Words) -> None:
    """ "Business" is a cabin in "business or economy"."""
    between = [word for word in words[first.end : second.start] if word not in DETERMINERS]
    if between in (["and"], ["or"]):
        for slot in first.scores.keys() & second.scores.keys():
            if (best := max(first.scores[slot], second.scores[slot])) > 0:
                for each in (first, second):
                    score = each.scores[slot]
                    each.scores[slot] = max(score, min(score + _SAME_AS_LINKED, best))


def _is_ruled_out(before: Words) -> bool:
    """Few examples rule values out, so the parser's silence says little after "except"."""
    return bool(_RULES_OUT.search(" ".join(before[-3:])))


def _may_end(kind: str, words: Words, end: int) -> bool:
    """In "May fourth, twenty people", "twenty" is no year."""
    is_counted = end < len(words) and words[end] in _COUNTED and shape(words[end - 1]) == "#number"
    return words[end - 1] not in _TAILS and not (is_counted and kind == "date")
