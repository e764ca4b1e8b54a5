"""Puts a value in the slot that the conversation shows it to be for.

The parser sees only words, so in "no, Las Vegas, not Los Angeles" it has to guess which of two
slots of one type is meant. The session knows which of them holds Los Angeles.
"""

from collections.abc import Sequence
from typing import Any

from trunkline.application.flow import Choose
from trunkline.dialog.domain import words_of
from trunkline.dialog.resolution.interpretation import Interpretation
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.turn import Turn


def reassign(turn: Turn, pending: PendingQuestion, meanings: Sequence[Interpretation]) -> None:
    best = meanings[0]
    denied: dict[str, list[Any]] = {}
    for slot, values in best.denied.items():
        denied.setdefault(_holder(turn, best, slot) or slot, []).extend(values)
    best.denied = denied
    for meaning in meanings:
        for slot in list(meaning.values):
            if (meant := _meant(turn, pending, best, meaning, slot)) != slot:
                meaning.values[meant] = meaning.values.pop(slot)
                meaning.readings[meant] = meaning.readings.pop(slot, meaning.values[meant])
                meaning.slot_confidences[meant] = meaning.confidence_in(slot)


def _holder(turn: Turn, meaning: Interpretation, slot: str) -> str:
    """The slot that has the value which is denied."""
    alike = [other for other in turn.task.slots if turn.domain.are_alike(slot, other)]
    for other in (slot, *alike):
        if filled := turn.task.slots.get(other):
            held = filled.value if filled.status == "ambiguous" else [filled.value]
            if any(value in meaning.denied.get(slot, ()) for value in held):
                return other
    return ""


def _meant(
    turn: Turn, pending: PendingQuestion, best: Interpretation, meaning: Interpretation, slot: str
) -> str:
    free = [
        other
        for other in turn.form.slots
        if turn.domain.are_alike(slot, other) and other not in meaning.values
    ]
    if not meaning.is_free or (slot in best.denied and _holder(turn, best, slot)):
        return slot
    denied = [other for other in free if _holder(turn, best, other) == other]
    if denied:
        return denied[0]
    is_foreign = slot not in turn.form.slots
    if not is_foreign and (meaning.intent == "yes" or _is_cued(turn, meaning, slot, free)):
        return slot
    if pending.kind == "choose" and (own := _own_inputs(turn, pending, slot)):
        at_issue = own
    elif meaning.intent == "no" and pending.kind not in ("check", "which"):
        at_issue = turn.session.echoed or [s for s in turn.task.slots if s in (slot, *free)]
    elif is_foreign or slot in turn.task.slots or pending.kind in ("check", "which"):
        at_issue = pending.slots
    else:
        return slot
    likely = [other for other in at_issue if other in free]
    return likely[0] if len(likely) == 1 and slot not in at_issue else slot


def _own_inputs(turn: Turn, pending: PendingQuestion, slot: str) -> list[str]:
    """If the slot is an earlier choice's, the slots that only the choice in hand depends on."""
    *earlier, step = [s for s in turn.form.steps[: pending.step + 1] if isinstance(s, Choose)]
    settled = {name for choice in earlier for name in choice.inputs}
    return [name for name in step.inputs if name not in settled] if slot in settled else []


def _is_cued(turn: Turn, meaning: Interpretation, slot: str, others: Sequence[str]) -> bool:
    """Whether the caller used a word that only this slot's label and echo have, such as "from"."""
    own = _cues(turn, slot).difference(*(_cues(turn, other) for other in others))
    return not own.isdisjoint(meaning.words.split())


def _cues(turn: Turn, slot: str) -> set[str]:
    question = turn.flow.questions[slot]
    literals = [
        part
        for template in question.prompts.get("echo", ())
        for stretch in template.stretches
        for part in stretch.parts
        if isinstance(part, str)
    ]
    return set(words_of(" ".join([*question.labels, *literals])).split())
