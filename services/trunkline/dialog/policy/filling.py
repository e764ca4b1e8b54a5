"""Takes what the caller said into the form's slots, and what they denied out of them."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from trunkline.application.flow import Ask
from trunkline.dialog.domain import words_of
from trunkline.dialog.forms import offers
from trunkline.dialog.forms.walker import open_slots
from trunkline.dialog.listening import grammars
from trunkline.dialog.policy.candidates import best_filling
from trunkline.dialog.policy.dates import counted_from
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue
from trunkline.dialog.turn import Turn

MAX_DENIED = 20


def take_values(turn: Turn, pending: PendingQuestion, heard: CallerInput) -> list[str]:
    """Returns the slots that changed."""
    best, slots = heard.meanings[0], turn.task.slots
    before = dict(slots)
    wanted = [slot for slot in open_slots(turn) if _may_take(turn, pending, best, slot)]
    for slot in wanted:
        for value in best.denied.get(slot, ()):
            deny(turn, slot, value)
    _complete_dates(turn, heard.meanings)
    taken = {}
    for slot in (slot for slot in wanted if slot in best.values):
        if filled := best_filling(turn, slot, heard.meanings):
            filled = _narrowed(turn, slot, filled, best)
            if slot not in slots or slots[slot].value != filled.value:
                taken[slot] = filled
    if heard.is_doubtful and taken:
        weakest = min(taken, key=lambda slot: taken[slot].confidence)
        taken[weakest] = replace(taken[weakest], confidence=0.0)
    for slot, filled in taken.items():
        if best.intent == "no" and slot in slots and slots[slot].status != "ambiguous":
            deny(turn, slot, slots[slot].value)
        put(turn, slot, filled)
    _drop_needless(turn, list(taken))
    return [slot for slot in wanted if slots.get(slot) != before.get(slot)]


def put(turn: Turn, slot: str, filled: SlotValue) -> None:
    question, task = turn.flow.questions[slot], turn.task
    if "again" in question.prompts and filled.status != "ambiguous":
        filled = SlotValue(filled.value, "given_once")
    elif turn.domain.is_sensitive(slot):
        filled = SlotValue(filled.value[0] if filled.status == "ambiguous" else filled.value)
    elif filled.status != "ambiguous":
        is_doubted = max(filled.confidence, 1e-9) < question.confirm_below
        filled = SlotValue(filled.value, "doubted" if is_doubted else "sure", filled.confidence)
        turn.accepted += [] if is_doubted else [slot]
    task.slots[slot] = filled
    if filled.value in task.denied.get(slot, ()):
        task.denied[slot].remove(filled.value)
    if filled.status == "sure":
        settle(turn, slot)


def settle(turn: Turn, slot: str) -> None:
    task = turn.task
    task.slots[slot] = replace(task.slots[slot], status="sure")
    task.tries.pop(slot, None)
    turn.session.failures.pop(slot, None)
    if task.slots[slot].value is not None:
        task.slots |= {name: SlotValue(v) for name, v in turn.flow.questions[slot].sets.items()}


def put_answer(turn: Turn, slot: str, value: Any) -> None:
    """For a "yes" or "no" that stands for a value."""
    turn.task.slots[slot] = SlotValue(value)
    settle(turn, slot)
    _drop_needless(turn, [slot])


def deny(turn: Turn, slot: str, value: Any) -> None:
    task = turn.task
    if not turn.domain.is_sensitive(slot) and value not in task.denied.get(slot, ()):
        task.denied[slot] = [*task.denied.get(slot, ()), value][-MAX_DENIED:]
    filled = task.slots.get(slot)
    if filled and filled.status == "ambiguous":
        left = [option for option in filled.value if option != value]
        if len(left) == 1:
            put(turn, slot, SlotValue(left[0], confidence=filled.confidence))
        else:
            task.slots[slot] = replace(filled, value=left)
    elif filled and filled.value == value:
        del task.slots[slot]


def option_meant(turn: Turn, slot: str, options: Sequence[Any], meaning: Interpretation) -> Any:
    """Of ambiguous values, the one that the caller's position, value or words pick; or None."""
    if (position := offers.position_of(meaning.choice, len(options))) is not None:
        return options[position]
    given = [value for value in meaning.values.get(slot, ()) if value in options]
    if len(given) == 1:
        return given[0]
    if meaning.values.get(slot) and not given:
        return None
    others = [str(v) for name, vs in meaning.values.items() if name != slot for v in vs]
    return _named(turn, slot, options, " ".join([meaning.words, *others]))


def _named(turn: Turn, slot: str, options: Sequence[Any], text: str) -> Any:
    names = [turn.renderer.value(slot, option)[0].spoken for option in options]
    said = f" {words_of(text)} "
    fitting = [
        option
        for option, phrases in zip(options, grammars.distinctive_phrases(names), strict=True)
        if any(f" {words_of(phrase)} " in said for phrase in phrases)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _narrowed(turn: Turn, slot: str, filled: SlotValue, meaning: Interpretation) -> SlotValue:
    """An ambiguous value is the one that the slot has, or that a slot outside the form names."""
    if filled.status != "ambiguous":
        return filled
    if slot in turn.task.slots and turn.task.slots[slot].value in filled.value:
        return turn.task.slots[slot]
    spare = [str(vs[0]) for name, vs in meaning.values.items() if name not in turn.form.slots]
    named = _named(turn, slot, filled.value, " ".join(spare))
    return filled if named is None else SlotValue(named, confidence=filled.confidence)


def _complete_dates(turn: Turn, meanings: Sequence[Interpretation]) -> None:
    for meaning in meanings:
        known = turn.slot_values() | {slot: values[0] for slot, values in meaning.values.items()}
        for slot, values in meaning.values.items():
            earliest = known.get(turn.flow.questions[slot].after)
            values[:] = [
                counted_from(v, earliest, meaning.words, turn.session.today) for v in values
            ]


def _may_take(turn: Turn, pending: PendingQuestion, meaning: Interpretation, slot: str) -> bool:
    """A secret is taken only when it is asked for, and nothing else is taken with it."""
    if turn.flow.questions[slot].input != "any" and meaning.is_free:
        return False
    is_secret = turn.domain.is_sensitive(slot) or any(map(turn.domain.is_sensitive, pending.slots))
    return slot in pending.slots or not is_secret


def _drop_needless(turn: Turn, given: Sequence[str]) -> None:
    """Saying "one way" does away with a return date that is asked for only on a round trip."""
    scope = turn.scope()
    for step in turn.form.steps[turn.task.floor :]:
        if isinstance(step, Ask) and step.slot not in given:
            is_affected = not step.condition.names.isdisjoint(given)
            is_implied = any(step.slot in turn.flow.questions[slot].sets for slot in given)
            if is_affected and not is_implied and not step.condition.holds(scope):
                turn.task.slots.pop(step.slot, None)
