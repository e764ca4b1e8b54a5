"""Holds a value to the limits of its slot's question."""

from collections.abc import Mapping
from typing import Any

from trunkline.application.flow.template import TODAY
from trunkline.dialog.prompts.renderer import Text
from trunkline.dialog.state import DialogState


def objection(state: DialogState, slot: str, value: Any, scope: Mapping[str, Any]) -> Text | None:
    """What to tell the caller of the first limit that it is past. None if it is within them all."""
    today = state.session.today
    scope = {TODAY: today, **scope}
    for limit in state.flow.questions[slot].limits if value is not None else ():
        if kind := limit.breach(value, scope, today):
            bound = limit.bound.value(scope)
            worded = state.renderer.value(slot, bound) if bound not in (None, "") else None
            return state.fill(limit.say or state.flow.prompts[kind], limit=worded)
    return None
