"""Finds DTMF keys in audio.

A key is two steady tones that hold nearly all the energy. Speech spreads its energy over many
harmonics and moves them, which is what keeps it from setting this off.
"""

import functools

import numpy as np

from trunkline.arrays import Floats

ROWS_HZ, COLUMNS_HZ = (697, 770, 852, 941), (1209, 1336, 1477, 1633)
KEYPAD = "123A456B789C*0#D"
_WINDOW_SECONDS = 0.016
_DETUNINGS = (0.985, 1.0, 1.015)
_MIN_PURITY, _MAX_TWIST, _MAX_DRIFT = 0.86, 10.0, 1.5
# In windows, which overlap by half: a 40 ms tone fills three, and a 40 ms gap spoils four.
_ON_WINDOWS, _OFF_WINDOWS = 3, 4
_MIN_LEVEL_DB = -48.0


@functools.cache
def _filters(rate_hz: int) -> Floats:
    """A cosine, then a sine, for each tone and detuning. A pure tone keeps its energy."""
    length = round(_WINDOW_SECONDS * rate_hz)
    hz = np.outer(ROWS_HZ + COLUMNS_HZ, _DETUNINGS).ravel()
    phase = 2 * np.pi * np.outer(np.arange(length) / rate_hz, hz)
    return np.asarray(np.hstack([np.cos(phase), np.sin(phase)]) * np.sqrt(2 / length), np.float32)


class ToneDetector:
    def __init__(self, rate_hz: int) -> None:
        self._filters = _filters(rate_hz)
        self._hop = len(self._filters) // 2
        self._tail = np.zeros(self._hop, np.float32)
        self._run: list[tuple[str, float, float]] = []
        self._misses = 0
        self.held = ""
        """The key that is down now."""

    @property
    def hears_tone(self) -> bool:
        return bool(self.held or self._run)

    def feed(self, frame: Floats, level_db: float) -> str:
        """The key that went down in this frame, if one did."""
        tail, self._tail = self._tail, frame[-self._hop :]
        if level_db < _MIN_LEVEL_DB and not self.hears_tone:
            return ""
        halves = np.concatenate([tail, frame]).reshape(-1, self._hop)
        windows = np.hstack([halves[:-1], halves[1:]])
        tones = (
            np.square(windows @ self._filters)
            .reshape(len(windows), 2, 8, -1)
            .sum(axis=1)
            .max(axis=2)
        )
        pressed = ""
        for energies, total in zip(
            tones.tolist(), np.square(windows).sum(axis=1).tolist(), strict=True
        ):
            pressed += self._step(energies, total)
        return pressed

    def _step(self, energies: list[float], total: float) -> str:
        low, high = max(energies[:4]), max(energies[4:])
        is_pair = low + high > _MIN_PURITY * total and max(low, high) < _MAX_TWIST * min(low, high)
        key = KEYPAD[4 * energies.index(low) + energies.index(high, 4) - 4] if is_pair else ""
        self._misses = 0 if key == self.held else self._misses + 1
        if self._misses >= _OFF_WINDOWS:
            self.held = ""
        self._run = [*self._run[1 - _ON_WINDOWS :], (key, low, high)] if key else []
        if len(self._run) < _ON_WINDOWS or key == self.held:
            return ""
        keys, lows, highs = zip(*self._run, strict=True)
        if len(set(keys)) > 1 or any(
            max(levels) > _MAX_DRIFT * min(levels) for levels in (lows, highs)
        ):
            return ""
        self.held, self._misses = key, 0
        return key
