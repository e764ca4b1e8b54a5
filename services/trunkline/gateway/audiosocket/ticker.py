"""One 20 ms beat for all the lines of a server.

Waking up is most of what a packet costs, and it spoils the cache of whatever was running. So the
lines do their reading and writing together, on the beat.
"""

import asyncio
import math
from collections.abc import Callable

SECONDS = 0.02


class Ticker:
    def __init__(self) -> None:
        self._due: dict[int, list[Callable[[], None]]] = {}

    def call_within(self, seconds: float, callback: Callable[[], None]) -> None:
        """On the last beat that is no further off than that, or else on the next."""
        loop = asyncio.get_running_loop()
        now = loop.time()
        # The loop's clock is coarse, so a beat that is under way may seem not to have come yet.
        beat = max(math.floor((now + seconds) / SECONDS + 0.1), math.floor(now / SECONDS + 1.1))
        if beat not in self._due:
            self._due[beat] = []
            loop.call_at(beat * SECONDS, self._tick, beat)
        self._due[beat].append(callback)

    def _tick(self, beat: int) -> None:
        for callback in self._due.pop(beat):
            callback()
