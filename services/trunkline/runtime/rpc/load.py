"""The queue for this process's cores, and how long work has lately been waiting."""

import contextlib
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator

_SLOW_SECONDS = 0.15
_MEMORY_SECONDS, _MAX_STEP_SECONDS, _MAX_WAIT_SECONDS = 2.0, 0.2, 0.5


class Cores:
    """First come, first served, which answers sooner on average than all running at once.

    A request that proves slow, as when it compiles a large grammar, runs on outside the count, and
    so holds up no other.
    """

    def __init__(self, count: int) -> None:
        self._count, self._lock = count, threading.Lock()
        self._running: dict[threading.Event, float] = {}
        self._waiting: deque[threading.Event] = deque()
        self._following: deque[threading.Event] = deque()

    @contextlib.contextmanager
    def hold(self, follows: bool = False) -> Iterator[None]:
        """A step that `follows` another goes first, or an utterance would queue for each step."""
        ticket = threading.Event()
        with self._lock:
            (self._following if follows else self._waiting).append(ticket)
            self._admit()
        while not ticket.wait(_SLOW_SECONDS / 2):
            with self._lock:
                self._admit()
        try:
            yield
        finally:
            with self._lock:
                del self._running[ticket]
                self._admit()

    def _admit(self) -> None:
        now = time.monotonic()
        free = self._count - sum(now - began < _SLOW_SECONDS for began in self._running.values())
        for _ in range(min(free, len(self._following) + len(self._waiting))):
            ticket = (self._following or self._waiting).popleft()
            self._running[ticket] = now
            ticket.set()


@contextlib.contextmanager
def timing_the_wait(on_waited: Callable[[float], None]) -> Iterator[None]:
    """For work that only computes, whatever else it took was a wait for a core: in our queue, for
    the interpreter's lock, or under a CPU limit."""
    began, computed = time.monotonic(), time.thread_time()
    try:
        yield
    finally:
        on_waited(max(time.monotonic() - began - (time.thread_time() - computed), 0))


class Pressure:
    """The mean wait of the last two seconds, where it is longest. One long wait counts little."""

    def __init__(self) -> None:
        self._means: dict[str, tuple[float, float]] = {}

    def note(self, place: str, waited_seconds: float) -> None:
        now = time.monotonic()
        mean, then = self._means.get(place, (0.0, 0.0))
        share = min(now - then, _MAX_STEP_SECONDS) / _MEMORY_SECONDS
        mean = _faded(mean, now - then)
        self._means[place] = mean + share * (min(waited_seconds, _MAX_WAIT_SECONDS) - mean), now

    @property
    def seconds(self) -> float:
        now = time.monotonic()
        means = list(self._means.values())
        return max((_faded(mean, now - then) for mean, then in means), default=0.0)


def _faded(mean: float, age_seconds: float) -> float:
    return mean * math.exp(-max(age_seconds - _MAX_STEP_SECONDS, 0) / _MEMORY_SECONDS)
