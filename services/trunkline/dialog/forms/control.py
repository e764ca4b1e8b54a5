"""How a task ends, gives way to another form, and recovers from failures."""

from typing import Any

from msgspec.structs import replace

from trunkline.application import flow
from trunkline.dialog.sessions.record import Context, SlotValue, StepResult, Task, WaitingTask
from trunkline.dialog.turn import Turn, digest

MAX_JUMPS_IN_A_TURN, MAX_WAITING_TASKS, MAX_RECOVERIES = 20, 8, 3


def react(
    turn: Turn,
    reaction: flow.Reaction,
    failure_key: str,
    handling: flow.Handling,
    /,
    **given: Any,
) -> None:
    """One that clears nothing and leads nowhere ends the task, and those that wait for it."""
    level = turn.session.failures.get(failure_key, 0)
    words = turn.fill(reaction.say, level, **given)
    if reaction.end or not reaction.clear:
        turn.said.append(words)
        if reaction.goto:
            go_to(turn, reaction.goto, given)
        elif reaction.end != "step":
            end(turn, reaction.end or "task", has_spoken=not words.is_empty)
    elif count_failure(turn, failure_key, handling):
        turn.said.append(words)
        for name in reaction.clear:
            clear(turn, name)


def count_failure(turn: Turn, key: str, handling: flow.Handling) -> bool:
    """False if that was the last, and what follows it has been done."""
    count = turn.session.failures[key] = turn.session.failures.get(key, 0) + 1
    if count < handling.max_failures:
        return True
    give_up(turn, key, handling)
    return False


def give_up(turn: Turn, key: str, handling: flow.Handling, slot: str = "") -> None:
    """A recovery may lead back to the same question, and a silent line must not do so for ever."""
    session, reaction, counter = turn.session, handling.on_failure, f"recoveries at {key}"
    if turn.ending:
        return
    if reaction is None or session.failures.get(counter, 0) >= MAX_RECOVERIES:
        turn.end("transfer", turn.prompt("give_up"))
        return
    session.failures.pop(key, None)
    session.aside, turn.trouble = None, ""
    if reaction.end == "step" and slot:
        turn.task.slots[slot] = SlotValue(None)
    react(turn, reaction, counter, handling)
    session.failures[counter] = session.failures.get(counter, 0) + 1


def clear(turn: Turn, name: str) -> None:
    """Has a slot asked for again, or a choice offered again. One that is sealed stays."""
    if name in turn.open_slots():
        turn.task.slots.pop(name, None)
    for index, step in enumerate(turn.form.steps):
        if isinstance(step, flow.Choose) and step.name == name:
            turn.task.marks.pop(str(index), None)


def seal(turn: Turn, floor: int) -> None:
    """Nothing before `floor` can be changed or taken again."""
    task = turn.task
    task.facts, task.floor, task.history = turn.facts(floor), floor, []
    task.marks = {step: mark for step, mark in task.marks.items() if int(step) >= floor}


def note_commit(turn: Turn) -> None:
    """A task that waits for this one is sealed when it goes on, as by a commit of its own."""
    waiting = [replace(each, is_sealed=True) for each in turn.session.notes.context.waiting]
    turn.session.note(context=replace(turn.session.notes.context, waiting=waiting))


def end(turn: Turn, how: str, has_spoken: bool = False) -> None:
    if how == "transfer":
        turn.end("transfer", turn.fill(()) if has_spoken else turn.prompt("agent"))
    elif how == "call":
        turn.end("finished", turn.prompt("goodbye"))
    else:
        turn.session.has_done_a_task = not turn.is_opening
        turn.close_task()


def finish(turn: Turn) -> None:
    """The task is done. One that waits for it goes on, with what it gives."""
    turn.complete_task()
    if not turn.session.notes.context.waiting:
        end(turn, "task")
        return
    scope = turn.scope()
    waiting = take_up_waiting(turn)
    step = turn.form.steps[waiting.step]
    assert isinstance(step, flow.Do)
    turn.task.slots |= {slot: SlotValue(scope.get(slot)) for slot in step.fills}
    given = {name: scope[name] for name in step.gives if name in scope and name not in step.fills}
    turn.task.marks[str(waiting.step)] = StepResult(shared_hash(turn, waiting.step, step), given)
    if waiting.is_sealed:
        seal(turn, waiting.step + 1)


def take_up_waiting(turn: Turn) -> WaitingTask:
    *others, last = turn.session.notes.context.waiting
    turn.close_task()
    turn.session.task = last.task
    turn.session.note(
        excluded=last.excluded, fitting=last.fitting, context=Context(last.values, others)
    )
    return last


def shared_hash(turn: Turn, index: int, step: flow.Do) -> str:
    scope = turn.scope(index)
    return digest([scope.get(name) for name in (*step.jump.passes, *step.fills)])


def go_to(turn: Turn, jump: flow.Jump, given: dict[str, Any]) -> None:
    _start(turn, jump.form, jump.passes, given, turn.session.notes.context.waiting)


def do(turn: Turn, index: int, step: flow.Do) -> None:
    notes = turn.session.notes
    own = WaitingTask(turn.task, index, notes.context.values, notes.excluded, notes.fitting)
    _start(
        turn, step.jump.form, (*step.jump.passes, *step.fills), {}, [*notes.context.waiting, own]
    )


def _start(
    turn: Turn,
    form: str,
    names: tuple[str, ...],
    given: dict[str, Any],
    waiting: list[WaitingTask],
) -> None:
    turn.jumps += 1
    if turn.jumps > MAX_JUMPS_IN_A_TURN or len(waiting) > MAX_WAITING_TASKS:
        turn.break_loop(form)
        return
    held = turn.session.task.slots if turn.session.task else {}
    scope = turn.scope() | given
    passed = {n: scope[n] for n in names if n in scope and not turn.domain.is_sensitive(n)}
    own = turn.flow.forms[form].slots
    # A value that is still in doubt is to be confirmed there, or else left behind.
    slots = {n: held.get(n, SlotValue(value)) for n, value in passed.items() if n in own}
    unsure = {name for name, each in held.items() if each.status != "sure"}
    values = {n: value for n, value in passed.items() if n not in own and n not in unsure}
    turn.close_task()
    turn.open_task(Task.new(form, slots))
    turn.session.note(context=Context(values, waiting))
