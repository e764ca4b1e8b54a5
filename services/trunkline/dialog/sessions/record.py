"""Everything that is remembered between turns, and its stored form."""

import json
from dataclasses import dataclass, field
from typing import Any, Literal

VERSION = 1
Slots = dict[str, "Filled"]


@dataclass(frozen=True)
class Filled:
    value: Any
    """None if the caller passed over the question. A list of options if it is ambiguous."""
    status: Literal["sure", "doubted", "ambiguous", "given_once"] = "sure"
    confidence: float = 1.0


@dataclass
class Mark:
    """That a step has been taken, for as long as its inputs stay the same."""

    inputs_hash: str
    values: dict[str, Any] = field(default_factory=dict)
    offers: list[dict[str, Any]] = field(default_factory=list)
    page: list[int] = field(default_factory=list)
    """The places of the offers that are on the table."""
    chosen: int | None = None
    is_read_out: bool = False


@dataclass
class Snapshot:
    """Where "go back" returns to."""

    slots: Slots
    answered: list[str]
    """The steps that were confirmed or chosen."""


@dataclass
class Task:
    """One filling of a form."""

    form: str
    slots: Slots = field(default_factory=dict)
    marks: dict[str, Mark] = field(default_factory=dict)
    """By the step's place in the form."""
    floor: int = 0
    """The steps before this one are done for good."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What they gave."""
    denied: dict[str, list[Any]] = field(default_factory=dict)
    tries: dict[str, list[list[tuple[Any, float]]]] = field(default_factory=dict)
    """For a code: the N-best list of each time that the caller has said it."""
    history: list[Snapshot] = field(default_factory=list)
    wish: Any = None
    """A choice, such as "cheapest", that came before the offers."""
    checks_singly: bool = False


@dataclass(frozen=True)
class Focus:
    """The question that is waiting for an answer."""

    kind: Literal[
        "start", "more", "slot", "again", "which", "check", "intent", "confirm", "change", "choose"
    ]
    form: str = ""
    slots: list[str] = field(default_factory=list)
    step: int = -1
    options: list[str] = field(default_factory=list)
    """What each option or offer is called."""
    intent: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    """What came with the intent."""
    failures: int = 0

    @property
    def key(self) -> str:
        """What its failures are counted under."""
        return self.slots[0] if self.kind in ("slot", "again") else f"({self.kind})"


@dataclass(frozen=True)
class Sentence:
    shown: str
    spoken: str
    recording: str = ""
    is_private: bool = False


@dataclass(frozen=True)
class Reply:
    number: int
    sentences: list[Sentence]
    slots: dict[str, Any]
    focus: Focus | None
    ending: Literal["", "finished", "transfer"] = ""
    request_ids: list[str] = field(default_factory=list)
    heard: str = ""
    """The result that it answered, in base 64, unless that was sensitive."""
    flow_hash: str = ""


@dataclass
class Session:
    id: str
    today: str
    flow_hash: str
    nonce: str
    """Keeps idempotency keys apart if an id is used again after it has expired."""
    replies: list[Reply] = field(default_factory=list)
    task: Task | None = None
    aside: Focus | None = None
    """A question that comes before the form's next."""
    met: list[str] = field(default_factory=list)
    """The forms that others need, once they are done."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What they gave."""
    names: dict[str, tuple[Any, str]] = field(default_factory=dict)
    """By slot: a value, and what the back end calls it."""
    failures: dict[str, int] = field(default_factory=dict)
    echoed: list[str] = field(default_factory=list)
    """The slots that the last prompt confirmed implicitly."""
    repeatable: list[Sentence] = field(default_factory=list)
    expertise: int = 0
    has_done_a_task: bool = False
    calls: int = 0
    """How many back-end calls have been answered. It numbers the idempotency keys."""
    committing_for: str | None = None
    """The request whose turn was saved just before a commit, and is yet to be finished."""


class SessionFormatError(Exception):
    """What is stored is damaged, or is from another release."""


def to_bytes(session: Session) -> bytes:
    return json.dumps({"version": VERSION, **vars(session)}, default=vars).encode()


def from_bytes(data: bytes) -> Session:
    try:
        fields = json.loads(data)
        if fields.pop("version") != VERSION:
            raise SessionFormatError(f"it is not of format version {VERSION}")
        session = Session(**fields)
        session.replies = [_reply(reply) for reply in fields["replies"]]
        session.task = fields["task"] and _task(fields["task"])
        session.aside = fields["aside"] and Focus(**fields["aside"])
        session.repeatable = [Sentence(**each) for each in fields["repeatable"]]
    except (ValueError, TypeError, KeyError, AttributeError):
        raise SessionFormatError("it is damaged") from None
    return session


def _reply(fields: dict[str, Any]) -> Reply:
    fields["sentences"] = [Sentence(**each) for each in fields["sentences"]]
    fields["focus"] = fields["focus"] and Focus(**fields["focus"])
    return Reply(**fields)


def _slots(fields: dict[str, Any]) -> Slots:
    return {name: Filled(**filled) for name, filled in fields.items()}


def _task(fields: dict[str, Any]) -> Task:
    task = Task(**fields)
    task.slots = _slots(fields["slots"])
    task.marks = {step: Mark(**mark) for step, mark in fields["marks"].items()}
    task.history = [Snapshot(_slots(s["slots"]), s["answered"]) for s in fields["history"]]
    return task
