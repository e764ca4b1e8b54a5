"""Which calls are let in, and what is given up first under load."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterator

from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import BusyError, UnavailableError
from trunkline.runtime.rpc.load import Pressure
from trunkline.runtime.telemetry import metrics

CALLS_PER_CORE = 50
# Mean waits for a core. Recognition starts 190 ms ahead of the endpoint, and a burst uses that up.
STRAINED_SECONDS, OVERLOADED_SECONDS = 0.05, 0.12
_STRAINED_SHARE = 0.8
_FEW_CALLS_PER_CORE = 10
"""So few keep a core busy only by sending faster than real time, and then a wait does no harm."""
_TICK_SECONDS, _HANG_UP_SECONDS = 0.1, 2.0
_REFUSALS = ("full", "overloaded", "draining")

Admit = Callable[[], contextlib.AbstractContextManager[None]]
"""Holds a place for a call, or raises `UnavailableError`."""


class Admission:
    def __init__(self, pressure: Pressure, max_calls: int | None) -> None:
        self.pressure = pressure
        self.max_calls = max_calls or CALLS_PER_CORE * usable_cpus()
        self._few_calls = _FEW_CALLS_PER_CORE * usable_cpus()
        self.calls, self.is_draining = 0, False
        self.hang_ups: set[Callable[[], None]] = set()
        metrics.calls_limit.set(self.max_calls)
        self._refused = {reason: metrics.calls_refused.labels(reason) for reason in _REFUSALS}

    def for_front(self, protocol: str) -> Admit:
        """Its calls are counted under that name, from zero."""
        admitted = metrics.calls.labels(protocol)

        @contextlib.contextmanager
        def admit() -> Iterator[None]:
            self._check_room()
            admitted.inc()
            self.calls += 1
            try:
                with metrics.calls_active.track_inprogress():
                    yield
            finally:
                self.calls -= 1

        return admit

    async def hang_up(self) -> None:
        """End every call, with its outcome recorded and sent as for any other."""
        for hang_up in list(self.hang_ups):
            hang_up()
        deadline = time.monotonic() + _HANG_UP_SECONDS
        while self.calls and time.monotonic() < deadline:
            await asyncio.sleep(_TICK_SECONDS)

    def allows_partial(self) -> bool:
        """They are the first thing to go, before any call is refused."""
        is_strained = self.calls >= self._few_calls and (
            self.calls >= _STRAINED_SHARE * self.max_calls
            or self.pressure.seconds > STRAINED_SECONDS
        )
        metrics.partials_dropped.inc(is_strained)
        return not is_strained

    async def watch_lag(self) -> None:
        """The gateway's own queue is its event loop."""
        waits = metrics.queue_wait_seconds.labels("gateway")
        while True:
            due = time.monotonic() + _TICK_SECONDS
            await asyncio.sleep(_TICK_SECONDS)
            waits.observe(lag := max(time.monotonic() - due, 0))
            self.pressure.note("gateway", lag)

    def _check_room(self) -> None:
        if self.is_draining:
            self._refused["draining"].inc()
            raise UnavailableError("The server is shutting down. Try again.")
        if self.calls >= self.max_calls:
            self._refused["full"].inc()
            raise BusyError(f"The server has its limit of {self.max_calls} calls. Try again.")
        if self.calls >= self._few_calls and self.pressure.seconds > OVERLOADED_SECONDS:
            self._refused["overloaded"].inc()
            raise BusyError("The server is overloaded. Try again.")
