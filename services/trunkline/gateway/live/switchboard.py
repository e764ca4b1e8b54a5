"""What all live calls share: the limit on their number, their threads, and their outcomes."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from trunkline.cpus import usable_cpus
from trunkline.errors import BusyError
from trunkline.gateway.live.outcomes import Outcomes
from trunkline.gateway.pipeline import Pipeline
from trunkline_client._proto.recognizer_pb2 import Call

CALLS_PER_CORE = 40


class Switchboard:
    def __init__(self, pipeline: Pipeline, max_calls: int | None = None) -> None:
        self.pipeline = pipeline
        self.max_calls = max_calls or CALLS_PER_CORE * usable_cpus()
        self.calls = 0
        # A call hears with one thread and speaks with another, so none waits for another call.
        self.threads = ThreadPoolExecutor(2 * self.max_calls, "call")
        self.outcomes = Outcomes()
        self.on_finished: Callable[[Call], None] = lambda _: None

    def record(self, call: Call) -> None:
        self.outcomes.put(call)
        if call.finished:
            self.on_finished(call)

    @contextlib.contextmanager
    def admit(self) -> Iterator[None]:
        if self.calls >= self.max_calls:
            raise BusyError(f"The server has its limit of {self.max_calls} calls. Try again.")
        self.calls += 1
        try:
            yield
        finally:
            self.calls -= 1
