"""The voice detector that needs no model: speech has a voice's pitch, and rises and falls.

Pitch is a peak in RAPT's normalized cross-correlation (Talkin, 1995), with none of its tracking.
"""

from collections import deque

import numpy as np

from trunkline.runtime.arrays import Floats

_RATE_HZ, _LOWEST_PITCH_HZ, _HIGHEST_PITCH_HZ = 8000, 70, 400
_LONGEST_LAG, _SHORTEST_LAG = _RATE_HZ // _LOWEST_PITCH_HZ, _RATE_HZ // _HIGHEST_PITCH_HZ
# The value at which a cue counts for nothing, and that at which it counts in full.
_CORRELATION, _ABOVE_FLOOR_DB, _SWING_DB = (0.55, 0.9), (4.0, 12.0), (6.0, 14.0)
_SWING_FRAMES = 16
# Consonants have no pitch, so a loud frame soon after a vowel is taken for one.
_DECAY = 0.92


class VoicingDetector:
    def __init__(self, rate_hz: int) -> None:
        self._step = max(rate_hz // _RATE_HZ, 1)
        self._before = np.zeros(_LONGEST_LAG, np.float32)
        self._levels: deque[float] = deque(maxlen=_SWING_FRAMES)
        self._voiced = 0.0

    def speech_probability(self, frame: Floats, level_db: float, floor_db: float) -> float:
        """It must be given every frame."""
        self._levels.append(level_db)
        before, samples = self._before, frame.reshape(-1, self._step).mean(axis=1)
        self._before = samples[-_LONGEST_LAG:]
        self._voiced *= _DECAY
        loud = _ramp(level_db - floor_db, *_ABOVE_FLOOR_DB)
        loud *= _ramp(max(self._levels) - min(self._levels), *_SWING_DB)
        if loud:
            pitched = _ramp(_pitch_correlation(before, samples), *_CORRELATION)
            self._voiced = max(self._voiced, pitched * loud)
        return min(self._voiced, loud)


def _ramp(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0.0), 1.0)


def _pitch_correlation(before: Floats, frame: Floats) -> float:
    """Rumble correlates at every short lag, so only lags past the first dip below zero count."""
    both = np.concatenate([before, frame], dtype=np.float64)
    both -= both.mean()
    products = np.correlate(both, both[len(before) :])[::-1]
    energies = np.convolve(both * both, np.ones(len(frame)), "valid")[::-1]
    by_lag = products / np.sqrt(energies * energies[0] + 1e-20)
    dips = np.flatnonzero(by_lag < 0)
    return float(by_lag[max(dips[0], _SHORTEST_LAG) :].max()) if len(dips) else 0.0
