"""A turn from end to end.

1. `resolve` finds the caller's dialog acts.
2. `decide` makes a decision of them.
3. `apply` carries it out, and is the first to change the session.

Then the form is walked to its next question, and that is put into words.
"""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from trunkline.dialog.backend import BackendError
from trunkline.dialog.forms import needs
from trunkline.dialog.forms.walker import next_question
from trunkline.dialog.policy.decision import Decision, Screening
from trunkline.dialog.policy.rules import decide
from trunkline.dialog.prompts import questions
from trunkline.dialog.prompts.renderer import Text, sentences
from trunkline.dialog.resolution.acts import Resolution
from trunkline.dialog.resolution.interpretation import CallerInput
from trunkline.dialog.resolution.resolver import resolve, resolve_deferred
from trunkline.dialog.sessions.record import (
    Notes,
    PendingQuestion,
    Reply,
    Sentence,
    SuspendedTask,
    Task,
)
from trunkline.dialog.turn import Turn
from trunkline.dialog.update import apply

MAX_TURNS = 200


def begin(turn: Turn, is_trial: bool) -> Reply:
    """A trial is no call, so the back end is not to hear of its opening."""
    turn.preface.append(turn.prompt("greeting"))
    if not is_trial:
        _open(turn)
    return go_on(turn)


def _open(turn: Turn) -> None:
    if turn.flow.opening:
        turn.open_task(Task.new(turn.flow.opening, {}))


def start_afresh(turn: Turn, may_have_committed: bool) -> Reply:
    """For a session that began under another `dialog.yaml`, whose steps it counts by."""
    session = turn.session
    session.task, session.aside, session.has_done_a_task = None, None, False
    session.met, session.facts, session.names, session.notes = [], {}, {}, Notes()
    if may_have_committed:
        turn.end("transfer", turn.prompt("unavailable"))
    else:
        turn.preface.append(turn.prompt("restart"))
        _open(turn)
    return go_on(turn)


def hand_over(turn: Turn) -> Reply:
    """For a turn that cannot be saved. The caller still hears of what it has committed."""
    said = [*(turn.news if turn.has_committed else ()), turn.prompt("unavailable")]
    slots = turn.reported() if turn.has_committed else {}
    return Reply(len(turn.session.replies), _sentences(said), slots, None, "transfer")


def respond(turn: Turn, heard: CallerInput, barged_in: bool) -> Reply:
    session, last = turn.session, turn.session.replies[-1]
    assert last.pending is not None
    if len(session.replies) >= MAX_TURNS:
        turn.end("transfer", turn.prompt("give_up"))
        return go_on(turn)
    decision = _decision(turn, last.pending, resolve(turn, last.pending, heard, barged_in))
    apply(turn, decision)
    if decision.verdict not in ("repeat", "wait"):
        return go_on(turn)
    number, spoken = len(session.replies), _sentences(turn.preface)
    if decision.verdict == "wait":
        session.note(waits=[*session.notes.waits, number])
    else:
        spoken += session.repeatable
        if last.number in session.notes.unbroken:
            session.note(unbroken=[*session.notes.unbroken, number])
    return Reply(number, spoken, last.slots, last.pending)


def _decision(turn: Turn, pending: PendingQuestion, said: Resolution) -> Decision:
    """The policy calls no back end. It says what it has to know, and is asked again."""
    screened: dict[str, Sequence[Any] | None] = {}
    while isinstance(outcome := decide(turn, pending, said, screened), Screening):
        try:
            seconds = turn.handling(pending).timeout_seconds
            response = turn.perform(outcome.action, outcome.values, seconds, outcome.candidates)
            screened[outcome.slot] = response.candidates
        except BackendError as error:
            # The call only helps, so the turn goes on without it.
            turn.log_failure(outcome.action, error)
            screened[outcome.slot] = None
    return outcome


def go_on(turn: Turn) -> Reply:
    session = turn.session
    pending = next_question(turn)
    while pending and pending.kind in ("start", "more") and session.notes.agenda:
        _take_up_next(turn)
        pending = next_question(turn)
    turn.news = list(turn.said)
    if pending:
        pending = replace(pending, failures=session.failures.get(pending.key, 0))
        turn.said += questions.ask(turn, pending)
        if turn.is_unbroken or turn.handling(pending).barge_in is False:
            session.note(unbroken=[*session.notes.unbroken, len(session.replies)])
    if not turn.trouble:
        _confirm_implicitly(turn, pending)
        session.repeatable = _sentences(turn.said)
    elif pending and session.replies and (asked := session.replies[-1].pending):
        session.repeatable = (
            session.repeatable if asked.key == pending.key else _sentences(turn.said)
        )
    spoken = _sentences([*turn.preface, *turn.said])
    return Reply(len(session.replies), spoken, turn.reported(), pending, turn.ending)


def _take_up_next(turn: Turn) -> None:
    """A deferred request is taken as if the caller had just made it."""
    session, opening = turn.session, PendingQuestion("start")
    item, *rest = session.notes.agenda
    session.note(agenda=rest)
    if isinstance(item, SuspendedTask):
        session.task = item.task
        session.note(excluded=item.excluded, fitting=item.fitting, context=item.context)
        needs.look_again(turn)
        for mark in item.task.marks.values():
            mark.is_read_out = False
        turn.turn_to("resume", item.task.form)
        return
    if form := turn.flow.form_for(item.intent):
        turn.turn_to("next", form.name)
    apply(turn, _decision(turn, opening, resolve_deferred(turn, item)))


def _sentences(texts: list[Text]) -> list[Sentence]:
    return [sentence for text in texts for sentence in sentences(text)]


def _confirm_implicitly(turn: Turn, pending: PendingQuestion | None) -> None:
    """New values are said back, unless the prompt has them anyway."""
    held = turn.slot_values()
    accepted = [slot for slot in dict.fromkeys(turn.accepted) if slot in held]
    mentioned = {piece.slot for text in turn.said[turn.task_begins :] for piece in text}
    if pending and not (values := questions.echoes(turn, _without(accepted, mentioned))).is_empty:
        turn.said.insert(turn.task_begins, turn.prompt("acknowledge", values=values))
    turn.session.echoed = accepted


def _without(slots: list[str], others: set[str]) -> list[str]:
    return [slot for slot in slots if slot not in others]
