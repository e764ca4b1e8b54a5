"""The caller's dialog acts. One turn may have several: "no, Austin, not Boston" has three."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

Values = Mapping[str, Sequence[Any]]
"""By slot. A slot has several if its words are ambiguous."""
Failure = Literal["", "no_match", "no_input", "wrong_keys"]


@dataclass(frozen=True)
class Affirm:
    """As in "yes"."""


@dataclass(frozen=True)
class Negate:
    """As in "no"."""


@dataclass(frozen=True)
class Inform:
    slot: str
    values: Sequence[Any]
    """Several if the words are ambiguous."""
    confidence: float


@dataclass(frozen=True)
class InformMore:
    """A slot's values after the first, as in "metformin and lisinopril"."""

    slot: str
    values: Sequence[Sequence[Any]]
    """Each as in `Inform`."""
    are_alternatives: bool
    """The caller said "or"."""


@dataclass(frozen=True)
class InformPart:
    """The digits of a number so far, which are too few."""

    digits: str = field(repr=False)
    confidence: float


@dataclass(frozen=True)
class InformUnknown:
    """Words in a slot's place that are none of its values."""

    slot: str


@dataclass(frozen=True)
class Deny:
    """As in "not Boston"."""

    slot: str
    values: Sequence[Any]


@dataclass(frozen=True)
class Choose:
    """A position, a superlative such as "cheapest", or a direction such as "later"."""

    choice: Any


@dataclass(frozen=True)
class PassOver:
    """As in "not the first one"."""

    choice: Any


@dataclass(frozen=True)
class SelectValue:
    """One of an ambiguous slot's values, which were just read out."""

    slot: str
    value: Any


@dataclass(frozen=True)
class SelectOffer:
    """An offer on the table by what it is, as in "the nine fifteen"."""

    place: int


@dataclass(frozen=True)
class RequestChange:
    """As in "the date is wrong"."""

    name: str
    """Of a slot or a choice."""


@dataclass(frozen=True)
class RequestForm:
    form: str
    intent: str
    """Empty if the caller only gave values, which no other form takes."""
    values: Values
    """What came with it, under the slots that the parser gave."""
    is_instead: bool = False
    """The caller gives up the task in hand for it, as in "never mind, what are your hours"."""


@dataclass(frozen=True)
class RequestMore:
    """A request after the first of the turn."""

    intent: str
    values: Values
    denied: Values


@dataclass(frozen=True)
class Wait:
    """As in "hold on", or thinking aloud."""


@dataclass(frozen=True)
class Acknowledge:
    """As in "okay" or "hello", where that answers nothing."""


@dataclass(frozen=True)
class RequestInfo:
    """A question in passing, for which the application has a reply."""

    intent: str


@dataclass(frozen=True)
class Command:
    name: str
    """One of `flow.COMMANDS`."""


@dataclass(frozen=True)
class OutOfScope:
    intent: str
    """One that nothing handles, or "other"."""


Intent = Affirm | Negate | RequestForm | RequestInfo | Command | OutOfScope
_OfSlots = Inform | InformMore | InformPart | InformUnknown | Deny | SelectValue | RequestChange
Act = Intent | _OfSlots | Choose | PassOver | SelectOffer | RequestMore | Wait | Acknowledge
Kind = TypeVar("Kind", bound=Act)


@dataclass(frozen=True)
class SlotHypothesis:
    """An entry of the N-best list, as evidence for slots' values."""

    values: Values
    words: str
    confidence: float


@dataclass(frozen=True)
class Resolution:
    """What the caller did in one turn."""

    acts: tuple[Act, ...]
    """Those of the best hypothesis."""
    unexplained: tuple[str, ...] = ()
    """Its words that no act accounts for."""
    n_best: tuple[SlotHypothesis, ...] = ()
    """The best first. Empty after a failure."""
    failure: Failure = ""
    is_doubtful: bool = False
    """The recognizer asks for it to be confirmed, or its words leave it open."""
    is_free: bool = False
    """It is free speech, and no grammar's result."""
    is_exact: bool = False
    """It was typed or keyed, so that it cannot have been misheard."""
    is_faint: bool = False
    """It is only an "okay" or "thanks", which may mean no more than "I am listening"."""
    is_request: bool = False
    """Its words, whatever they mean, are shaped as a question or a request."""
    barged_in: bool = False
    """The caller did not hear the prompt to its end."""

    def every(self, kind: type[Kind]) -> list[Kind]:
        return [act for act in self.acts if isinstance(act, kind)]

    def first(self, kind: type[Kind]) -> Kind | None:
        return next(iter(self.every(kind)), None)

    def without(self, kind: type[Act]) -> "Resolution":
        return replace(self, acts=tuple(act for act in self.acts if not isinstance(act, kind)))

    @property
    def confidence(self) -> float:
        return self.n_best[0].confidence

    @property
    def affirms(self) -> bool:
        return Affirm() in self.acts

    @property
    def negates(self) -> bool:
        return Negate() in self.acts

    @property
    def choice(self) -> Any:
        return act.choice if (act := self.first(Choose)) else None

    @cached_property
    def informs(self) -> Mapping[str, Inform]:
        return {act.slot: act for act in self.every(Inform)}

    @cached_property
    def denied(self) -> Values:
        return {act.slot: act.values for act in self.every(Deny)}
