"""Whisper's input: a log mel spectrogram of 30 s (Radford et al., 2022, section 2.2)."""

import functools

import numpy as np

from trunkline.audio.signal import Signal
from trunkline.runtime.arrays import Doubles, Floats

MAX_SECONDS, FRAME_SECONDS = 30, 0.01
_RATE_HZ, _WINDOW, _HOP = 16000, 400, 160
_RANGE_BELS = 8.0
# Slaney's mel scale is linear up to 1 kHz, and logarithmic above.
_KNEE_HZ, _KNEE_MELS, _LOG_STEP = 1000.0, 15.0, np.log(6.4) / 27


def spectrogram(signal: Signal, bands: int) -> Floats:
    """[band, frame], padded with silence."""
    samples = signal.at_rate(_RATE_HZ).samples[: MAX_SECONDS * _RATE_HZ]
    padded = np.pad(np.pad(samples, (0, _WINDOW)), _WINDOW // 2, "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_HOP]
    power = np.abs(np.fft.rfft(frames * np.hanning(_WINDOW + 1)[:-1])) ** 2
    energy = np.zeros((bands, round(MAX_SECONDS / FRAME_SECONDS)))
    energy[:, : len(power)] = _filters(bands) @ power[: energy.shape[1]].T
    bels = np.log10(np.maximum(energy, 1e-10))
    return np.asarray((np.maximum(bels, bels.max() - _RANGE_BELS) + 4) / 4, np.float32)


@functools.cache
def _filters(bands: int) -> Doubles:
    """Triangles of equal area."""
    mels = np.linspace(0, _KNEE_MELS + np.log(_RATE_HZ / 2 / _KNEE_HZ) / _LOG_STEP, bands + 2)
    above = np.exp(_LOG_STEP * (mels - _KNEE_MELS))
    edges = _KNEE_HZ * np.where(mels < _KNEE_MELS, mels / _KNEE_MELS, above)
    hertz = np.fft.rfftfreq(_WINDOW, 1 / _RATE_HZ)
    corners = np.lib.stride_tricks.sliding_window_view(edges, 3)
    return np.array([np.interp(hertz, at, [0, 2 / (at[2] - at[0]), 0]) for at in corners])
