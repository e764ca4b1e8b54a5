"""The linear canceller: it fits an echo path by least squares, and subtracts what that explains.

ERLE, the echo return loss enhancement, is how far the subtraction lowers a frame's power.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trunkline.audio.line import fft_length
from trunkline.calls.echo.far_end import FIT_FRAMES, STEPS_PER_FRAME
from trunkline.runtime.arrays import Floats

_TAPS = 48
"""6 ms at 8 kHz. The delay is found first, so the taps need only cover how a line smears it."""
_MIN_CORRELATION = 0.15
"""Below this at every lag there is no linear echo to fit, and the costly part is left out."""
_CANCELLED = 0.06
"""An ERLE of 12 dB. A frame that loses so much was echo, and had no double talk."""
_WELL_CANCELLED = 0.02
"""An ERLE of 17 dB. A kept path that gives this is fitted again only every `_REFIT_FRAMES`."""
_REFIT_FRAMES = 8
_KEPT_PATH_MARGIN = 1.5
"""Double talk spoils a fresh fit, so then the kept path wins unless it leaves this much more."""

_TAP_MARGIN = np.zeros(_TAPS // 2, np.float32)
_IDENTITY = np.eye(_TAPS)


class EchoPath(NamedTuple):
    """A linear filter from the far end to its echo."""

    lag: int
    """Where in what was played the echo's last `FIT_FRAMES` come from."""
    taps: Floats

    def echo(self, played: Floats, frame_size: int) -> Floats:
        """In the latest frame."""
        around = _with_taps(played, self.lag + (FIT_FRAMES - 1) * frame_size, frame_size)
        return np.correlate(around, self.taps).astype(np.float32)

    def delay(self, frame_size: int) -> int:
        """Its place in an array by delay."""
        return self.lag * STEPS_PER_FRAME // frame_size


class LinearCanceller:
    def __init__(self, frame_size: int) -> None:
        self._size = frame_size
        self._near_end = np.zeros(FIT_FRAMES * frame_size, np.float32)
        self._frames_since_refit = 0
        self.kept_path: EchoPath | None = None
        """The last to cancel an echo that is certain."""

    def add(self, frame: Floats) -> None:
        self._near_end = np.concatenate([self._near_end[self._size :], frame])

    def cancel(self, frame: Floats, played: Floats) -> tuple[Floats, EchoPath | None]:
        """The residual; and the path, if it explains nearly all of the frame."""
        kept, before = self.kept_path, power(frame)
        by_kept = frame - kept.echo(played, self._size) if kept else frame
        self._frames_since_refit = (self._frames_since_refit + 1) % _REFIT_FRAMES
        if kept and self._frames_since_refit and power(by_kept) < _WELL_CANCELLED * before:
            return by_kept, kept
        fresh = _fit(played, self._near_end)
        by_fresh = min(frame, frame - fresh.echo(played, self._size), key=power)
        after = power(by_fresh)
        if after < _CANCELLED * before:
            return by_fresh, fresh
        return by_kept if kept and power(by_kept) < _KEPT_PATH_MARGIN * after else by_fresh, None


def power(samples: Floats) -> float:
    """Their variance. NumPy's own takes five times as long on one frame."""
    mean = float(np.add.reduce(samples)) / len(samples)
    return max(float(samples @ samples) / len(samples) - mean * mean, 0.0)


def _fit(played: Floats, near_end: Floats) -> EchoPath:
    lag = _likeliest_lag(played, near_end)
    if lag is None:
        return EchoPath(0, np.zeros(_TAPS, np.float32))
    rows = np.ascontiguousarray(sliding_window_view(_with_taps(played, lag, len(near_end)), _TAPS))
    gram = (rows.T @ rows).astype(np.float64)
    # Speech leaves some bands empty, so without a ridge the system is nearly singular.
    gram += _IDENTITY * (1e-5 * gram.diagonal().mean() + 1e-9)
    return EchoPath(lag, np.linalg.solve(gram, near_end @ rows).astype(np.float32))


def _likeliest_lag(played: Floats, near_end: Floats) -> int | None:
    """The peak of the normalized cross-correlation."""
    # Differences flatten the spectrum of speech, which sharpens the peak.
    far, near, length = np.diff(played), np.diff(near_end), fft_length(len(played))
    cross = np.fft.rfft(far, length) * np.fft.rfft(near, length).conj()
    lags = len(far) - len(near) + 1
    totals = np.concatenate([[0], np.cumsum(np.square(far), dtype=np.float64)])
    energies = (totals[len(near) :] - totals[:lags] + 1e-6) * (near @ near + 1e-9)
    correlations = np.abs(np.fft.irfft(cross, length)[:lags]) / np.sqrt(energies)
    lag = int(correlations.argmax())
    return None if correlations[lag] < _MIN_CORRELATION else lag


def _with_taps(played: Floats, start: int, length: int) -> Floats:
    """That stretch, with what the filter reaches on each side."""
    return np.concatenate([_TAP_MARGIN, played, _TAP_MARGIN])[start : start + length + _TAPS - 1]
