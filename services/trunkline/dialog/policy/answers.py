"""The policy's rules for an answer within a task, for each kind of question.

Each rule adds to the plan, and says whether the answer is of any use. One that is not is a
no-match.
"""

from msgspec.structs import replace

from trunkline.application.flow import Confirm
from trunkline.dialog.policy import choices, filling
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.resolution import acts
from trunkline.dialog.resolution.acts import Resolution
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue


def take_answer(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    if change := said.first(acts.RequestChange):
        plan.add(do.SetAside(None), do.Reopen(change.name))
        return True
    rules = {
        "start": filling.take_values,
        "slot": _slot,
        "again": _again,
        "which": _which,
        "check": _check,
        "confirm": _confirm,
        "change": _change,
        "choose": choices.choose,
    }
    return rules[pending.kind](plan, pending, said)


def _slot(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "where are you going?". A "yes" or "no" is a value, or is about what was said back."""
    if said.negates and not said.informs and choices.choose_anew(plan, pending, said):
        return True
    has_news = filling.take_values(plan, pending, said)
    if not (said.affirms or said.negates):
        return has_news
    is_correction = said.negates and (has_news or said.denied)
    if (not is_correction and _take_as_value(plan, pending.slots[0], said)) or has_news:
        return True
    echoed = [slot for slot in plan.session.echoed if slot in plan.task.slots]
    if echoed and said.negates:
        _reject(plan, echoed)
    return bool(echoed)


def _take_as_value(plan: Plan, slot: str, said: Resolution) -> bool:
    """As with "no" to "are you coming back?"."""
    usual = {"yes": True, "no": False} if plan.domain.has_type(slot, "boolean") else {}
    values, word = {**usual, **plan.flow.questions[slot].answers}, "yes" if said.affirms else "no"
    if word not in values or slot in plan.task.slots:
        return False
    filling.put_answer(plan, slot, values[word])
    return True


def _reject(plan: Plan, slots: list[str]) -> None:
    """A "no" to several values leaves it open which is wrong, so each is checked alone."""
    held = plan.task.slots
    if len(slots) == 1:
        filling.deny(plan, slots[0], held[slots[0]].value)
        if plan.count_failure(slots[0]):
            plan.add(do.Apologize("mistake", plan.flow.questions[slots[0]].prompts))
        return
    doubts = [do.SetSlot(slot, replace(held[slot], status="doubted")) for slot in slots]
    plan.add(do.CheckSingly(), *doubts, do.Apologize("mistake"))


def _again(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "key it once more"."""
    slot = pending.slots[0]
    question = plan.flow.questions[slot]
    if slot not in said.informs or (said.is_free and question.input != "any"):
        return False
    if plan.task.slots[slot].value in said.informs[slot].values:
        filling.settle(plan, slot)
    else:
        plan.add(do.SetSlot(slot, None))
        if plan.count_failure(slot):
            plan.add(do.Apologize("mismatch", question.prompts))
    return True


def _which(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "Portland Oregon or Portland Maine?"."""
    slot = pending.slots[0]
    options = plan.task.slots[slot].value
    if selected := said.first(acts.SelectValue):
        # The names were just read out, so the caller has passed on all but the last few words.
        confidence = 0.0 if said.is_doubtful else 1.0
        filling.put(plan, slot, SlotValue(selected.value, confidence=confidence))
    if filling.take_values(plan, pending, said) or selected:
        return True
    if said.negates:
        plan.add(do.SetSlot(slot, None))
        for option in options:
            filling.deny(plan, slot, option)
        if plan.count_failure(slot):
            plan.add(do.Apologize("mistake"))
    return said.negates


def _check(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "I heard Austin. Is that right?"."""
    held, informs = plan.task.slots, said.informs
    offered = {slot: held[slot].value for slot in pending.slots}
    restated = [s for s in offered if s in informs and offered[s] in informs[s].values]
    for slot, value in offered.items():
        is_replaced = slot in informs and slot not in restated
        if is_replaced or (said.negates and len(offered) == 1):
            filling.deny(plan, slot, value)
    has_news = filling.take_values(plan, pending, said)
    standing = [slot for slot in offered if slot in held and held[slot].value == offered[slot]]
    wrong = {slot: value for slot, value in offered.items() if slot not in standing}
    if not _own_up(plan, wrong):
        return True
    if said.negates and not (wrong or has_news):
        _reject(plan, standing)
        return True
    # A code that is said again is as likely to be a correction, misheard in the same way.
    agreed = [s for s in restated if plan.flow.questions[s].confirm_below <= 1 or said.is_exact]
    confirmed = [slot for slot in standing if said.affirms or slot in agreed]
    for slot in confirmed:
        filling.settle(plan, slot)
    return bool(has_news or wrong or confirmed)


def _own_up(plan: Plan, wrong: dict[str, object]) -> bool:
    """A misheard value that is not yet put right is a failure. False after one too many."""
    held = plan.task.slots
    for slot, value in wrong.items():
        filling.deny(plan, slot, value)
        is_put_right = slot in held and held[slot].status == "sure"
        if not is_put_right and not plan.count_failure(slot):
            return False
    if any(slot not in held for slot in wrong):
        plan.add(do.Apologize("mistake", plan.flow.questions[next(iter(wrong))].prompts))
    return True


def _confirm(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "shall I book it?". A "yes" comes this far only if it is consent."""
    step = plan.form.steps[pending.step]
    assert isinstance(step, Confirm)
    if _amend(plan, pending, said):
        return True
    if said.affirms:
        plan.add(do.Consent(pending.step))
        plan.forget_failures("(too soon)")
    elif not said.negates or (step.on_no and said.is_doubtful):
        return False
    elif step.on_no:
        plan.add(do.Refuse(step.on_no, plan.handling(pending)))
    else:
        plan.add(do.SetAside(PendingQuestion("change", pending.form, step=pending.step)))
    return True


def _change(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    """To "what would you like to change?". A "no" leads back to the `confirm` step, if any."""
    is_amended = _amend(plan, pending, said)
    if not (is_amended or said.negates):
        return False
    plan.add(do.SetAside(None))
    if not is_amended and (pending.step < 0 or not plan.count_failure("(no)")):
        plan.add(do.AbandonTask())
    return True


def _amend(plan: Plan, pending: PendingQuestion, said: Resolution) -> bool:
    return filling.take_values(plan, pending, said) or choices.choose_anew(plan, pending, said)
