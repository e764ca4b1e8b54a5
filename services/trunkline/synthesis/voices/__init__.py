"""Voices. A family is a file here, and each of its voices a line in `VOICES`."""

from collections.abc import Callable, Mapping
from typing import Protocol

from trunkline.audio.signal import Signal
from trunkline.synthesis.voices.pico import Pico


class Voice(Protocol):
    def speak(self, text: str) -> Signal:
        """A clause or so of plain text, in which nothing is markup. Threads may share a voice."""


VOICES: Mapping[str, Callable[[], Voice]] = {"pico": Pico}
DEFAULT_VOICE = "pico"
