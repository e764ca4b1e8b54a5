"""What a caller hears while the dialog waits for a slow back end."""

import asyncio
import contextlib
import itertools
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

from trunkline.audio.signal import Signal
from trunkline.calls.call import Call
from trunkline.calls.prompts import Sound
from trunkline.runtime.telemetry.tracing import on_thread

PAUSE_SECONDS = 0.75
_MOST_DELAY_SECONDS = 1.5
"""A sound with no more than this left is played out before the reply."""


async def hold_until(
    reply: "asyncio.Future[Any]",
    call: Call,
    sounds: Sequence[Sound],
    threads: Executor,
    backlog: Callable[[], float],
) -> None:
    """Plays each sound after a pause, and the last again and again. They begin the next prompt."""
    playout, echo = call.line.playout, call.listener.echo
    if playout is None or not sounds:
        return

    def make(sound: Sound) -> tuple[Signal, Signal]:
        made = sound()
        return made.at_rate(playout.rate_hz), made.at_rate(echo.rate_hz)

    ends = time.monotonic()
    with contextlib.suppress(OSError):
        for sound in itertools.chain(sounds, itertools.repeat(sounds[-1])):
            await asyncio.wait([reply], timeout=ends + PAUSE_SECONDS - time.monotonic())
            if reply.done():
                break
            sent, heard = await on_thread(threads, make, sound)
            if reply.done():
                break
            echo.expect(heard.samples, backlog())
            await playout.send(sent, is_last=False)
            ends = time.monotonic() + sent.seconds
        if (left := ends - time.monotonic()) > _MOST_DELAY_SECONDS:
            await playout.stop()
        elif left > 0:
            await asyncio.sleep(left)
