"""The recognition that a live call is on, and the clock that it runs by."""

from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeVar

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.calls import results
from trunkline.calls.listening.settings import Settings
from trunkline.calls.listening.utterance import Utterance, Verdict
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.errors import TrunklineError
from trunkline.runtime.rpc.proto.rerank_pb2 import InterpretResponse
from trunkline.runtime.telemetry.tracing import on_thread
from trunkline_client._proto.stream_pb2 import FinalResult

Value = TypeVar("Value")


@dataclass
class Recognition:
    config: Config
    settings: Settings
    waiting_since: float | None
    """When the no-input timer started."""
    utterance: Utterance | None = None
    began: float = 0.0
    verdict: Verdict | None = None
    """For all the speech so far, once the caller has paused."""
    partial_text: str = ""
    keys: str = ""
    keyed: InterpretResponse | None = None
    last_key: float = 0.0


@dataclass
class ListenerState:
    """What a listener shares with its endpointer and its key collector."""

    pipeline: Pipeline
    threads: Executor
    allows_partial: Callable[[], bool]
    emit: Callable[[results.Event], Awaitable[None]]
    end: Callable[[FinalResult], Awaitable[None]]
    active: Recognition | None = None
    frames: int = 0
    stalled: float = 0.0
    """The seconds for which no audio came."""

    @property
    def offset(self) -> float:
        return self.frames * FRAME_SECONDS

    @property
    def now(self) -> float:
        return self.offset + self.stalled

    async def attempt(self, work: Callable[..., Value], *arguments: Any) -> Value | None:
        """On a thread. A failure ends the recognition, and not the call."""
        try:
            return await on_thread(self.threads, work, *arguments)
        except TrunklineError as error:
            await self.end(results.failure(error))
            return None
