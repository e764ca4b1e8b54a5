"""The requests of a warm-up, kept so that a new replica can be sent just those of its service."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.rpc.intercepted import Invocation


class Rehearsal:
    def __init__(self, pipeline: Pipeline, warm_up: Callable[[Pipeline], object]) -> None:
        self._pipeline, self._warm_up = pipeline, warm_up
        self._lock = threading.Lock()
        self._invocations: list[Invocation] | None = None

    def run(self) -> Sequence[Invocation]:
        """The warm-up runs, and raises its faults, until it has once come to its end."""
        made: list[Invocation] = []

        def keep(invocation: Invocation, send: Callable[[], Any]) -> Any:
            if self._invocations is None:
                made.append(invocation)
            return send()

        with self._lock:
            if self._invocations is None:
                self._warm_up(self._pipeline.intercepted(keep))
                self._invocations = made
            return self._invocations
