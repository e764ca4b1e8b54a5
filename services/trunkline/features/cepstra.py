"""The classical front ends: 12 cepstra and the log energy every 10 ms, with two derivatives.

`lpcc` is section 3.1 of Facco et al. `mfcc` is Kaldi's, with its default options.
"""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trunkline.audio.signal import Signal, speech_level
from trunkline.runtime.arrays import Doubles, Floats
from trunkline.runtime.errors import ModelError

FRAME_SECONDS = 0.01
CEPSTRA = 12
_WINDOW_SECONDS = {"mfcc": 0.025, "lpcc": 0.02}
_RATES_HZ = ("8000", "16000")
_PREEMPHASIS = 0.97
_MEL_BINS, _LOWEST_HZ, _LIFTER = 23, 20.0, 22
_LEAST_POWER = float(np.finfo(np.float32).eps)
_SLIDING_FRAMES = 100
_LEVEL, _MAX_GAIN = 2000.0, 2e6
# Digital silence and an empty upper band would otherwise give cepstra unlike any in training.
_DITHER = 10 ** (-55 / 20) * _LEVEL
_SPEECH_NATS = 6.0
_SLOPE = np.arange(-2, 3) / 10
_CURVATURE = (np.arange(-3, 4) ** 2 - 4) / 42


class FrontEnd:
    """Its name is a kind and a sample rate, such as `mfcc-8000`. Stored models depend on what each
    name computes, so a change needs a new name."""

    def __init__(self, name: str) -> None:
        self._kind, _, rate = name.partition("-")
        if self._kind not in _WINDOW_SECONDS or rate not in _RATES_HZ:
            raise ModelError(f"The front end {name[:40]!r} is unknown. Upgrade Trunkline.")
        self.name, self.rate_hz = name, int(rate)
        self.first_frame_seconds = (_WINDOW_SECONDS[self._kind] - FRAME_SECONDS) / 2

    def frames(self, signal: Signal) -> Floats:
        """[frame, 39], whatever the signal's level. Even an empty signal has a frame."""
        samples = self._levelled(signal)
        if self._kind == "mfcc":
            static = _less_speech_mean(mfcc(samples, self.rate_hz))
            slope = regression(static, _SLOPE)
            parts = [static, slope, regression(slope, _SLOPE)]
        else:
            static = less_sliding_mean(lpcc(samples, self.rate_hz))
            parts = [static, regression(static, _SLOPE), regression(static, _CURVATURE)]
        return np.concatenate(parts, axis=1, dtype=np.float32)

    def _levelled(self, signal: Signal) -> Floats:
        samples = signal.at_rate(self.rate_hz).samples
        gain = _LEVEL / max(speech_level(samples, self.rate_hz), _LEVEL / _MAX_GAIN)
        length = max(len(samples), round(_WINDOW_SECONDS[self._kind] * self.rate_hz))
        result = np.resize(_dither(), length)
        result[: len(samples)] += samples * np.float32(gain)
        return result


def mfcc(samples: Floats, rate_hz: int) -> Doubles:
    """[frame, 13]: the log energy, then the cepstra."""
    windows, log_energy = _windows(samples, rate_hz, _WINDOW_SECONDS["mfcc"])
    length = windows.shape[1]
    size = 1 << (length - 1).bit_length()
    spectrum = np.fft.rfft(windows * (np.hanning(length) ** 0.85).astype(np.float32), size)
    bands = (spectrum.real**2 + spectrum.imag**2) @ _mel_filters(rate_hz, size)
    orders = np.arange(1, CEPSTRA + 1)
    cosines = np.cos(np.pi / _MEL_BINS * np.outer(np.arange(_MEL_BINS) + 0.5, orders))
    lifter = (1 + _LIFTER / 2 * np.sin(np.pi * orders / _LIFTER)) * np.sqrt(2 / _MEL_BINS)
    return np.column_stack([log_energy, np.log(bands.clip(_LEAST_POWER)) @ (cosines * lifter)])


def lpcc(samples: Floats, rate_hz: int) -> Doubles:
    """[frame, 13]: the log energy, then the cepstra of a predictor of order 12, or 20 at 16 kHz."""
    windows, log_energy = _windows(samples, rate_hz, _WINDOW_SECONDS["lpcc"])
    length = windows.shape[1]
    shaped = windows * np.hamming(length)
    lags = range(4 + rate_hz // 1000 + 1)
    products = [np.einsum("ij,ij->i", shaped[:, lag:], shaped[:, : length - lag]) for lag in lags]
    predictor = _levinson(np.array(products))
    cepstra = predictor[:CEPSTRA].copy()
    for n in range(1, CEPSTRA):
        cepstra[n] += np.arange(1, n + 1) / (n + 1) @ (cepstra[:n] * predictor[:n][::-1])
    return np.column_stack([log_energy, cepstra.T])


def less_sliding_mean(static: Doubles) -> Doubles:
    """The cepstra less their mean over the second around them, and the energy less its peak."""
    length = min(_SLIDING_FRAMES, len(static))
    windows = sliding_window_view(static, length, axis=0)
    offsets = np.column_stack([windows[:, 0].max(axis=1), windows[:, 1:].mean(axis=2)])
    starts = (np.arange(len(static)) - length // 2).clip(0, len(windows) - 1)
    result: Doubles = static - offsets[starts]
    return result


def regression(values: Doubles, weights: Doubles) -> Doubles:
    """Weighted sums over the frames around each one. The first and last frames repeat."""
    reach = len(weights) // 2
    padded = values[np.arange(-reach, len(values) + reach).clip(0, len(values) - 1)]
    result: Doubles = sliding_window_view(padded, len(weights), axis=0) @ weights
    return result


def _less_speech_mean(static: Doubles) -> Doubles:
    """The mean is over the loud frames, so that it does not depend on the length of the pauses."""
    energy = static[:, 0]
    peak = np.sort(energy)[-min(len(energy), 5)]
    result: Doubles = static - static[energy > peak - _SPEECH_NATS].mean(axis=0)
    return result


def _windows(samples: Floats, rate_hz: int, seconds: float) -> tuple[Floats, Floats]:
    """Pre-emphasized windows with no offset, and the log energy of each before the emphasis."""
    raw = sliding_window_view(samples, round(seconds * rate_hz))[:: round(FRAME_SECONDS * rate_hz)]
    windows = raw - raw.mean(axis=1, keepdims=True)
    log_energy = np.log(np.einsum("ij,ij->i", windows, windows).clip(_LEAST_POWER))
    windows[:, 1:] -= _PREEMPHASIS * windows[:, :-1]
    windows[:, 0] *= 1 - _PREEMPHASIS
    return windows, log_energy


def _levinson(correlations: Doubles) -> Doubles:
    """[lag, frame] to the weights [lag - 1, frame] that predict a sample from those before it."""
    predictor = np.zeros_like(correlations[1:])
    error = correlations[0] * (1 + 1e-9) + _LEAST_POWER
    for n in range(len(predictor)):
        predicted = (predictor[:n] * correlations[n:0:-1]).sum(axis=0)
        reflection = (correlations[n + 1] - predicted) / error
        predictor[:n] -= reflection * predictor[:n][::-1]
        predictor[n] = reflection
        error *= 1 - reflection**2
    return predictor


@functools.cache
def _mel_filters(rate_hz: int, size: int) -> Floats:
    mels = np.log1p(np.fft.rfftfreq(size, 1 / rate_hz) / 700)
    edges = np.linspace(np.log1p(_LOWEST_HZ / 700), mels[-1], _MEL_BINS + 2)
    triangles = 1 - np.abs(mels[:, None] - edges[1:-1]) / (edges[1] - edges[0])
    return np.asarray(triangles.clip(0), np.float32)


@functools.cache
def _dither() -> Floats:
    """The same for all audio, so that results repeat. NumPy never changes this generator."""
    return np.random.RandomState(0).normal(0, _DITHER, 32749).astype(np.float32)
