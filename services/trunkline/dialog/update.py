"""The third step of a turn: carries the policy's decision out on the session."""

from typing import assert_never

from trunkline.application.flow import Choose
from trunkline.dialog.forms import control, walker
from trunkline.dialog.policy import decision as do
from trunkline.dialog.policy.plan import assign
from trunkline.dialog.prompts.questions import unknown_value
from trunkline.dialog.sessions.record import Context, Notes, Snapshot
from trunkline.dialog.turn import Turn

MAX_HISTORY = 10


def apply(turn: Turn, decision: do.Decision) -> None:
    if decision.verdict == "ask_again":
        turn.trouble = "failure"
    for update in decision.updates:
        if isinstance(update, do.Assignment):
            assign(turn.session, update)
        elif isinstance(update, do.TaskUpdate):
            _update_task(turn, update)
        elif isinstance(update, do.CallUpdate):
            _update_call(turn, update)
        elif not isinstance(update, do.Departure):
            _say(turn, update)
    match next((each for each in decision.updates if isinstance(each, do.Departure)), None):
        case do.Refuse(reaction, handling):
            control.react(turn, reaction, "(no)", handling)
        case do.GiveUp(key, handling, slot):
            control.give_up(turn, key, handling, slot)


def _update_task(turn: Turn, update: do.TaskUpdate) -> None:
    match update:
        case do.CheckSingly():
            turn.task.checks_singly = True
        case do.Reopen(name):
            control.clear(turn, name)
        case do.SetChosen(step, place):
            turn.mark(step).chosen = place
        case do.ShowOffers(step, places):
            mark = turn.mark(step)
            mark.page, mark.chosen, mark.is_read_out = places, None, False
        case do.Consent(step):
            walker.confirm(turn, step)
        case do.Checkpoint(before):
            if turn.session.task and _progress(before) != _progress(turn.snapshot()):
                turn.task.history = [*turn.task.history, before][-MAX_HISTORY:]
        case _:
            assert_never(update)


def _progress(snapshot: Snapshot) -> object:
    return {name: filled.value for name, filled in snapshot.slots.items()}, snapshot.answered


def _update_call(turn: Turn, update: do.CallUpdate) -> None:
    session = turn.session
    match update:
        case do.StartTask(form):
            started = turn.starting(turn.flow.forms[form])
            turn.open_task(started.task)
            session.aside, session.echoed, session.notes = None, [], started.session.notes
        case do.AbandonTask():
            control.end(turn, "task")
        case do.AskWhatElse():
            session.has_done_a_task = False
        case do.GiveHelp():
            turn.trouble = "help"
        case do.GoBack():
            _go_back(turn)
        case do.Restart():
            session.task, session.aside, session.has_done_a_task = None, None, False
            old = session.notes
            session.notes = Notes(waits=old.waits, unbroken=old.unbroken, opening=old.opening)
            turn.preface.append(turn.prompt("restart"))
        case do.EndCall(ending, prompt):
            turn.end(ending, turn.prompt(prompt))
        case _:
            assert_never(update)


def _go_back(turn: Turn) -> None:
    session, task = turn.session, turn.session.task
    turn.preface.append(turn.prompt("back"))
    if task is None or session.aside:
        session.aside = None
        return
    while (waiting := session.notes.context.waiting) and not waiting[-1].is_sealed:
        if task.history or turn.domain.any_sensitive(task.slots):
            break
        task = control.take_up_waiting(turn).task
    if secrets := [slot for slot in task.slots if turn.domain.is_sensitive(slot)]:
        del task.slots[secrets[-1]]
    elif task.history:
        past = task.history.pop()
        for index in set(turn.snapshot().answered) - set(past.answered):
            if isinstance(turn.form.steps[int(index)], Choose):
                task.marks[index].chosen, task.marks[index].is_read_out = None, False
            else:
                del task.marks[index]
        task.slots, task.tries = past.slots, {}
    elif turn.flow.opens_freely and not (waiting or turn.is_opening):
        session.task, session.has_done_a_task = None, False
        session.note(context=Context())


def _say(turn: Turn, act: do.SystemAct) -> None:
    match act:
        case do.ConfirmImplicitly(slot):
            turn.accepted.append(slot)
        case do.Apologize(prompt, own, level):
            turn.preface.append(turn.prompt(prompt, own, level))
        case do.ApologizeForUnknown(slot):
            turn.preface.append(unknown_value(turn, slot))
        case do.Tell(text):
            turn.said.append(text)
        case do.Remark(text):
            turn.preface.append(text)
        case _:
            assert_never(act)
