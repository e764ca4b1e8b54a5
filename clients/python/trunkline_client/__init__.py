"""The Python client for Trunkline. The names exported here are its whole public surface."""

from trunkline_client._async_client import AsyncClient
from trunkline_client._client import Client
from trunkline_client._errors import (
    InvalidRequestError,
    NotFoundError,
    TrunklineError,
    UnavailableError,
)
from trunkline_client._grammar import Grammar, Phrase, Spotting
from trunkline_client._results import Hypothesis, Result, Word
from trunkline_client._streams import (
    Call,
    Control,
    FinalResult,
    Keys,
    Listen,
    PartialResult,
    StartOfInput,
)

__all__ = [
    "AsyncClient",
    "Call",
    "Client",
    "Control",
    "FinalResult",
    "Grammar",
    "Hypothesis",
    "InvalidRequestError",
    "Keys",
    "Listen",
    "NotFoundError",
    "PartialResult",
    "Phrase",
    "Result",
    "Spotting",
    "StartOfInput",
    "TrunklineError",
    "UnavailableError",
    "Word",
]
