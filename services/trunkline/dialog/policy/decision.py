"""What the policy decides: a verdict, and the updates that carry it out. All of it is data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from trunkline.application.flow import Handling, Reaction
from trunkline.application.flow.prompts import Prompt
from trunkline.dialog.prompts.renderer import Text
from trunkline.dialog.sessions.record import PendingQuestion, SlotValue, Snapshot

Verdict = Literal["accept", "confirm", "ask_again", "repeat", "wait"]
"""With "confirm" the input is taken, but the caller will be asked about some of it. With "wait" the
question stands, and is not asked again."""


@dataclass(frozen=True)
class SetSlot:
    slot: str
    value: SlotValue | None
    """None empties it."""


@dataclass(frozen=True)
class SetDenied:
    slot: str
    values: list[Any]


@dataclass(frozen=True)
class SetTries:
    slot: str
    tries: list[list[tuple[Any, float]]]


@dataclass(frozen=True)
class SetFailures:
    key: str
    count: int


@dataclass(frozen=True)
class SetExpertise:
    level: int


@dataclass(frozen=True)
class SetWish:
    choice: Any


@dataclass(frozen=True)
class SetAside:
    """The question to ask before the form's next, if any."""

    question: PendingQuestion | None


@dataclass(frozen=True)
class Note:
    name: str
    """A field of the session's `Notes`."""
    value: Any = field(repr=False)


@dataclass(frozen=True)
class ConfirmImplicitly:
    slot: str


@dataclass(frozen=True)
class CheckSingly:
    """Doubted slots are to be confirmed one at a time."""


@dataclass(frozen=True)
class Reopen:
    """A slot is to be asked for again, or a choice offered again."""

    name: str


@dataclass(frozen=True)
class SetChosen:
    step: int
    place: int | None


@dataclass(frozen=True)
class ShowOffers:
    step: int
    places: list[int]


@dataclass(frozen=True)
class Consent:
    """To a `confirm` step. Nothing else lets the form go past one."""

    step: int


@dataclass(frozen=True)
class Refuse:
    """A `confirm` step that says what is to happen then."""

    reaction: Reaction
    handling: Handling


@dataclass(frozen=True)
class GiveUp:
    """After the last failure that is counted under `key`."""

    key: str
    handling: Handling
    slot: str


@dataclass(frozen=True)
class Checkpoint:
    """If the task has moved on from here, "go back" is to return here."""

    snapshot: Snapshot


@dataclass(frozen=True)
class StartTask:
    form: str


@dataclass(frozen=True)
class AbandonTask:
    pass


@dataclass(frozen=True)
class AskWhatElse:
    """The caller has another request, and has yet to say what it is."""


@dataclass(frozen=True)
class GiveHelp:
    pass


@dataclass(frozen=True)
class GoBack:
    pass


@dataclass(frozen=True)
class Restart:
    pass


@dataclass(frozen=True)
class EndCall:
    ending: Literal["finished", "transfer"]
    prompt: str


@dataclass(frozen=True)
class Apologize:
    prompt: str
    own: Mapping[str, Prompt] = field(default_factory=dict)
    """Those of the question or step, which come before the application's."""
    level: int = 0


@dataclass(frozen=True)
class ApologizeForUnknown:
    slot: str


@dataclass(frozen=True)
class Tell:
    """The reply to a question in passing."""

    text: Text


@dataclass(frozen=True)
class Remark:
    """Like an apology, it comes first and is not repeated."""

    text: Text


Assignment = SetSlot | SetDenied | SetTries | SetFailures | SetExpertise | SetWish | SetAside | Note
TaskUpdate = CheckSingly | Reopen | SetChosen | ShowOffers | Consent | Checkpoint
CallUpdate = StartTask | AbandonTask | AskWhatElse | GiveHelp | GoBack | Restart | EndCall
SystemAct = ConfirmImplicitly | Apologize | ApologizeForUnknown | Tell | Remark
Departure = Refuse | GiveUp
"""It may leave the task, so it is carried out after all else."""
Update = Assignment | TaskUpdate | CallUpdate | SystemAct | Departure


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    updates: tuple[Update, ...] = ()
    """In order. An input that is of no use has some too: it is counted, and its denials kept."""


@dataclass(frozen=True)
class Screening:
    """What the policy has to know before it can decide: which candidates the back end knows."""

    slot: str
    action: str
    values: Mapping[str, Any] = field(repr=False)
    candidates: Sequence[Any]
