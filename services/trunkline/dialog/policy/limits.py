"""Takes the values that are past their slots' limits out of an N-best list."""

from collections.abc import Sequence
from dataclasses import replace

from trunkline.dialog.forms.limits import objection
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.resolution.acts import Resolution, SlotHypothesis
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue

_LEAST_ODDS = 0.1
"""A rival that is less likely than this, beside the best, is not what the caller said."""


def within(plan: Plan, slot: str, n_best: Sequence[SlotHypothesis]) -> Sequence[SlotHypothesis]:
    if not plan.flow.questions[slot].limits:
        return n_best
    kept = []
    for each in n_best:
        scope = _scope(plan, each)
        values = [v for v in each.values.get(slot, ()) if objection(plan, slot, v, scope) is None]
        kept.append(replace(each, values={**each.values, slot: values}))
    return kept


def rival(
    plan: Plan, slot: str, said: Resolution, allowed: Sequence[SlotHypothesis]
) -> SlotValue | None:
    """What may have been misheard as the best hypothesis, whose value is past a limit."""
    least, denied = _LEAST_ODDS * allowed[0].confidence, plan.task.denied.get(slot, ())
    likely = (each for each in allowed if each.confidence >= least and not said.is_exact)
    values = [value for each in likely for value in each.values[slot] if value not in denied]
    return SlotValue(values[0], "doubted", 0.0) if values else None


def refuse(plan: Plan, pending: PendingQuestion, slot: str, best: SlotHypothesis) -> None:
    """The slot is asked for again, since the caller no longer wants any value that it had."""
    words = objection(plan, slot, best.values[slot][0], _scope(plan, best))
    assert words is not None
    plan.add(do.SetSlot(slot, None), do.Remark(words))
    is_counted = pending.kind == "check" and slot in pending.slots
    if not is_counted:
        plan.count_failure(slot)


def _scope(plan: Plan, hypothesis: SlotHypothesis) -> dict[str, object]:
    """A bound may be a slot that is given in the same breath."""
    return plan.scope() | {slot: each[0] for slot, each in hypothesis.values.items() if each}
