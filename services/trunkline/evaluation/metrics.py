"""What a set of results adds up to."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trunkline.corpus.manifest import Entry
from trunkline.evaluation.alignment import Pair, align
from trunkline.language.grammar.matcher import fold

CALIBRATION_BINS = 10
_CONFUSIONS = 10


@dataclass(frozen=True)
class Outcome:
    """What was said, and the best hypothesis with rejection off."""

    entry: Entry
    text: str
    interpretation: Any
    confidence: float

    @property
    def in_grammar(self) -> bool:
        """A row with neither text nor slots is one that must be rejected."""
        return bool(words(self.entry.text) or self.entry.slots)

    @property
    def is_right(self) -> bool:
        if self.entry.slots:
            return has_slots(self.interpretation, self.entry.slots)
        return self.in_grammar and words(self.entry.text) == words(self.text)

    def is_accepted(self, threshold: float) -> bool:
        return bool(self.text) and self.confidence >= threshold


@dataclass(frozen=True)
class Rate:
    count: int
    total: int

    @property
    def value(self) -> float | None:
        return self.count / self.total if self.total else None

    def __str__(self) -> str:
        return (
            f"{self.count / self.total:.1%} ({self.count} of {self.total})"
            if self.total
            else "none"
        )


@dataclass(frozen=True)
class Rejection:
    threshold: float
    accepted_right: Rate
    """Of the in-grammar recordings."""
    accepted_wrong: Rate
    false_rejects: Rate
    right_lost: Rate
    """Of the results that were right with rejection off."""
    false_accepts: Rate
    """Of the recordings that must be rejected."""


@dataclass(frozen=True)
class Report:
    recordings: int
    word_error: Rate
    substitutions: int
    deletions: int
    insertions: int
    sentence_error: Rate
    slot_accuracy: Rate
    every_slot_right: Rate
    rejection: Rejection
    calibration_error: float
    confusions: list[tuple[Pair, int]]


def words(text: str) -> list[str]:
    return [folded for word in text.split() if (folded := fold(word))]


def slots(interpretation: Any) -> dict[str, str]:
    """Values as text, so that 2 equals "2". A value that is no object is the slot "value"."""
    named = interpretation if isinstance(interpretation, dict) else {"value": interpretation}
    return {
        name: (
            value.strip() if isinstance(value, str) else json.dumps(value, sort_keys=True)
        ).casefold()
        for name, value in named.items()
        if value is not None
    }


def has_slots(interpretation: Any, wanted: dict[str, Any]) -> bool:
    """Exactly these. The intent counts only if it is among them."""
    return _compared(interpretation, wanted) == slots(wanted)


def _compared(interpretation: Any, wanted: dict[str, Any]) -> dict[str, str]:
    return {n: v for n, v in slots(interpretation).items() if n != "intent" or n in wanted}


def rejection(outcomes: Sequence[Outcome], threshold: float) -> Rejection:
    kinds = Counter((o.in_grammar, o.is_right, o.is_accepted(threshold)) for o in outcomes)
    right, lost = kinds[True, True, True], kinds[True, True, False]
    wrong, missed = kinds[True, False, True], kinds[True, False, False]
    inside = right + lost + wrong + missed
    return Rejection(
        threshold,
        accepted_right=Rate(right, inside),
        accepted_wrong=Rate(wrong, inside),
        false_rejects=Rate(lost + missed, inside),
        right_lost=Rate(lost, right + lost),
        false_accepts=Rate(kinds[False, False, True], len(outcomes) - inside),
    )


def calibration_error(confidences: Sequence[float], rights: Sequence[bool]) -> float:
    """The mean gap between confidence and accuracy, over bins of equal width."""
    bins = np.minimum(np.array(confidences) * CALIBRATION_BINS, CALIBRATION_BINS - 1).astype(int)
    gaps = np.bincount(bins, np.array(confidences) - np.array(rights, float))
    return float(np.abs(gaps).sum() / max(len(bins), 1))


def report(outcomes: Sequence[Outcome], threshold: float) -> Report:
    """Word, sentence and slot figures are with rejection off."""
    aligned = [align(said, words(o.text)) for o in outcomes if (said := words(o.entry.text))]
    errors = Counter(pair for pairs in aligned for pair in pairs if pair[0] != pair[1])
    insertions = sum(count for (said, _), count in errors.items() if said is None)
    deletions = sum(count for (_, heard), count in errors.items() if heard is None)
    filled = [
        (slots(o.entry.slots), _compared(o.interpretation, o.entry.slots))
        for o in outcomes
        if o.entry.slots
    ]
    compared = [(want.get(n), got.get(n)) for want, got in filled for n in sorted(want | got)]
    confusions = errors + Counter(pair for pair in compared if pair[0] != pair[1])
    return Report(
        recordings=len(outcomes),
        word_error=Rate(errors.total(), sum(map(len, aligned)) - insertions),
        substitutions=errors.total() - insertions - deletions,
        deletions=deletions,
        insertions=insertions,
        sentence_error=Rate(sum(any(a != b for a, b in pairs) for pairs in aligned), len(aligned)),
        slot_accuracy=Rate(sum(want == got for want, got in compared), len(compared)),
        every_slot_right=Rate(sum(want == got for want, got in filled), len(filled)),
        rejection=rejection(outcomes, threshold),
        calibration_error=calibration_error(
            [o.confidence for o in outcomes], [o.is_right for o in outcomes]
        ),
        confusions=confusions.most_common(_CONFUSIONS),
    )
