"""One turn in the making: the state that it changes, what it has said, and the back end."""

import hashlib
import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from trunkline.application.flow.template import look_up
from trunkline.dialog.backend import Backend, BackendError, Request, Response
from trunkline.dialog.prompts.renderer import Text
from trunkline.dialog.sessions.record import Context, Task
from trunkline.dialog.state import DialogState

MASK = "****"
_log = logging.getLogger(__name__)


@dataclass
class Turn(DialogState):
    backend: Backend | None
    save: Callable[[], None]
    """Stores the session as it stands, before something that cannot be undone."""
    preface: list[Text] = field(default_factory=list)
    """Apologies and the like, which "repeat" leaves out."""
    said: list[Text] = field(default_factory=list)
    accepted: list[str] = field(default_factory=list)
    """The slots that were filled without a question, and are to be confirmed implicitly."""
    task_begins: int = 0
    """The place in `said` at which the task in hand begins."""
    trouble: Literal["", "failure", "help"] = ""
    ending: Literal["", "finished", "transfer"] = ""
    has_committed: bool = False
    jumps: int = 0
    """How often one form has led to another."""
    is_unbroken: bool = False
    """The caller is not to interrupt the reply."""
    news: list[Text] = field(default_factory=list)
    """What was said before the next question."""
    final_values: dict[str, Any] = field(default_factory=dict)
    """Those of a task that ended in this turn."""
    milestones: list[tuple[str, Literal["started", "completed"]]] = field(default_factory=list)
    """What became of which form in this turn."""

    def reported(self) -> dict[str, Any]:
        if self.session.task is None:
            return self.final_values
        facts = self.facts()
        # The task before it may have ended in this turn, with a reference that a client needs.
        slots = self.domain.application.slots
        earlier = {path: value for path, value in self.final_values.items() if path not in slots}
        reports = {path: look_up(path, facts) for path in self.form.report}
        reports = earlier | {path: value for path, value in reports.items() if value is not None}
        return reports | {
            name: MASK if self.domain.is_sensitive(name) else value
            for name, value in self.slot_values().items()
        }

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
        self.session.note(excluded={}, fitting={}, context=Context())

    def turn_to(self, prompt: str, form: str) -> None:
        """Tells the caller that another task follows in the same reply."""
        self.said.append(self.prompt(prompt, label=Text.of(self.flow.forms[form].label)))
        self.accepted, self.task_begins = [], len(self.said)

    def break_loop(self, form: str) -> None:
        _log.error('The dialog of %s loops at "%s" without listening.', self.domain.name, form)
        self.said = list(dict.fromkeys(self.said))
        self.end("transfer", self.prompt("unavailable"))

    def perform(
        self, action: str, values: Mapping[str, Any], seconds: float, candidates: Sequence[Any] = ()
    ) -> Response:
        """A turn that is taken again makes the same keys, since its count was never saved."""
        if self.backend is None:
            raise BackendError(f"there is none. Serve with --backend {self.domain.name}=HOST:PORT")
        session = self.session
        key = digest([session.nonce, session.calls, action, values, candidates])
        request = Request(
            *(self.domain.name, action, session.id, key, session.today),
            *(values, candidates, seconds),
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
