"""What the engine asks of an application's business logic, as `backend.proto` describes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from trunkline.runtime.errors import TrunklineError

MAX_OFFERS = 200


class BackendError(TrunklineError):
    """The back end failed. The message is logged, so it holds none of the caller's values."""


@dataclass(frozen=True)
class Request:
    application: str
    action: str
    session_id: str
    idempotency_key: str
    today: str
    values: Mapping[str, Any] = field(repr=False)
    candidates: Sequence[Any] = ()
    timeout_seconds: float = 3.0


@dataclass(frozen=True)
class Response:
    outcome: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    offers: Sequence[Mapping[str, Any]] = ()
    first_offer: int = 0
    names: Mapping[str, str] = field(default_factory=dict)
    candidates: Sequence[Any] = ()
    fitting_offers: int | None = None


class Backend(Protocol):
    def perform(self, request: Request) -> Response:
        """Called from many threads. Values are those that JSON has."""
