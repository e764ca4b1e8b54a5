"""A form that others need is done once in a call, unless the caller changes one of its answers."""

from collections.abc import Iterator

from trunkline.application.flow import Ask, Call, Choose, Do, Set, Step
from trunkline.dialog.sessions.record import SlotValue
from trunkline.dialog.turn import Turn


def reopen_changed(turn: Turn) -> None:
    """What such a form gave is void then, as is what those that were done after it gave.

    Otherwise a commit would be sent the old answer, after the new one was said back.
    """
    session, task, held = turn.session, turn.task, turn.slot_values()
    asks = [step for step in turn.form.steps if isinstance(step, Ask)]
    own = {step.slot for step in asks if not step.needed_form}
    changed = [
        session.met.index(step.needed_form)
        for step in asks
        if step.needed_form in session.met and step.slot in held.keys() - own
        if held[step.slot] != session.facts.get(step.slot, held[step.slot])
    ]
    if not changed or not turn.is_only_past_needs():
        return
    void, session.met = session.met[min(changed) :], session.met[: min(changed)]
    for slot in {step.slot for step in asks} & session.facts.keys() - own:
        task.slots.setdefault(slot, SlotValue(session.facts[slot]))
    steps = (step for form in turn.flow.forms.values() for step in form.steps)
    lost = {name for step in steps if step.needed_form in void for name in names(step)}
    session.facts = {name: value for name, value in session.facts.items() if name not in lost}
    task.floor, task.facts = 0, {}


def look_again(turn: Turn) -> None:
    """For a task that is resumed: the one in between may have changed what it needs."""
    needed = {step.needed_form for step in turn.form.steps[: turn.task.floor]}
    if turn.is_only_past_needs() and needed <= set(turn.session.met):
        turn.task.floor, turn.task.facts = 0, {}


def names(step: Step) -> Iterator[str]:
    """Those that get their values at the step."""
    if isinstance(step, Ask):
        yield step.slot
    if isinstance(step, Set):
        yield from step.values
    if isinstance(step, Call | Do):
        yield from step.gives
    if isinstance(step, Choose):
        yield step.name
