"""The time that one caller's requests spend in each service."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from trunkline.runtime.rpc.intercepted import Invocation


class ServiceTimes:
    def __init__(self) -> None:
        self._seconds: defaultdict[str, float] = defaultdict(float)

    def measure(self, invocation: Invocation, send: Callable[[], Any]) -> Any:
        began = time.perf_counter()
        try:
            return send()
        finally:
            self._seconds[invocation.service] += time.perf_counter() - began

    def take_milliseconds(self) -> dict[str, float]:
        """Since they were last taken."""
        taken = {name: round(1000 * seconds, 1) for name, seconds in list(self._seconds.items())}
        self._seconds.clear()
        return taken
