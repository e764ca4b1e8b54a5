"""A simulated telephone line, for training, benchmarks and the demo."""

import numpy as np

from trunkline.audio import g711
from trunkline.audio.signal import Signal
from trunkline.runtime.arrays import Floats

LINE_RATE_HZ = 8000


def fft_length(minimum: int) -> int:
    """A length of at least `minimum` with only small prime factors."""
    unit = 1 << max(minimum.bit_length() - 4, 0)
    return next(unit * n for n in (8, 9, 10, 12, 15, 16) if unit * n >= minimum)


def band_pass(signal: Signal, low_hz: float, high_hz: float, order: int = 4) -> Floats:
    """Apply the magnitude response of Butterworth filters at both edges."""
    length = fft_length(len(signal.samples) + 256)
    hz = np.maximum(np.fft.rfftfreq(length, 1 / signal.rate_hz), 1.0)
    gain = ((1 + (low_hz / hz) ** (2 * order)) * (1 + (hz / high_hz) ** (4 * order))) ** -0.5
    spectrum = np.fft.rfft(signal.samples, length) * gain.astype(np.float32)
    return np.fft.irfft(spectrum, length)[: len(signal.samples)].astype(np.float32)


def telephone_line(signal: Signal) -> Signal:
    """300 to 3400 Hz, at 8 kHz, through μ-law."""
    narrow = band_pass(signal.at_rate(LINE_RATE_HZ), 300, 3400)
    return Signal(g711.decode_mulaw(g711.encode_mulaw(narrow)), LINE_RATE_HZ)
