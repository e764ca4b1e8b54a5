"""The policy's rules for slots: which values go in, how sure they are, and which come out."""

import dataclasses
import datetime
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from trunkline.application.flow import Ask, Choose
from trunkline.dialog.policy import agenda, exclusions, limits
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.candidates import best_value
from trunkline.dialog.policy.dates import counted_from
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.resolution.acts import (
    InformMore,
    InformUnknown,
    Resolution,
    SlotHypothesis,
    Values,
)
from trunkline.dialog.resolution.interpretation import MAX_AMBIGUOUS_VALUES
from trunkline.dialog.resolution.references import value_named
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue
from trunkline.language.understanding.builtin_values import past_midnight

MAX_DENIED = 20


def take_values(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """Whether a slot changes, or there is something to keep in mind, such as "the cheapest"."""
    wanted = [slot for slot in plan.open_slots() if _may_take(plan, pending, said, slot)]
    more = [act for act in said.every(InformMore) if act.slot in wanted]
    more = [act for act in more if not plan.domain.is_sensitive(act.slot)]
    is_deferred = agenda.can_repeat_task(plan) and not any(act.are_alternatives for act in more)
    changed = _fill(plan, pending, said, wanted, () if is_deferred else more)
    if more and is_deferred:
        agenda.defer_values(plan, said, more)
    unheld = [slot for slot in wanted if said.denied.get(slot) and slot not in changed]
    unheld = [slot for slot in unheld if not plan.domain.is_sensitive(slot)]
    for slot in unheld:
        exclusions.answer(plan, slot, said.denied[slot])
    # A caller who gives more than was asked for knows the system.
    plan.add_expertise(len(changed) - 1)
    unknown = [act.slot for act in said.every(InformUnknown) if act.slot in plan.form.slots]
    if changed and unknown:
        plan.add(do.ApologizeForUnknown(unknown[0]))
    is_wish = pending.kind != "choose" and any(
        isinstance(step, Choose) and str(said.choice) in step.picks
        for index, step in enumerate(plan.form.steps)
        if changed or str(index) not in plan.task.marks
    )
    if is_wish:
        plan.add(do.SetWish(said.choice))
    return bool(changed or more or unheld) or is_wish


def _fill(
    plan: Plan,
    pending: PendingQuestion,
    said: Resolution,
    wanted: list[str],
    alternatives: Sequence[InformMore],
) -> list[str]:
    """Returns the slots that change, and those for which a value is refused."""
    held, before = plan.task.slots, dict(plan.task.slots)
    for slot in wanted:
        if said.denied.get(slot) and not plan.domain.is_sensitive(slot):
            exclusions.exclude(plan, slot, said.denied[slot])
        for value in said.denied.get(slot, ()):
            deny(plan, slot, value)
    n_best = [with_whole_dates(plan, hypothesis) for hypothesis in said.n_best]
    taken = {}
    refused: list[str] = []
    rivals: list[str] = []
    for slot in (slot for slot in wanted if slot in said.informs):
        allowed = limits.within(plan, slot, n_best)
        if not allowed[0].values[slot]:
            if rival := limits.rival(plan, slot, said, allowed):
                taken[slot] = rival
            (rivals if rival else refused).append(slot)
        elif filled := best_value(plan, slot, said, allowed):
            filled = _narrowed(plan, slot, filled, n_best[0].values)
            if slot not in held or held[slot].value != filled.value:
                taken[slot] = filled
    for act in alternatives:
        options = [*n_best[0].values[act.slot], *(value for each in act.values for value in each)]
        distinct = [value for at, value in enumerate(options) if value not in options[:at]]
        if len(distinct) > 1:
            taken[act.slot] = SlotValue(distinct[:MAX_AMBIGUOUS_VALUES], "ambiguous")
    if said.is_doubtful and taken:
        weakest = min(taken, key=lambda slot: taken[slot].confidence)
        taken[weakest] = replace(taken[weakest], confidence=0.0)
    for slot, filled in taken.items():
        if said.negates and slot in held and held[slot].status != "ambiguous":
            deny(plan, slot, held[slot].value)
        put(plan, slot, filled)
    for slot in rivals:
        # Even a question that never confirms must not put another value in the caller's mouth.
        if held[slot].status == "sure" and not plan.domain.is_sensitive(slot):
            plan.add(do.SetSlot(slot, taken[slot]))
    for slot in refused:
        limits.refuse(plan, pending, slot, n_best[0])
    if taken:
        _pass_midnight(plan, wanted)
    _drop_needless(plan, list(taken))
    return [slot for slot in wanted if held.get(slot) != before.get(slot) or slot in refused]


def _pass_midnight(plan: Plan, slots: Sequence[str]) -> None:
    """With "tonight" in one turn and "midnight" in another, the day is tomorrow."""
    ahead = [slot for slot in slots if plan.domain.application.slots[slot].dates == "future"]
    values = {slot: value for slot, value in plan.slot_values().items() if slot in ahead}
    today = datetime.date.fromisoformat(plan.session.today)
    for slot, date in past_midnight(values, (), today).items():
        put(plan, slot, replace(plan.task.slots[slot], value=date))


def put(plan: Plan, slot: str, filled: SlotValue) -> None:
    """Its confidence decides between implicit and explicit confirmation."""
    question = plan.flow.questions[slot]
    if "again" in question.prompts and filled.status != "ambiguous":
        filled = SlotValue(filled.value, "given_once")
    elif plan.domain.is_sensitive(slot):
        filled = SlotValue(filled.value[0] if filled.status == "ambiguous" else filled.value)
    elif filled.status != "ambiguous":
        is_doubted = max(filled.confidence, 1e-9) < question.confirm_below
        filled = replace(filled, status="doubted" if is_doubted else "sure")
        if not is_doubted:
            plan.add(do.ConfirmImplicitly(slot))
    exclusions.allow(plan, slot, filled.value)
    if filled.value in (denied := plan.task.denied.get(slot, ())):
        plan.add(do.SetDenied(slot, [value for value in denied if value != filled.value]))
    if filled.status == "sure":
        _put_for_sure(plan, slot, filled)
    else:
        plan.add(do.SetSlot(slot, filled))


def settle(plan: Plan, slot: str) -> None:
    """The caller has confirmed its value."""
    _put_for_sure(plan, slot, replace(plan.task.slots[slot], status="sure"))


def put_answer(plan: Plan, slot: str, value: Any) -> None:
    """For a "yes" or "no" that stands for a value."""
    _put_for_sure(plan, slot, SlotValue(value))
    _drop_needless(plan, [slot])


def _put_for_sure(plan: Plan, slot: str, filled: SlotValue) -> None:
    plan.add(do.SetSlot(slot, filled))
    if slot in plan.task.tries:
        plan.add(do.SetTries(slot, []))
    plan.forget_failures(slot)
    if filled.value is not None:
        implied = plan.flow.questions[slot].sets
        plan.add(*(do.SetSlot(name, SlotValue(value)) for name, value in implied.items()))


def deny(plan: Plan, slot: str, value: Any) -> None:
    denied, filled = plan.task.denied.get(slot, ()), plan.task.slots.get(slot)
    if not plan.domain.is_sensitive(slot) and value not in denied:
        plan.add(do.SetDenied(slot, [*denied, value][-MAX_DENIED:]))
    if filled and filled.status == "ambiguous":
        left = [option for option in filled.value if option != value]
        if len(left) == 1:
            put(plan, slot, SlotValue(left[0], confidence=filled.confidence))
        else:
            plan.add(do.SetSlot(slot, replace(filled, value=left)))
    elif filled and filled.value == value:
        plan.add(do.SetSlot(slot, None))


def with_whole_dates(plan: Plan, hypothesis: SlotHypothesis) -> SlotHypothesis:
    """Each date that comes `after` another is counted from it."""
    known = plan.slot_values() | {slot: values[0] for slot, values in hypothesis.values.items()}
    whole = {}
    for slot, values in hypothesis.values.items():
        earliest, today = known.get(plan.flow.questions[slot].after), plan.session.today
        whole[slot] = [counted_from(v, earliest, hypothesis.words, today) for v in values]
    return dataclasses.replace(hypothesis, values=whole)


def _narrowed(plan: Plan, slot: str, filled: SlotValue, given: Values) -> SlotValue:
    """An ambiguous value is the one that the slot has, or that a slot outside the form names."""
    if filled.status != "ambiguous":
        return filled
    if slot in plan.task.slots and plan.task.slots[slot].value in filled.value:
        return plan.task.slots[slot]
    spare = [str(values[0]) for name, values in given.items() if name not in plan.form.slots]
    named = value_named(plan, slot, filled.value, " ".join(spare))
    return filled if named is None else SlotValue(named, confidence=filled.confidence)


def _may_take(plan: Plan, pending: PendingQuestion, said: Resolution, slot: str) -> bool:
    """A secret is taken only when it is asked for, and nothing else is taken with it."""
    if plan.flow.questions[slot].input != "any" and said.is_free:
        return False
    return slot in pending.slots or not plan.domain.any_sensitive([slot, *pending.slots])


def _drop_needless(plan: Plan, given: Sequence[str]) -> None:
    """Saying "one way" does away with a return date that is asked for only on a round trip."""
    for step in plan.form.steps[plan.task.floor :]:
        if isinstance(step, Ask) and step.slot in plan.task.slots and step.slot not in given:
            is_affected = not step.condition.names.isdisjoint(given)
            is_implied = any(step.slot in plan.flow.questions[slot].sets for slot in given)
            if is_affected and not is_implied and not plan.holds(step.condition):
                plan.add(do.SetSlot(step.slot, None))
