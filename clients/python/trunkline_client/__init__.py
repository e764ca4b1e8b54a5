"""The Python client for Trunkline. The names exported here are its whole public surface."""

from trunkline_client._async_client import AsyncClient
from trunkline_client._client import Client
from trunkline_client._conversations import PromptAudio, StopPrompt
from trunkline_client._errors import (
    InvalidRequestError,
    NotFoundError,
    TrunklineError,
    UnavailableError,
)
from trunkline_client._grammar import Application, Grammar, Phrase, Spotting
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
from trunkline_client._text import TextScore, Transcript
from trunkline_client._turns import Turn

__all__ = [
    "Application",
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
    "PromptAudio",
    "Result",
    "Spotting",
    "StartOfInput",
    "StopPrompt",
    "TextScore",
    "Transcript",
    "TrunklineError",
    "Turn",
    "UnavailableError",
    "Word",
]
