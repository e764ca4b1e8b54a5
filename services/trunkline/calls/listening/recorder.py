"""Keeps what a caller says, as a message, with no recognition."""

from typing import Literal

import numpy as np

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.audio.signal import Signal
from trunkline.runtime.arrays import Floats

Ending = Literal["silence", "max_time", "key", "hang_up"]


class Recorder:
    def __init__(self, rate_hz: int, max_seconds: float, silence_seconds: float) -> None:
        self._rate_hz, self._max_seconds = rate_hz, max_seconds
        self._silence_seconds, self._quiet_seconds = silence_seconds, 0.0
        self._frames: list[Floats] = [np.zeros(0, np.float32)]
        self._seconds = 0.0
        self.ending: Ending | None = None

    def frame(self, samples: Floats, is_speech: bool) -> None:
        self._frames.append(samples)
        self.wait(FRAME_SECONDS, is_speech)

    def wait(self, seconds: float, is_speech: bool = False) -> None:
        self._seconds += seconds
        self._quiet_seconds = 0.0 if is_speech else self._quiet_seconds + seconds
        if self._quiet_seconds >= self._silence_seconds:
            self.ending = "silence"
        elif self._seconds >= self._max_seconds:
            self.ending = "max_time"

    def audio(self) -> Signal:
        return Signal(np.concatenate(self._frames), self._rate_hz)
