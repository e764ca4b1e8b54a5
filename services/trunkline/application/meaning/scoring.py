"""How likely a candidate is to be a slot's value, by all but the other values in the request.

The weights are rough log odds, set on `python -m benchmarks.slots --tuning`.
"""

import math
from collections.abc import Sequence

from trunkline.application.definition import Application
from trunkline.application.meaning import evidence
from trunkline.application.meaning.candidates import Candidate, Request, Spotter
from trunkline.application.meaning.evidence import CODES, COUNTED, UNITS, Words
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.negation import is_excluded
from trunkline.application.meaning.roles import Roles
from trunkline.application.meaning.usage import INFORM, NO, Usage, is_request
from trunkline.application.values import Values
from trunkline.language.understanding.sentences import OTHER
from trunkline.language.understanding.word_classes import (
    DETERMINERS,
    FUNCTION_WORDS,
    UNKNOWN,
    shape,
    word_set,
)

UNLIKELY = -3.0
_BARRED = -math.inf
_ASKED, _IN_INTENT, _UNEXPECTED = 3.0, 1.0, -0.8
_LED, _COUNTS, _EXCLUDED = 1.2, 3.0, 2.0
_LABELLED, _SAME_LABEL, _UNLABELLED_THOUGH_TAUGHT = 3.0, 0.3, -2.0
_FEW_EXAMPLES_TRUST = 0.3
"""The share of the parser's own log odds that counts, unless it was well taught."""
_LOOSE_MATCH, _DISTINCT, _ONLY_LISTED = 0.5, 2.0, 2.4
_KIND_AFTER = {"on": "date", **dict.fromkeys(("at", "by", "before", "after"), "time")}
_PAST = word_set("yesterday ago last past previous")
_AHEAD = word_set("tomorrow next coming tonight")
_CONTACTED = word_set("called rang phoned spoke talked emailed wrote told came dropped sent")


class Scorer:
    def __init__(
        self, application: Application, values: Values, usage: Usage, roles: Roles, spotter: Spotter
    ) -> None:
        self._slots, self._values = application.slots, values
        self._usage, self._roles, self._lists = usage, roles, spotter.lists
        self.kinds = {slot: values.kinds(slot) for slot in application.slots}
        self.well_taught = {
            slot for slot, alike in roles.alike.items() if usage.well_taught & {slot, *alike}
        }

    def scores(self, request: Request, candidate: Candidate) -> dict[str, float]:
        before, own, after = request.around(candidate)
        labels = [mention for mention in request.labelled if candidate.overlaps(mention)]
        is_plain, is_numeric = (
            evidence.is_plain_english(before, own, after),
            evidence.is_numeric(own),
        )
        # Few examples rule values out, so the parser's silence says little after "except".
        is_ruled_out = is_excluded(before, request.intent, self._usage)
        scores = {}
        for slot, slot_type in candidate.types.items():
            is_named = is_numeric and self._roles.is_trailed(slot, after[:1])
            if not is_named and (is_plain or self._is_part(request, candidate, slot)):
                continue
            score = (
                evidence.distinctness(slot_type, own, self._usage) if slot_type else _LOOSE_MATCH
            )
            labelling = self._labelling(request, candidate, slot, labels, score >= _DISTINCT)
            # With few examples, the parser labels a listed word wherever it stands.
            if labelling > 0 > score and self.kinds[slot] == {""} and slot not in self.well_taught:
                labelling = min(labelling, _ONLY_LISTED)
            if is_ruled_out:
                score += _EXCLUDED
            elif labelling <= 0:
                score += self._passed_over(request, slot, before)
            score += labelling + self._expectation(request, slot)
            if self._roles.is_trailed(slot, after) or self._roles.is_measured(slot, before):
                score += _COUNTS if is_numeric else _LED * (self.kinds[slot] == {""})
            score += _LED * self._roles.is_led(slot, before)
            if (score := score + self._fit(request, slot, before, own, after)) > UNLIKELY:
                scores[slot] = score
        return scores

    def may_be_a_value(self, request: Request, label: Mention) -> bool:
        """Whether words that the parser labelled, and no type takes, are worth asking about."""
        slot, (before, own, after) = label.slot, request.around(label)
        if FUNCTION_WORDS.issuperset(own) or evidence.is_plain_english(before, own, after):
            return False
        if UNKNOWN in own or (not label.is_denied and slot in (request.asked, *self.well_taught)):
            return True
        if self.kinds[slot] == {""}:
            is_placed = self._usage.puts_before(request.intent, "".join(before[-1:]), slot)
            is_name = not all(evidence.is_ordinary(word, self._usage) for word in own)
            return is_placed and is_name and DETERMINERS.isdisjoint(own[1:])
        is_measure = own[-1] in UNITS and not shape(own[-1]) and "currency" not in self.kinds[slot]
        is_shaped = any(map(shape, own)) and not is_measure
        return is_shaped and self._fit(request, slot, before, own, after) >= 0

    def _passed_over(self, request: Request, slot: str, before: Words) -> float:
        """What it says that the parser did not label the words."""
        if self._roles.is_on_the_way(slot, before) and "date" not in self.kinds[slot]:
            return _BARRED
        if slot not in self.well_taught or request.intent == OTHER:
            return 0.0
        is_wanted = request.intent in (INFORM, NO) or (
            is_request(request.intent) and self._usage.has_slot(request.intent, slot)
        )
        is_given = any(label.slot == slot for label in request.labelled)
        is_linked = not {"and", "or", "no"}.isdisjoint(before[-2:])
        return _UNLABELLED_THOUGH_TAUGHT if is_linked or (is_wanted and not is_given) else _BARRED

    def _labelling(
        self,
        request: Request,
        candidate: Candidate,
        slot: str,
        labels: Sequence[Mention],
        is_distinct: bool,
    ) -> float:
        """What the parser's labels say. "Two p.m." may take the place of a number "two"."""
        against = best = 0.0
        # In "May fourth, ten thirty", the date that the parser found has no year.
        sure = {m.slot for m in labels if m.value is not None and m.probability > 0.5}
        if slot in sure and sure - {slot, *self._roles.alike[slot]} and "date" in self.kinds[slot]:
            return _BARRED if self._slots[slot].dates == "future" else _LABELLED
        for label in labels:
            is_cut = label.start < candidate.start or label.end > candidate.end
            if is_cut and label.value is None and self._cuts_a_name(request, candidate, label):
                return _BARRED
            if label.slot == slot:
                odds = math.log(max(label.probability, 0.5) / max(1 - label.probability, 0.002))
                trust = 1.0 if slot in self.well_taught else _FEW_EXAMPLES_TRUST
                best = max(best, _LABELLED + _SAME_LABEL + trust * max(odds, 0))
            elif slot in self._roles.alike[label.slot]:
                best = max(best, _LABELLED)
            elif label.value is not None and label[1:3] != (candidate.start, candidate.end):
                against += UNLIKELY * (is_cut or not is_distinct)
        return against + best

    def _cuts_a_name(self, request: Request, candidate: Candidate, label: Mention) -> bool:
        """The constituent "Dallas Minnesota" is not Dallas, nor "Easter Sunday" next Sunday."""
        words, usage = request.words, self._usage
        beside = [
            at for at in (candidate.start - 1, candidate.end) if label.start <= at < label.end
        ]
        if "date" in self.kinds[label.slot]:
            is_dated = {"#ordinal", "#month"} & set(
                map(shape, words[candidate.start : candidate.end])
            )
            return any(
                (is_dated and shape(words[at]) in ("#month", "#ordinal"))
                or not evidence.is_ordinary(words[at], usage)
                for at in beside
            )
        return any(
            not evidence.is_ordinary(words[at], usage)
            and not any(each.may_begin(words[at]) for each in self._values.types(label.slot))
            and any(words[at] in each.vocabulary for each in self._lists)
            for at in beside
        )

    def _expectation(self, request: Request, slot: str) -> float:
        score = _ASKED * (slot == request.asked)
        if is_request(request.intent):
            return score + (
                _IN_INTENT if self._usage.has_slot(request.intent, slot) else _UNEXPECTED
            )
        return score or _UNEXPECTED * bool(request.asked)

    def _fit(self, request: Request, slot: str, before: Words, own: Words, after: Words) -> float:
        """What only dates, times and numbers have for or against them."""
        if evidence.is_numeric(own):
            return self._number_fit(request, slot, before, after)
        if "date" in self.kinds[slot] and slot != request.asked:
            return self._date_fit(request, slot, before, own, after)
        return 0.0

    def _number_fit(self, request: Request, slot: str, before: Words, after: Words) -> float:
        kinds = self.kinds[slot]
        # A digit too many in a prescription's number does not make it a phone number.
        if slot != request.asked and not self.kinds.get(request.asked, set()).isdisjoint(CODES):
            is_cued = self._roles.is_named(slot, before[-5:]) or self._roles.is_trailed(slot, after)
            return 0.0 if is_cued else _BARRED
        if after and after[0] in COUNTED and not self._roles.is_trailed(slot, after):
            is_people = after[0] not in UNITS and not kinds & {"date", "time", *CODES}
            return 0.0 if is_people or self._usage.follows(after[0], slot) else _BARRED
        # "At five fourteen" is a time, and "on five fourteen" a date.
        meant = _KIND_AFTER.get("".join(before[-1:]))
        if (
            meant
            and kinds & {"date", "time", "number"}
            and any(meant in k for k in self.kinds.values())
        ):
            return _DISTINCT if meant in kinds else UNLIKELY
        return 0.0

    def _date_fit(
        self, request: Request, slot: str, before: Words, own: Words, after: Words
    ) -> float:
        intent, usage = request.intent, self._usage
        if self._slots[slot].dates in ("past", "birth"):
            is_expected = usage.has_slot(intent, slot) and is_request(intent)
            has_year = len(own) > 3 and evidence.is_numeric(own[-1:])
            is_unlikely = _AHEAD.intersection(own) or not (is_expected or has_year)
            return UNLIKELY if is_unlikely else _IN_INTENT * has_year
        is_long_ago = "nineteen" in own[2:-1] and evidence.is_numeric(own[-2:])
        if is_long_ago and any(s.dates in ("past", "birth") for s in self._slots.values()):
            return _BARRED
        if _PAST.intersection(own) and self._slots[slot].dates == "future":
            is_story = any(w in _CONTACTED and not usage.says(intent, w) for w in before[-5:])
            return _BARRED if is_story else UNLIKELY
        if own == ("today",) and not usage.has_slot(intent, slot):
            return UNLIKELY / 2
        # "The second floor"
        if after and shape(own[-1]) == "#ordinal" and "#month" not in map(shape, own):
            return UNLIKELY * (after[0] not in FUNCTION_WORDS and not shape(after[0]))
        return 0.0

    def _is_part(self, request: Request, candidate: Candidate, slot: str) -> bool:
        """Seven digits out of eight are no seven-digit code."""
        is_code = not self.kinds[slot].isdisjoint(CODES)
        is_labelled = any(m[:3] == (slot, candidate.start, candidate.end) for m in request.labelled)
        if not is_code and (is_labelled or "number" not in self.kinds[slot]):
            return False
        # Digits that the parser took for a second value of the slot are more of the first.
        others = [m for m in request.labelled if m.value is not None and m.slot != slot]
        return any(
            0 <= at < len(request.words)
            and shape(request.words[at]) == "#number"
            and not any(m.start <= at < m.end and not candidate.overlaps(m) for m in others)
            for at in (candidate.start - 1, candidate.end)
        )
