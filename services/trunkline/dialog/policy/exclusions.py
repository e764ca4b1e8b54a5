"""Values that the caller rules out, as in "any airline except United"."""

import re
from collections.abc import Sequence
from typing import Any

from trunkline.application.flow import Ask, Choose
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.plan import Plan
from trunkline.dialog.prompts.renderer import listed
from trunkline.dialog.resolution.interpretation import MAX_EXCLUDED


def exclude(plan: Plan, slot: str, values: Sequence[Any]) -> None:
    excluded = plan.session.notes.excluded
    old = [value for value in excluded.get(slot, ()) if value not in values]
    plan.note(excluded=excluded | {slot: [*old, *values][-MAX_EXCLUDED:]})


def allow(plan: Plan, slot: str, value: Any) -> None:
    """The caller has asked for it after all."""
    excluded = plan.session.notes.excluded
    if value in excluded.get(slot, ()):
        plan.note(excluded=excluded | {slot: [each for each in excluded[slot] if each != value]})


def answer(plan: Plan, slot: str, values: Sequence[Any]) -> None:
    """Says whether it can be honoured, by a question for the slot or a `match` of the offers."""
    is_span = plan.flow.questions[slot].format == "time" and not all(
        re.fullmatch(r"\d\d:\d\d", str(value)) or plan.domain.range_style(slot, value)
        for value in values
    )
    is_asked = any(isinstance(step, Ask) and step.slot == slot for step in plan.form.steps)
    is_matched = any(isinstance(step, Choose) and slot in step.matches for step in plan.form.steps)
    is_held = slot in plan.task.slots
    can_honour = (is_asked and not is_held) or (not is_span and (is_held or is_matched))
    names = listed([plan.renderer.value(slot, value) for value in values], "or")
    plan.add(do.Remark(plan.prompt("excluded" if can_honour else "cannot_exclude", values=names)))
