"""Finds the parts of a recording that are worth encoding, by their energy.

It errs towards keeping: only long stretches near the noise floor are left out.
"""

from collections.abc import Iterator

import numpy as np

from trunkline.audio.signal import Signal, frame_power
from trunkline.runtime.arrays import Floats, Positions

MAX_RATE_HZ = 16000
_STEP_SECONDS = 0.02
_SILENT_DB, _QUIET_DB = -68.0, -45.0
_ABOVE_FLOOR_DB, _BELOW_PEAK_DB = 7.0, 38.0
_STEPS_BEFORE, _STEPS_AFTER = 10, 12
_MAX_WINDOW_STEPS, _MIN_WINDOW_STEPS = 600, 300


class Loudness:
    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._step = round(_STEP_SECONDS * signal.rate_hz)
        self._decibels: Floats = 10 * np.log10(frame_power(signal.samples, self._step) + 1e-12)
        # The third loudest step, so that a click is not taken for the level of the speech.
        ranked = np.sort(self._decibels) if len(self._decibels) else np.array([-120.0])
        self._peak = float(ranked[-min(3, len(ranked))])
        self._floor = float(ranked[len(ranked) // 10])

    @property
    def is_silent(self) -> bool:
        """Next to nothing, or the faint steady hiss of an open line."""
        is_steady = self._peak - self._floor < _ABOVE_FLOOR_DB and self._signal.seconds > 0.5
        return self._peak < _SILENT_DB or (self.is_quiet and is_steady)

    @property
    def is_quiet(self) -> bool:
        return self._peak < _QUIET_DB

    def windows(self) -> Iterator[Positions]:
        """The numbers of the samples to encode together: at most 12 s, cut where it is quiet."""
        threshold = max(self._floor + _ABOVE_FLOOR_DB, self._peak - _BELOW_PEAK_DB)
        loud = self._decibels >= min(threshold, self._peak - 10)
        reach = np.convolve(loud, np.ones(_STEPS_BEFORE + 1 + _STEPS_AFTER))
        steps = np.flatnonzero(reach[_STEPS_BEFORE : _STEPS_BEFORE + len(loud) + 1])
        smoothed = np.convolve(self._decibels, np.ones(7))[3:]
        while len(steps):
            cut = len(steps)
            if cut > _MAX_WINDOW_STEPS:
                last = min(_MAX_WINDOW_STEPS, cut - _MIN_WINDOW_STEPS // 3)
                cut = _MIN_WINDOW_STEPS + int(smoothed[steps[_MIN_WINDOW_STEPS:last]].argmin())
            samples = (steps[:cut, None] * self._step + np.arange(self._step)).ravel()
            yield samples[samples < len(self._signal.samples)]
            steps = steps[cut:]


class Recording:
    """Audio that came whole, at a rate that the services take."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal.at_rate(min(signal.rate_hz, MAX_RATE_HZ))
        self.loudness = Loudness(self._signal)

    def windows(self) -> Iterator[tuple[Signal, Positions]]:
        """The pieces to encode, each with the places of its samples. None if it is silent."""
        for at in () if self.loudness.is_silent else self.loudness.windows():
            yield Signal(self._signal.samples[at], self._signal.rate_hz), at
