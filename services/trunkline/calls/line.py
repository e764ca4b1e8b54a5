"""What a front supplies for a call. It declares what it can do by what it fills in."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Protocol

from trunkline.audio.frames import Framer
from trunkline.audio.signal import Signal


class Playout(Protocol):
    """The way back to a telephone."""

    rate_hz: int
    tells_end: bool
    """Whether `played` waits for the caller. If not, the caller's audio keeps the time."""

    @property
    def held_seconds(self) -> float:
        """Of sound that it has been given and has not yet sent on."""

    async def send(self, sound: Signal, is_last: bool) -> None:
        """Queue it behind the sounds before it."""

    async def played(self) -> None: ...

    async def stop(self) -> None:
        """Fall silent at once, and drop what is queued."""


@dataclass(frozen=True)
class Line:
    framer: Framer
    """For the caller's audio."""
    call_id: str = ""
    """With one, the outcome is kept and sent."""
    playout: Playout | None = None
    transfer: Callable[[], Awaitable[None]] | None = None
    """Without it, a transfer ends the call, and whoever placed it learns why from the outcome."""
