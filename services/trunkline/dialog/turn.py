"""One turn in the making: the session, what has been said so far, and the way to the back end."""

import hashlib
import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from trunkline.application.flow import Choose, Form
from trunkline.application.flow.prompts import Prompt
from trunkline.application.flow.template import look_up
from trunkline.dialog.backend import Backend, BackendError, Request, Response
from trunkline.dialog.domain import Domain
from trunkline.dialog.prompts.renderer import Renderer, Text
from trunkline.dialog.sessions.record import Session, StepResult, Task

MASK = "****"
_log = logging.getLogger(__name__)


@dataclass
class Turn:
    domain: Domain
    session: Session
    backend: Backend | None
    save: Callable[[], None]
    """Stores the session as it stands, before something that cannot be undone."""
    preface: list[Text] = field(default_factory=list)
    """Apologies and the like, which "repeat" leaves out."""
    said: list[Text] = field(default_factory=list)
    accepted: list[str] = field(default_factory=list)
    """The slots that were filled without a question, and are to be confirmed implicitly."""
    trouble: Literal["", "failure", "help"] = ""
    ending: Literal["", "finished", "transfer"] = ""
    has_committed: bool = False
    news: list[Text] = field(default_factory=list)
    """What was said before the next question."""
    final_values: dict[str, Any] = field(default_factory=dict)
    """Those of a task that ended in this turn."""
    milestones: list[tuple[str, Literal["started", "completed"]]] = field(default_factory=list)
    """What became of which form in this turn."""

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
        if task:
            facts |= task.facts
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

    def reported(self) -> dict[str, Any]:
        if self.session.task is None:
            return self.final_values
        facts = self.facts()
        reports = {path: look_up(path, facts) for path in self.form.report}
        return {path: value for path, value in reports.items() if value is not None} | {
            name: MASK if self.domain.is_sensitive(name) else value
            for name, value in self.slot_values().items()
        }

    def mark(self, step: int) -> StepResult:
        return self.task.marks[str(step)]

    def fill(self, prompt: Prompt, level: int = 0, /, **given: Any) -> Text:
        return self.renderer.fill(prompt, self.scope() | given, level)

    def prompt(
        self, kind: str, own: Mapping[str, Prompt] | None = None, level: int = 0, /, **given: Any
    ) -> Text:
        """A prompt that has a default. `own` are those of a question or a step."""
        return self.fill((own or {}).get(kind, self.flow.prompts[kind]), level, **given)

    def end(self, ending: Literal["finished", "transfer"], last_words: Text) -> None:
        self.said.append(last_words)
        self.ending = ending
        self.close_task()

    def open_task(self, task: Task) -> None:
        self.session.task = task
        self.milestones.append((task.form, "started"))

    def complete_task(self) -> None:
        """Its last step was reached, or one that ends it with no transfer."""
        self.milestones.append((self.task.form, "completed"))

    def close_task(self) -> None:
        self.final_values = self.reported()
        self.session.task = self.session.aside = None

    def count_failure(self, key: str) -> bool:
        """False if that was one too many, and the caller is being put through."""
        failures = self.session.failures
        failures[key] = failures.get(key, 0) + 1
        if failures[key] >= self.flow.max_failures and not self.ending:
            self.end("transfer", self.prompt("give_up"))
        return not self.ending

    def perform(
        self, action: str, values: Mapping[str, Any], candidates: Sequence[Any] = ()
    ) -> Response:
        """A turn that is taken again makes the same keys, since its count was never saved."""
        if self.backend is None:
            raise BackendError(f"there is none. Serve with --backend {self.domain.name}=HOST:PORT")
        session = self.session
        key = digest([session.nonce, session.calls, action, values, candidates])
        request = Request(
            *(self.domain.name, action, session.id, key, session.today),
            *(values, candidates, self.flow.timeout_seconds),
        )
        try:
            response = self.backend.perform(request)
        except BackendError:
            raise
        except Exception as error:
            # Its message and traceback may quote a sensitive value.
            raise BackendError(f"it raised {type(error).__name__}") from None
        session.calls += 1
        return response

    def log_failure(self, action: str, error: BackendError) -> None:
        _log.error('The back end of %s failed on "%s": %s.', self.domain.name, action, error)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
