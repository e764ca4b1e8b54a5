"""What happens in calls, as one stream. Each event is redacted before it is made."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from trunkline.audio.signal import Signal
from trunkline.recognition.config import Config
from trunkline_client._proto import recognizer_pb2, stream_pb2

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Heard:
    """A caller's own input."""

    final: stream_pb2.FinalResult
    config: Config | None
    audio: Signal | None


@dataclass(frozen=True)
class Recognized:
    """A recognition has ended, in a call or of a recording. It may come on any thread."""

    application: str
    state: str
    cause: str
    confidence: float | None
    """Of the best hypothesis, if there is one."""
    is_spoken: bool
    error: str
    heard: Heard | None
    """None if it may be sensitive."""


@dataclass(frozen=True)
class Responded:
    """A prompt has begun, this long after the end of the caller's turn."""

    seconds: float


@dataclass(frozen=True)
class Progressed:
    """A call has begun, or has a new result or turn."""

    outcome: recognizer_pb2.Call


@dataclass(frozen=True)
class Ended:
    outcome: recognizer_pb2.Call
    application: str
    """Empty unless the call was a conversation."""


CallEvent = Recognized | Responded | Progressed | Ended
Sink = Callable[[CallEvent], None]
"""It must not block, nor keep an outcome, which changes as the call goes on."""


class EventStream:
    def __init__(self, *sinks: Sink) -> None:
        self.sinks = list(sinks)

    def publish(self, event: CallEvent) -> None:
        for sink in self.sinks:
            try:
                sink(event)
            except Exception:
                _log.exception("A sink failed. The call goes on.")


def cause_name(cause: int) -> str:
    return stream_pb2.CompletionCause.Name(cause).removeprefix("COMPLETION_CAUSE_").lower()
