"""The time that one caller's requests spend in each service."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from trunkline.recognition.services import Backends


class TimedBackends:
    """Stands for `Backends`."""

    def __init__(self, backends: Backends) -> None:
        self._backends = backends
        self._seconds: defaultdict[str, float] = defaultdict(float)

    def __getattr__(self, name: str) -> Any:
        return _TimedService(getattr(self._backends, name), name, self._seconds)

    def take_milliseconds(self) -> dict[str, float]:
        """Since they were last taken."""
        taken = {name: round(1000 * seconds, 1) for name, seconds in list(self._seconds.items())}
        self._seconds.clear()
        return taken


class _TimedService:
    def __init__(self, service: object, name: str, seconds: defaultdict[str, float]) -> None:
        self._service, self._name, self._seconds = service, name, seconds

    def __getattr__(self, method: str) -> Callable[[Any], Any]:
        def timed(request: Any) -> Any:
            began = time.perf_counter()
            try:
                return getattr(self._service, method)(request)
            finally:
                self._seconds[self._name] += time.perf_counter() - began

        return timed
