"""The caller's dialog acts. One turn may have several: "no, Austin, not Boston" has three."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
Act = Intent | Inform | InformUnknown | Deny | Choose | SelectValue | SelectOffer | RequestChange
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
    """The recognizer asks for it to be confirmed."""
    is_free: bool = False
    """It is free speech, and no grammar's result."""
    is_exact: bool = False
    """It was typed or keyed, so that it cannot have been misheard."""
    barged_in: bool = False
    """The caller did not hear the prompt to its end."""

    def every(self, kind: type[Kind]) -> list[Kind]:
        return [act for act in self.acts if isinstance(act, kind)]

    def first(self, kind: type[Kind]) -> Kind | None:
        return next(iter(self.every(kind)), None)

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
