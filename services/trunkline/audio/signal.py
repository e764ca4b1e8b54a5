"""Mono samples at a known rate."""

from dataclasses import dataclass

import numpy as np
import soxr

from trunkline.runtime.arrays import Floats


@dataclass(frozen=True)
class Signal:
    samples: Floats
    """Full scale is 1."""
    rate_hz: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate_hz

    def at_rate(self, rate_hz: int) -> "Signal":
        return Signal(resample(self.samples, self.rate_hz, rate_hz), rate_hz)


def resample(samples: Floats, from_hz: float, to_hz: float) -> Floats:
    if from_hz == to_hz:
        return samples
    return np.asarray(soxr.resample(samples, from_hz, to_hz), dtype=np.float32)


def frame_power(samples: Floats, frame_length: int) -> Floats:
    """The variance of each whole frame, so that a constant offset counts as silence."""
    count = len(samples) // frame_length
    power: Floats = samples[: count * frame_length].reshape(count, frame_length).var(axis=1)
    return power


def speech_level(samples: Floats, rate_hz: int) -> float:
    """The RMS of the frames within 20 dB of the loud ones: pauses do not lower it."""
    power = frame_power(samples, rate_hz // 50)
    if len(power) == 0:
        return 0.0
    loud = np.sort(power)[-min(len(power), 5)]
    return float(np.sqrt(power[power >= loud / 100].mean()))
