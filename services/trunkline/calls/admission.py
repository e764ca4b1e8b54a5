"""What all live calls share: who is admitted, their threads, and where their results go."""

import asyncio
import contextlib
import functools
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, TypeVar, get_args

from trunkline.calls.sinks.outcomes import Outcomes
from trunkline.calls.sinks.reports import Reports
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import BusyError, UnavailableError
from trunkline.runtime.rpc.load import Pressure, timing_the_wait
from trunkline.runtime.telemetry import metrics, tracing
from trunkline_client._proto.recognizer_pb2 import Call

CALLS_PER_CORE = 50
# Mean waits for a core. Recognition starts 190 ms ahead of the endpoint, and a burst uses that up.
STRAINED_SECONDS, OVERLOADED_SECONDS = 0.05, 0.12
_STRAINED_SHARE = 0.8
_FEW_CALLS_PER_CORE = 10
"""So few keep a core busy only by sending faster than real time, and then a wait does no harm."""
_TICK_SECONDS, _HANG_UP_SECONDS = 0.1, 2.0
Protocol = Literal["grpc", "audiosocket", "twilio", "vosk", "console"]
Value = TypeVar("Value")
_REFUSALS = ("full", "overloaded", "draining")


class Switchboard:
    def __init__(self, pipeline: Pipeline, pressure: Pressure, max_calls: int | None) -> None:
        self.pipeline, self._pressure = pipeline, pressure
        self.max_calls = max_calls or CALLS_PER_CORE * usable_cpus()
        self._few_calls = _FEW_CALLS_PER_CORE * usable_cpus()
        self.calls, self.is_draining = 0, False
        # A call hears with one thread and speaks with another, so none waits for another call.
        self.threads = ThreadPoolExecutor(2 * self.max_calls, "call")
        self.hang_ups: set[Callable[[], None]] = set()
        self.outcomes = Outcomes()
        self.reports = Reports(pipeline.catalog.names)
        self.on_finished: Callable[[Call], None] = lambda _: None
        metrics.calls_limit.set(self.max_calls)
        self._admitted = {name: metrics.calls.labels(name) for name in get_args(Protocol)}
        self._refused = {reason: metrics.calls_refused.labels(reason) for reason in _REFUSALS}

    def record(self, call: Call) -> None:
        self.outcomes.put(call)
        if call.finished:
            self.on_finished(call)

    @contextlib.contextmanager
    def admit(self, protocol: Protocol) -> Iterator[None]:
        if self.is_draining:
            self._refused["draining"].inc()
            raise UnavailableError("The server is shutting down. Try again.")
        if self.calls >= self.max_calls:
            self._refused["full"].inc()
            raise BusyError(f"The server has its limit of {self.max_calls} calls. Try again.")
        if self.calls >= self._few_calls and self._pressure.seconds > OVERLOADED_SECONDS:
            self._refused["overloaded"].inc()
            raise BusyError("The server is overloaded. Try again.")
        self._admitted[protocol].inc()
        self.calls += 1
        try:
            with metrics.calls_active.track_inprogress():
                yield
        finally:
            self.calls -= 1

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
            or self._pressure.seconds > STRAINED_SECONDS
        )
        metrics.partials_dropped.inc(is_strained)
        return not is_strained

    def speak(self, make: Callable[[], Value]) -> Value:
        """Make the first sound of a prompt, which a caller is waiting for."""
        note = functools.partial(self._pressure.note, "prompts")
        with tracing.span("gateway/prompt"), timing_the_wait(note):
            return make()

    async def watch_lag(self) -> None:
        """The gateway's own queue is its event loop."""
        waits = metrics.queue_wait_seconds.labels("gateway")
        while True:
            due = time.monotonic() + _TICK_SECONDS
            await asyncio.sleep(_TICK_SECONDS)
            waits.observe(lag := max(time.monotonic() - due, 0))
            self._pressure.note("gateway", lag)
