"""The dialog state: a session, read in the light of its domain. Nothing here changes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from trunkline.application.flow import Choose, Confirm, Form, Handling
from trunkline.application.flow.prompts import Prompt
from trunkline.application.flow.template import TODAY, Condition
from trunkline.dialog.domain import Domain
from trunkline.dialog.prompts.renderer import Renderer, Text
from trunkline.dialog.sessions.record import (
    Context,
    PendingQuestion,
    Session,
    Snapshot,
    StepResult,
    SuspendedTask,
    Task,
)


@dataclass
class DialogState:
    domain: Domain
    session: Session

    def __post_init__(self) -> None:
        self.flow = self.domain.flow
        self.renderer = Renderer(self.domain, self.session)

    @property
    def task(self) -> Task:
        assert self.session.task is not None
        return self.session.task

    @property
    def form(self) -> Form:
        return self.flow.forms[self.task.form]

    @property
    def is_opening(self) -> bool:
        """The task in hand is the one with which the call began."""
        tasks = [*(each.task for each in self.session.notes.context.waiting), self.session.task]
        return tasks[0] is not None and tasks[0].form == self.flow.opening

    def is_in_hand(self, form: str) -> bool:
        """As the task, or as one that waits for it."""
        waiting = (each.task.form for each in self.session.notes.context.waiting)
        return self.session.task is not None and form in (self.task.form, *waiting)

    def handling(self, pending: PendingQuestion | None = None) -> Handling:
        """That of the task in hand, for a question that is of no form."""
        if pending and pending.form:
            return self.domain.handling(pending)
        return self.flow.handling_at(self.task.form if self.session.task else "")

    def slot_values(self) -> dict[str, Any]:
        slots = self.session.task.slots if self.session.task else {}
        return {
            name: filled.value
            for name, filled in slots.items()
            if filled.value is not None and filled.status != "ambiguous"
        }

    def facts(self, before: int | None = None) -> dict[str, Any]:
        """What the back end has given and the caller has chosen, in the steps before one."""
        facts, task = dict(self.session.facts), self.session.task
        if task is None or task.form != self.flow.opening:
            facts = self.session.notes.opening | facts
        if task:
            facts |= self.session.notes.context.values | task.facts
            for index, step in enumerate(self.form.steps[:before]):
                if mark := task.marks.get(str(index)):
                    facts |= mark.values
                    if isinstance(step, Choose) and mark.chosen is not None:
                        facts[step.name] = mark.offers[mark.chosen]
        return facts

    def scope(self, before: int | None = None) -> dict[str, Any]:
        """What prompts and conditions can see, which is never a sensitive slot."""
        values = self.slot_values().items()
        return self.facts(before) | {k: v for k, v in values if not self.domain.is_sensitive(k)}

    def holds(self, condition: Condition, before: int | None = None) -> bool:
        return condition.holds({TODAY: self.session.today} | self.scope(before))

    def mark(self, step: int) -> StepResult:
        return self.task.marks[str(step)]

    def offering(self, step: int) -> tuple[Choose, StepResult]:
        """A `choose` step that has its offers."""
        choose = self.form.steps[step]
        assert isinstance(choose, Choose)
        return choose, self.mark(step)

    def open_slots(self) -> list[str]:
        """The form's slots that can still be changed."""
        steps, floor = self.form.steps, 0 if self.is_only_past_needs() else self.task.floor
        sealed, ahead = (
            {slot for step in part for slot in step.fills}
            for part in (steps[:floor], steps[floor:])
        )
        return [slot for slot in self.form.slots if slot in ahead or slot not in sealed]

    def is_only_past_needs(self) -> bool:
        """Nothing of the form's own is sealed, so the forms that it needs can be done again."""
        return all(step.needed_form for step in self.form.steps[: self.task.floor])

    def snapshot(self) -> Snapshot:
        steps, task = self.form.steps, self.task
        answered = [
            index
            for index, mark in task.marks.items()
            if mark.chosen is not None or isinstance(steps[int(index)], Confirm)
        ]
        slots = {name: f for name, f in task.slots.items() if not self.domain.is_sensitive(name)}
        return Snapshot(slots, answered)

    def starting(self, form: Form) -> "DialogState":
        """As it would be in a new task, which keeps the slots that an unfinished one shares.

        A suspended task of the same form gives way to it, and leaves it its answers.
        """
        old = self.snapshot().slots if self.session.task else {}
        old = {name: filled for name, filled in old.items() if name in self.flow.shared}
        agenda, excluded, context = [], {}, Context()
        for item in self.session.notes.agenda:
            if isinstance(item, SuspendedTask) and item.task.form == form.name:
                old, excluded, context = old | item.task.slots, item.excluded, item.context
            else:
                agenda.append(item)
        task = Task.new(form.name, {name: f for name, f in old.items() if name in form.slots})
        session = replace(self.session, task=task, aside=None, echoed=[])
        session.note(agenda=agenda, excluded=excluded, fitting={}, context=context)
        return DialogState(self.domain, session)

    def fill(self, prompt: Prompt, level: int = 0, /, **given: Any) -> Text:
        return self.renderer.fill(prompt, self.scope() | given, level)

    def prompt(
        self, kind: str, own: Mapping[str, Prompt] | None = None, level: int = 0, /, **given: Any
    ) -> Text:
        """A prompt that has a default. `own` are those of a question or a step."""
        return self.fill((own or {}).get(kind, self.flow.prompts[kind]), level, **given)
