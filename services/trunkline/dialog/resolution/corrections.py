"""Puts a value in the slot that the conversation shows it to be for.

The parser sees only words, so in "no, Las Vegas, not Los Angeles" it has to guess which of two
slots of one type is meant. The session knows which of them holds Los Angeles.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

from trunkline.application.flow import Choose
from trunkline.application.flow.prompts import literal_text
from trunkline.dialog.domain import words_of
from trunkline.dialog.resolution.interpretation import Interpretation
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState


def reassigned(
    state: DialogState, pending: PendingQuestion, meanings: Sequence[Interpretation]
) -> list[Interpretation]:
    denied: dict[str, list[Any]] = {}
    for slot, values in meanings[0].denied.items():
        denied.setdefault(_holder(state, meanings[0], slot) or slot, []).extend(values)
    best = dataclasses.replace(meanings[0], denied=denied)
    return [_moved(state, pending, best, meaning) for meaning in (best, *meanings[1:])]


def _moved(
    state: DialogState, pending: PendingQuestion, best: Interpretation, heard: Interpretation
) -> Interpretation:
    values, readings = dict(heard.values), dict(heard.readings)
    confidences, further = dict(heard.slot_confidences), dict(heard.further)
    meaning = dataclasses.replace(
        heard, values=values, readings=readings, slot_confidences=confidences, further=further
    )
    for slot in heard.values:
        if (meant := _meant(state, pending, best, meaning, slot)) != slot:
            values[meant] = values.pop(slot)
            readings[meant] = readings.pop(slot, values[meant])
            further[meant] = further.pop(slot, [])
            confidences[meant] = meaning.confidence_in(slot)
    return meaning


def _holder(state: DialogState, meaning: Interpretation, slot: str) -> str:
    """The slot that has the value which is denied."""
    alike = [other for other in state.task.slots if state.domain.are_alike(slot, other)]
    for other in (slot, *alike):
        if filled := state.task.slots.get(other):
            held = filled.value if filled.status == "ambiguous" else [filled.value]
            if any(value in meaning.denied.get(slot, ()) for value in held):
                return other
    return ""


def _meant(
    state: DialogState,
    pending: PendingQuestion,
    best: Interpretation,
    meaning: Interpretation,
    slot: str,
) -> str:
    free = [
        other
        for other in state.form.slots
        if state.domain.are_alike(slot, other) and other not in meaning.values
    ]
    if not meaning.is_free or (slot in best.denied and _holder(state, best, slot)):
        return slot
    denied = [other for other in free if _holder(state, best, other) == other]
    if denied:
        return denied[0]
    is_foreign = slot not in state.form.slots
    if not is_foreign and (meaning.intent == "yes" or _is_cued(state, meaning, slot, free)):
        return slot
    if pending.kind == "choose" and (own := _own_inputs(state, pending, slot)):
        at_issue = own
    elif meaning.intent == "no" and pending.kind not in ("check", "which"):
        at_issue = state.session.echoed or [s for s in state.task.slots if s in (slot, *free)]
    elif is_foreign or slot in state.task.slots or pending.kind in ("check", "which"):
        at_issue = pending.slots
    else:
        return slot
    likely = [other for other in at_issue if other in free]
    return likely[0] if len(likely) == 1 and slot not in at_issue else slot


def _own_inputs(state: DialogState, pending: PendingQuestion, slot: str) -> list[str]:
    """If the slot is an earlier choice's, the slots that only the choice in hand depends on."""
    *earlier, step = [s for s in state.form.steps[: pending.step + 1] if isinstance(s, Choose)]
    settled = {name for choice in earlier for name in choice.inputs}
    return [name for name in step.inputs if name not in settled] if slot in settled else []


def _is_cued(state: DialogState, meaning: Interpretation, slot: str, others: Sequence[str]) -> bool:
    """Whether the caller used a word that only this slot's label and echo have, such as "from"."""
    own = _cues(state, slot).difference(*(_cues(state, other) for other in others))
    return not own.isdisjoint(meaning.words.split())


def _cues(state: DialogState, slot: str) -> set[str]:
    question = state.flow.questions[slot]
    said = [*question.labels, literal_text(question.prompts.get("echo", ()))]
    return set(words_of(" ".join(said)).split())
