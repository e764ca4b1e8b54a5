"""Everything that is remembered between turns, and its stored form.

The record of version 1 keeps exactly these fields, under these stored names. Release 0.1.0 takes a
record with any other field for damaged, and in a rolling upgrade its replicas take turns of the
same session. So an addition goes in `Notes`, under a second key of the store, which they never
read.

A field that is not known here is ignored, and is not written back: a turn that was taken without
it may have made it untrue. A record that lacks a field with no default is damaged.
"""

import contextlib
import json
from typing import Any, Literal

import msgspec
from msgspec import Struct, field
from msgspec.structs import replace

VERSION = 1
NOTES_VERSION = 1
_DAMAGE = (ValueError, RecursionError, msgspec.ValidationError)
Slots = dict[str, "SlotValue"]


class SlotValue(Struct, frozen=True):
    value: Any
    """None if the caller passed over the question. A list of options if it is ambiguous."""
    status: Literal["sure", "doubted", "ambiguous", "given_once"] = "sure"
    confidence: float = 1.0


class StepResult(Struct):
    """That a step has been taken, for as long as its inputs stay the same."""

    inputs_hash: str
    values: dict[str, Any] = field(default_factory=dict)
    offers: list[dict[str, Any]] = field(default_factory=list)
    page: list[int] = field(default_factory=list)
    """The places of the offers that are on the table."""
    chosen: int | None = None
    is_read_out: bool = False


class Snapshot(Struct):
    """Where "go back" returns to."""

    slots: Slots
    answered: list[str]
    """The steps that were confirmed or chosen."""


class Task(Struct, kw_only=True):
    """One filling of a form."""

    form: str
    slots: Slots
    marks: dict[str, StepResult]
    """By the step's place in the form."""
    floor: int = 0
    """The steps before this one are done for good."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What they gave."""
    denied: dict[str, list[Any]] = field(default_factory=dict)
    tries: dict[str, list[list[tuple[Any, float]]]] = field(default_factory=dict)
    """For a code: the N-best list of each time that the caller has said it."""
    history: list[Snapshot]
    wish: Any = None
    """A choice, such as "cheapest", that came before the offers."""
    checks_singly: bool = False

    @classmethod
    def new(cls, form: str, slots: Slots) -> "Task":
        return cls(form=form, slots=slots, marks={}, history=[])


class PendingQuestion(Struct, frozen=True):
    """The question that is waiting for an answer."""

    kind: Literal[
        "start", "more", "slot", "again", "which", "check", "intent", "confirm", "change", "choose"
    ]
    """
    start, more: how may I help you? anything else?
    slot, again: what is the slot's value? once more?
    which: which of an ambiguous slot's values?
    check, intent: did I hear these values, or this request, right?
    confirm, change: a form's `confirm` step; what is to be changed?
    choose: which of the back end's offers?
    """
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


class Sentence(Struct, frozen=True):
    shown: str
    spoken: str
    recording: str = ""
    is_private: bool = False


class Reply(Struct, frozen=True):
    number: int
    sentences: list[Sentence]
    slots: dict[str, Any]
    pending: PendingQuestion | None = field(name="focus")
    ending: Literal["", "finished", "transfer"] = ""
    request_ids: list[str] = field(default_factory=list)
    heard: str = ""
    """The result that it answered, in base 64, unless that was sensitive."""
    flow_hash: str = ""


class DeferredRequest(Struct, frozen=True, tag="request"):
    """One that came in the same breath as another."""

    intent: str
    values: dict[str, list[Any]]
    denied: dict[str, list[Any]]
    confidence: float
    is_exact: bool


class WaitingTask(Struct, frozen=True):
    """One that is at a `do` step, until the other form is done."""

    task: Task
    step: int
    values: dict[str, Any]
    """As in `Context`."""
    excluded: dict[str, list[Any]]
    fitting: dict[str, tuple[int, int]]
    is_sealed: bool = False
    """The other form has committed something."""


class Context(Struct, frozen=True):
    """What a task has from the forms that led to it."""

    values: dict[str, Any] = field(default_factory=dict)
    """What it was passed, other than its slots."""
    waiting: list[WaitingTask] = field(default_factory=list)
    """The last is the one to go on after it."""


class SuspendedTask(Struct, frozen=True, tag="task"):
    """One that the caller broke off with a question."""

    task: Task
    excluded: dict[str, list[Any]]
    fitting: dict[str, tuple[int, int]]
    context: Context = field(default_factory=Context)


class Notes(Struct, frozen=True, kw_only=True):
    """What release 0.1.0 does not know of. A turn that it takes makes them void."""

    agenda: list[DeferredRequest | SuspendedTask] = field(default_factory=list)
    """What comes after the task in hand, in order."""
    excluded: dict[str, list[Any]] = field(default_factory=dict)
    """By slot: the values that the caller has ruled out in this task."""
    fitting: dict[str, tuple[int, int]] = field(default_factory=dict)
    """By step: the range of its offers that fit what was asked for, if the back end said."""
    digits: SlotValue | None = None
    """The beginning of the number that was asked for."""
    waits: list[int] = field(default_factory=list)
    """The numbers of the replies that only waited for the caller."""
    idle_turns: int = 0
    """How many turns in a row were neither an answer nor a failure."""
    is_cut_short: bool = False
    """The caller asked for time before they had heard all of the question."""
    context: Context = field(default_factory=Context)
    """That of the task in hand."""
    opening: dict[str, Any] = field(default_factory=dict)
    """What the call's opening form gave."""
    unbroken: list[int] = field(default_factory=list)
    """The numbers of the replies that the caller cannot interrupt."""


class Session(Struct, kw_only=True):
    id: str
    today: str
    flow_hash: str
    nonce: str
    """Keeps idempotency keys apart if an id is used again after it has expired."""
    replies: list[Reply]
    task: Task | None
    aside: PendingQuestion | None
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
    repeatable: list[Sentence]
    expertise: int = 0
    has_done_a_task: bool = False
    calls: int = 0
    """How many back-end calls have been answered. It numbers the idempotency keys."""
    committing_for: str | None = None
    """The request whose turn was saved just before a commit, and is yet to be finished."""
    notes: Notes = field(default_factory=Notes)

    def note(self, **changes: Any) -> None:
        self.notes = replace(self.notes, **changes)

    @classmethod
    def new(cls, session_id: str, today: str, flow_hash: str, nonce: str) -> "Session":
        return cls(
            id=session_id,
            today=today,
            flow_hash=flow_hash,
            nonce=nonce,
            replies=[],
            task=None,
            aside=None,
            repeatable=[],
        )


class _Header(Struct):
    version: int


class SessionFormatError(Exception):
    """What is stored is damaged, or is from another release."""


# The text is the standard library's JSON, which keeps a back end's NaN or infinity. That of msgspec
# writes them as null, and cannot read them.
def to_bytes(session: Session) -> bytes:
    fields = msgspec.to_builtins(session)
    del fields["notes"]
    return json.dumps({"version": VERSION, **fields}).encode()


def notes_to_bytes(session: Session) -> bytes:
    """Empty if there are none."""
    if session.notes == Notes():
        return b""
    return json.dumps({**_stamp(session), **msgspec.to_builtins(session.notes)}).encode()


def from_bytes(data: bytes, notes: bytes = b"") -> Session:
    """A session can do without its notes, so those that cannot be used are left out."""
    try:
        fields = json.loads(data)
        if msgspec.convert(fields, _Header).version != VERSION:
            raise SessionFormatError(f"it is not of format version {VERSION}")
        session = msgspec.convert(fields, Session)
    except _DAMAGE:
        raise SessionFormatError("it is damaged") from None
    with contextlib.suppress(*_DAMAGE):
        noted = json.loads(notes)
        if isinstance(noted, dict) and _stamp(session).items() <= noted.items():
            session.notes = msgspec.convert(noted, Notes)
    return session


def _stamp(session: Session) -> dict[str, Any]:
    return {"version": NOTES_VERSION, "nonce": session.nonce, "turns": len(session.replies)}
