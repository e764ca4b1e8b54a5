"""The values in a request, from the parser's constituents and from the slots' types together.

A parser that had few examples misses values, cuts them short and gives them to the wrong slot. So
every run of words that a type takes is a candidate too, and the parser's label is one piece of
evidence for it.
"""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator, Sequence

from trunkline.application.definition import Application, is_list
from trunkline.application.meaning.candidates import Candidate, Request, Spotter
from trunkline.application.meaning.evidence import Words, is_dated, is_ordinary, runs_on
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.roles import Roles
from trunkline.application.meaning.scoring import Scorer
from trunkline.application.meaning.usage import Usage, is_request
from trunkline.application.values import Values
from trunkline.language.understanding.word_classes import DETERMINERS, word_set

_RIGHT_SIDE, _WRONG_SIDE, _END_ALONE = 1.2, -2.0, -1.2
_LINKED, _TAKEN = 3.0, -2.5
_USUAL = 0.3
"""For each nat of the count of examples that have the slot."""
_BEAM = 12
_LINKS = DETERMINERS | word_set(
    """and or nor but no not also plus as well sorry i mean meant rather actually wait make maybe
    either instead of than except said is it"""
)
_ANOTHER_VALUE = re.compile(r"\b(?:no|not|sorry|meant?|actually|instead|rather|or|except|but)\b")


class Finder:
    """Several threads may use one."""

    def __init__(self, application: Application, values: Values, usage: Usage) -> None:
        self._usage = usage
        self.roles, self.spotter = Roles(application.slots, usage), Spotter(application, values)
        self._scorer = Scorer(application, values, usage, self.roles, self.spotter)
        self.kinds = self._scorer.kinds
        self._sensitive = {name for name, slot in application.slots.items() if slot.is_sensitive}
        self._listed = {n for n, slot in application.slots.items() if any(map(is_list, slot.types))}

    def find(self, request: Request) -> list[Mention]:
        labelled = [
            m
            for m in request.labelled
            if "date" not in self.kinds[m.slot] or not runs_on(request.words, m.start, m.end)
        ]
        request = dataclasses.replace(request, labelled=labelled)
        candidates = self.spotter.candidates(request)
        for candidate in candidates:
            candidate.scores = self._scorer.scores(request, candidate)
        candidates = [candidate for candidate in candidates if candidate.scores]
        for first, second in itertools.pairwise(candidates):
            _support_each_other(first, second, request.words)
        chosen: list[Candidate] = []
        for each in sorted(candidates, key=lambda c: _rank(c, request.words), reverse=True):
            if not any(map(each.overlaps, chosen)) and self._is_kept(request, each):
                chosen.append(each)
        known = list(self._assigned(request, sorted(chosen, key=lambda each: each.start)))
        given = {mention.slot for mention in known if mention.value is not None}
        unknown = [
            label._replace(is_listed=label.slot in self._listed)
            for label in request.labelled
            if label.value is None
            and not any(each.overlaps(label) for each in chosen)
            and self._scorer.may_be_a_value(request, label)
            and (label.slot not in given or self._is_linked(request, label))
        ]
        # Words that may be a secret are never dropped, since redaction goes by their slot.
        secrets = [
            label._replace(value=None)
            for label in request.labelled
            if label.slot in self._sensitive
            and not any(m.start < label.end and label.start < m.end for m in (*known, *unknown))
        ]
        return sorted([*known, *unknown, *secrets], key=lambda mention: mention.start)

    def _is_linked(self, request: Request, label: Mention) -> bool:
        """Beside a known value, only a name that is added to it or corrects it counts."""
        before, own, after = request.around(label)
        is_name = not all(is_ordinary(word, self._usage) for word in own)
        return is_name and bool({"and", "no", "mean", "sorry"} & {*before[-3:], *after[:1]})

    def _is_kept(self, request: Request, candidate: Candidate) -> bool:
        """Whether it is a likely slot's value. It loses the slots whose tags reject it.

        A date that cannot be, such as a weekday with the wrong day, is kept as an unknown value,
        so that no part of it passes for the whole.
        """
        refused: dict[str, float] = {}
        for slot, score in sorted(candidate.scores.items(), key=lambda item: -item[1]):
            if score <= 0 or (request.asked in refused and not is_request(request.intent)):
                break
            if self.spotter.value(request, candidate, slot) is not None:
                return True
            del candidate.scores[slot]
            if "date" in self.kinds[slot] and not refused:
                refused[slot] = score
        candidate.scores = refused
        return bool(refused) and is_dated(request.around(candidate)[1])

    def _assigned(self, request: Request, chosen: Sequence[Candidate]) -> Iterator[Mention]:
        """Gives each a slot, by a beam search over the sentence."""
        edges = [0, *(edge for c in chosen for edge in (c.start, c.end)), len(request.words)]
        gaps = [request.words[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True)]
        beam: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]
        for number, candidate in enumerate(chosen):
            following = gaps[number + 1] if number + 1 < len(chosen) else ()
            scores = self._with_sides(request, candidate, gaps[number], following)
            grown = [
                (total + score + self._beside(slot, slots, gaps), (*slots, slot))
                for total, slots in beam
                for slot, score in scores.items()
            ]
            beam = sorted(grown, key=lambda path: -path[0])[:_BEAM]
        top, best = beam[0]
        weights = {slots: math.exp(total - top) for total, slots in beam}
        for number, (candidate, slot) in enumerate(zip(chosen, best, strict=True)):
            if self.spotter.value(request, candidate, slot) is None:
                slot = max(candidate.scores, key=candidate.scores.__getitem__)
            own = sum(weight for slots, weight in weights.items() if slots[number] == slot)
            yield self._mention(request, candidate, slot, own / sum(weights.values()))

    def _with_sides(
        self, request: Request, candidate: Candidate, before: Words, after: Words
    ) -> dict[str, float]:
        scores = dict(candidate.scores)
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
        """Linked values, as in "Monday or Tuesday", share a slot. Others mostly do not."""
        gap = gaps[len(earlier)]
        is_range = gaps[len(earlier) - 1][-1:] == ("between",)
        if earlier and _LINKS.issuperset(gap) and set(gap) - DETERMINERS and not is_range:
            is_paired = gap == ("and",) and self.roles.side(slot)
            return _LINKED * (slot == earlier[-1] and not is_paired)
        if slot in earlier and self.roles.alike[slot]:
            return _TAKEN * (not _ANOTHER_VALUE.search(" ".join(gap)))
        return 0.0

    def _mention(self, request: Request, candidate: Candidate, slot: str, share: float) -> Mention:
        start, end, value = candidate.start, candidate.end, candidate.values[slot]
        probability = share / (1 + math.exp(-max(candidate.scores.values())))
        labels = [label for label in request.labelled if candidate.overlaps(label)]
        if [(label.slot, label.value) for label in labels] == [(slot, value)]:
            start, end = max(start, labels[0].start), min(end, labels[0].end)
            probability = labels[0].probability if slot in self._scorer.well_taught else probability
        is_denied = any(label.is_denied for label in labels)
        return Mention(slot, start, end, value, probability, is_denied, slot in self._listed)


def _rank(candidate: Candidate, words: Words) -> tuple[int, float]:
    """The longest first. "The second" is no longer than "second"."""
    length = candidate.end - candidate.start - (words[candidate.start] == "the")
    return length, max(candidate.scores.values())


def _support_each_other(first: Candidate, second: Candidate, words: Words) -> None:
    """The everyday word "business" is a cabin in "business or economy"."""
    between = [word for word in words[first.end : second.start] if word not in DETERMINERS]
    if between in (["and"], ["or"]):
        for slot in first.scores.keys() & second.scores.keys():
            if (best := max(first.scores[slot], second.scores[slot])) > 0:
                for each in (first, second):
                    each.scores[slot] = min(each.scores[slot] + _LINKED, best)
