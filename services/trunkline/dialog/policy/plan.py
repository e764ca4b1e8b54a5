"""A decision in the making."""

from collections.abc import Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from trunkline.dialog.policy import decision as do
from trunkline.dialog.sessions.record import PendingQuestion, Session
from trunkline.dialog.state import DialogState

Screened = Mapping[str, Sequence[Any] | None]
"""By slot: the candidates that the back end knows, or None if it failed."""


class UnscreenedError(Exception):
    def __init__(self, screening: do.Screening) -> None:
        self.screening = screening


class Plan(DialogState):
    """The updates so far, and a private copy of the state with their assignments made.

    One rule often depends on another's outcome: a value that "no" has just denied is passed over
    in the same turn's N-best list.
    """

    def __init__(self, state: DialogState, screened: Screened) -> None:
        session = replace(state.session, failures=dict(state.session.failures))
        if task := session.task:
            slots, denied, tries = dict(task.slots), dict(task.denied), dict(task.tries)
            session.task = replace(task, slots=slots, denied=denied, tries=tries)
        super().__init__(state.domain, session)
        self.screened = screened
        self.denied_before = state.session.task.denied if state.session.task else {}
        """As it was before this turn."""
        self.updates: list[do.Update] = []

    def add(self, *updates: do.Update) -> None:
        for update in updates:
            self.updates.append(update)
            if isinstance(update, do.Assignment):
                assign(self.session, update)
            elif isinstance(update, do.StartTask):
                started = self.starting(self.flow.forms[update.form]).session
                self.session.task, self.session.notes = started.task, started.notes

    def note(self, **changes: Any) -> None:
        notes = self.session.notes
        self.add(*(do.Note(k, v) for k, v in changes.items() if getattr(notes, k) != v))

    def count_failure(self, key: str) -> bool:
        """False if that is the last that the question allows."""
        count = self.session.failures.get(key, 0) + 1
        self.add(do.SetFailures(key, count))
        asked = self.session.replies[-1].pending if self.session.replies else None
        if key in self.flow.questions and self.session.task:
            asked = PendingQuestion("slot", self.task.form, [key])
        handling = self.handling(asked)
        if count < handling.max_failures:
            return True
        if handling.on_failure:
            self.add(do.GiveUp(key, handling, asked.slots[0] if asked and asked.slots else ""))
        else:
            self.add(do.EndCall("transfer", "give_up"))
        return False

    def forget_failures(self, key: str) -> None:
        if key in self.session.failures:
            self.add(do.SetFailures(key, 0))

    def add_expertise(self, more: int) -> None:
        if more > 0:
            self.add(do.SetExpertise(self.session.expertise + more))


def assign(session: Session, update: do.Assignment) -> None:
    match update:
        case do.SetFailures(key, count):
            _set_or_drop(session.failures, key, count)
        case do.SetExpertise(level):
            session.expertise = level
        case do.SetAside(question):
            session.aside = question
        case do.Note(name, noted):
            session.note(**{name: noted})
        case do.SetSlot(slot, value) if session.task:
            _set_or_drop(session.task.slots, slot, value)
        case do.SetDenied(slot, values) if session.task:
            session.task.denied[slot] = values
        case do.SetTries(slot, tries) if session.task:
            _set_or_drop(session.task.tries, slot, tries)
        case do.SetWish(choice) if session.task:
            session.task.wish = choice


def _set_or_drop(table: dict[str, Any], key: str, value: object) -> None:
    if value:
        table[key] = value
    else:
        table.pop(key, None)
