"""Finds DTMF keys in audio.

A key is two steady tones that hold nearly all the energy. Utterance spreads its energy over many
harmonics and moves them, which is what keeps it from setting this off.
"""

import functools
from typing import NamedTuple

import numpy as np

from trunkline.language.keys import KEYS
from trunkline.runtime.arrays import Floats

ROWS_HZ, COLUMNS_HZ = (697, 770, 852, 941), (1209, 1336, 1477, 1633)
_WINDOW_SECONDS = 0.016
_DETUNINGS = (0.985, 0.9925, 1.0, 1.0075, 1.015)
_MIN_SHARE, _MAX_TWIST, _MAX_DRIFT = 0.75, 10.0, 1.4
# Windows in a row, and the share of their energy that the two tones must explain. Windows overlap
# by half, so a 40 ms tone fills three. A tone in noise has to last longer.
_PROOFS = ((3, 0.965), (7, 0.9))
_OFF_WINDOWS = 4
_MIN_LEVEL_DB = -48.0


class _Pair(NamedTuple):
    key: str
    low_energy: float
    high_energy: float
    purity: float


@functools.cache
def _filters(rate_hz: int) -> Floats:
    """[sample, tone, detuning, cosine or sine], scaled so that a pure tone keeps its energy."""
    length = round(_WINDOW_SECONDS * rate_hz)
    hz = np.outer(ROWS_HZ + COLUMNS_HZ, _DETUNINGS)
    phase = 2 * np.pi * (np.arange(length) / rate_hz)[:, None, None] * hz
    return np.asarray(np.stack([np.cos(phase), np.sin(phase)], 3) * np.sqrt(2 / length), np.float32)


class ToneDetector:
    def __init__(self, rate_hz: int) -> None:
        self._filters = _filters(rate_hz)
        self._hop = len(self._filters) // 2
        self._tail = np.zeros(self._hop, np.float32)
        self._run: list[_Pair] = []
        self._misses = 0
        self.held = ""
        """The key that is down now."""

    @property
    def hears_tone(self) -> bool:
        return bool(self.held or self._run)

    def feed(self, frame: Floats, level_db: float) -> str:
        """The key that went down in this frame, if one did."""
        tail, self._tail = self._tail, frame[-self._hop :]
        if not self.hears_tone and (level_db < _MIN_LEVEL_DB or not self._might_begin(frame)):
            return ""
        halves = np.concatenate([tail, frame]).reshape(-1, self._hop)
        windows = np.concatenate([halves[:-1], halves[1:]], axis=1)
        return "".join(map(self._step, map(self._pair, windows, self._energies(windows))))

    def _might_begin(self, frame: Floats) -> bool:
        """A quick look at every other window, one of which any tone must fill."""
        windows = frame.reshape(-1, 2 * self._hop)
        peaks = np.maximum.reduce(self._energies(windows), axis=2).tolist()
        return any(_stand_out(p[0], p[1], window) for p, window in zip(peaks, windows, strict=True))

    def _energies(self, windows: Floats) -> Floats:
        """[window, row or column, tone and detuning]"""
        squares = np.square(windows @ self._filters.reshape(len(self._filters), -1))
        energies: Floats = squares[:, 0::2] + squares[:, 1::2]
        return energies.reshape(len(windows), 2, -1)

    def _pair(self, window: Floats, energies: Floats) -> _Pair | None:
        if not _stand_out(float(energies[0].max()), float(energies[1].max()), window):
            return None
        (row, one), (column, other) = (divmod(int(e.argmax()), len(_DETUNINGS)) for e in energies)
        # In so short a window each tone leaks into the other's filter, so fit the two together.
        basis = np.hstack([self._filters[:, row, one], self._filters[:, 4 + column, other]])
        amplitudes = np.linalg.solve(basis.T @ basis, window @ basis)
        low, high = np.square(amplitudes).reshape(2, 2).sum(axis=1).tolist()
        if max(low, high) > _MAX_TWIST * min(low, high):
            return None
        return _Pair(
            KEYS[4 * row + column],
            low,
            high,
            float(window @ basis @ amplitudes) / float(window @ window),
        )

    def _step(self, pair: _Pair | None) -> str:
        self._misses = 0 if pair and pair.key == self.held else self._misses + 1
        if self._misses >= _OFF_WINDOWS:
            self.held = ""
        self._run = [*self._run[1 - _PROOFS[-1][0] :], pair] if pair else []
        if pair is None or pair.key == self.held or not any(self._proves(*p) for p in _PROOFS):
            return ""
        self.held, self._misses = pair.key, 0
        return pair.key

    def _proves(self, windows: int, purity: float) -> bool:
        keys, lows, highs, purities = zip(*self._run[-windows:], strict=True)
        is_steady = all(max(levels) <= _MAX_DRIFT * min(levels) for levels in (lows, highs))
        return keys == keys[:1] * windows and is_steady and min(purities) >= purity


def _stand_out(low: float, high: float, window: Floats) -> bool:
    is_pair = max(low, high) < 1.5 * _MAX_TWIST * min(low, high)
    return is_pair and low + high >= _MIN_SHARE * float(window @ window)
