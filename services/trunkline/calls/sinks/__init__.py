"""Where the events of calls end up. A sink that an operator turns on is a line in `SINKS`."""

from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager
from typing import ClassVar, Protocol

from trunkline.calls.events import Sink
from trunkline.runtime.settings import Decorator


class SinkSettings(Protocol):
    """A dataclass whose fields are given by `OPTIONS`, which are flags of `trunkline serve`."""

    OPTIONS: ClassVar[Sequence[Decorator]]

    def sink(self) -> AbstractAsyncContextManager[Sink] | None:
        """None if it is off. Wrong settings are refused here, before the models are loaded."""
