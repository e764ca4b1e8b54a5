"""A caller on `Converse`, at 8 kHz, who is driven a step at a time."""

import queue
from collections.abc import Callable
from typing import Any

import numpy as np

from trunkline.audio.files import decode_pcm16, encode_pcm16
from trunkline.runtime.arrays import Floats
from trunkline_client import Client, Keys, PromptAudio, Turn


class Caller:
    def __init__(self, client: Client, application: str, **options: Any) -> None:
        self._inputs: queue.SimpleQueue[bytes | Keys | str | None] = queue.SimpleQueue()
        inputs = iter(self._inputs.get, None)
        self._incoming = client.converse(inputs, application, encoding="pcm16", **options)
        self.events: list[Any] = []
        """All that have been read."""

    def send(self, item: Floats | Keys | str) -> None:
        self._inputs.put(encode_pcm16(item) if isinstance(item, np.ndarray) else item)

    def until(self, is_last: Callable[[Any], bool]) -> list[Any]:
        """The next events, up to that one or to the call's end."""
        first = len(self.events)
        for event in self._incoming:
            self.events.append(event)
            if is_last(event):
                break
        return self.events[first:]

    def prompt(self) -> Floats:
        """The audio from here to the end of a prompt."""
        events = self.until(lambda event: isinstance(event, PromptAudio) and event.is_last)
        return decode_pcm16(b"".join(e.audio for e in events if isinstance(e, PromptAudio)))

    def latest(self, kind: type = Turn) -> Any:
        return next(event for event in reversed(self.events) if isinstance(event, kind))

    def hang_up(self) -> list[Any]:
        """The events that were still to come."""
        self._inputs.put(None)
        return self.until(lambda _: False)

    def __enter__(self) -> "Caller":
        return self

    def __exit__(self, *_: object) -> None:
        self._inputs.put(None)
        self._incoming.close()
