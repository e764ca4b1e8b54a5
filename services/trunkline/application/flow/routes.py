"""Faults in how forms lead to each other: one that nothing reaches, and a loop with no question."""

import graphlib
from collections.abc import Iterator

from trunkline.application.flow import Ask, Choose, Confirm, Do, End, Flow, Form, Goto, Jump, Step

_Arrival = tuple[str, frozenset[str]]
"""A form, and the names that it is passed."""


def unreached_forms(flow: Flow) -> list[str]:
    waiting = [*(form.name for form in flow.askable), flow.opening]
    waiting += (jump.form for jump in flow.handling.jumps)
    reached = set()
    while waiting:
        if (name := waiting.pop()) in flow.forms and name not in reached:
            reached.add(name)
            waiting += (jump.form for jump in _jumps(flow, flow.forms[name]))
    return [name for name in flow.forms if name not in reached]


def _jumps(flow: Flow, form: Form) -> Iterator[Jump]:
    yield from form.handling.jumps
    for step in form.steps:
        yield from step.jumps
        if isinstance(step, Ask):
            yield from flow.questions[step.slot].handling.jumps


def silent_loop(flow: Flow, is_certain: bool) -> list[Jump]:
    """The jumps of a loop with no question. One that `is_certain` has no way out either."""
    jumps = (jump for form in flow.forms.values() for jump in _jumps(flow, form))
    onward = {
        (form, passed): {_arrival(j): j for j in _unasked(flow, form, passed, is_certain)}
        for form, passed in dict.fromkeys(map(_arrival, jumps))
        if form in flow.forms
    }
    try:
        graphlib.TopologicalSorter(onward).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        return [onward[cycle[at]][cycle[at - 1]] for at in range(len(cycle) - 1, 0, -1)]
    return []


def described(loop: list[Jump]) -> str:
    return " to ".join(f'"{jump.form}"' for jump in (loop[-1], *loop))


def _arrival(jump: Jump) -> _Arrival:
    return jump.form, frozenset(jump.passes)


def _unasked(flow: Flow, form: str, passed: frozenset[str], is_certain: bool) -> Iterator[Jump]:
    """The jumps that come before the form's first question."""
    filled = set(passed)
    for step in (step for step in flow.forms[form].steps if not step.needed_form):
        is_always = not step.condition.names
        asks = step.slot not in filled if isinstance(step, Ask) else _always_asks(step)
        # A step that fills a slot may be passed over, or may empty it.
        filled = filled.difference(step.fills) if is_certain else filled.union(step.fills)
        if asks and (is_always or is_certain):
            return
        if not is_certain:
            yield from step.jumps
        elif isinstance(step, Goto | Do) and is_always:
            yield step.jump
        elif step.reactions:
            return
        if isinstance(step, Do) and not is_certain and _is_mute(flow.forms.get(step.jump.form)):
            continue
        if isinstance(step, Goto | Do | End) and (is_always or is_certain):
            return


def _is_mute(form: Form | None) -> bool:
    steps = [step for step in form.steps if not step.needed_form] if form else []
    return not any(isinstance(step, Ask | Confirm | Choose | Do | Goto) for step in steps)


def _always_asks(step: Step) -> bool:
    return isinstance(step, Confirm | Choose)
