"""The residual suppressor: it tells what is left of an echo from the caller, by its spectrogram.

A lossy codec or a room changes the waveform, so that no short filter cancels it. Likeness is the
correlation of the residual's spectrogram with the prompt's.
"""

from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trunkline.calls.echo.far_end import MATCH_FRAMES, MATCH_STEPS, STEPS_PER_FRAME, matched_part
from trunkline.calls.echo.line_estimate import LineEstimate
from trunkline.runtime.arrays import Doubles, Flags, Floats

_TELEPHONE_BINS = slice(9, 108)
"""About 300 to 3,400 Hz. A frame has the same duration, and so the same bins, at any rate."""

_ALIKE = 0.72
"""Another voice reaches 0.7 at some delay now and then."""
_SURELY_ALIKE, _SURE_FRAMES = 0.8, 16
"""So much likeness at one delay for half a second settles that the line echoes."""
_ALIKE_AT_FIRST = 0.6
"""Until a sound fills the frames that are matched, line noise dilutes its likeness."""
_ALIKE_AT_KNOWN_DELAY = 0.52
"""A caller has only a few delays at which to be alike by chance, so less will do."""
_ALIKE_IF_FAINT, _FAINT_GAIN = 0.4, 0.003
"""A sound 25 dB below the prompt is seldom the caller, and noise hides some of its likeness."""

_USUAL_GAIN_RATIO = 3.0
"""Within 5 dB of the line's usual residual, a frame is echo whatever it looks like."""
_DOUBLE_TALK_GAIN_RATIO = 30.0
"""At 15 dB above that, the caller is speaking too, unless the frame is surely alike."""


class ResidualSuppressor:
    def __init__(self, frame_size: int, line: LineEstimate) -> None:
        self._size, self._line = frame_size, line
        self._window = np.hanning(frame_size).astype(np.float32)
        self._residual = np.zeros(MATCH_FRAMES * frame_size, np.float32)
        self._recent: deque[tuple[Doubles, float]] = deque(maxlen=_SURE_FRAMES)
        """The latest sounds' likeness by delay, and their amplitude."""

    def add(self, frame: Floats) -> None:
        self._residual = np.concatenate([self._residual[self._size :], frame])

    def replace_latest(self, residual: Floats) -> None:
        self._residual[-self._size :] = residual

    def forget(self) -> None:
        self._recent.clear()

    def is_echo(
        self, played: Floats, far_powers: Doubles, is_possible: Flags, residual_power: float
    ) -> bool:
        """A caller is like the prompt at one delay or another by chance. An echo keeps to one."""
        likeness, gains = self._likeness(played) * is_possible, residual_power / far_powers
        self._recent.append((likeness, residual_power**0.5))
        rows, weights = zip(*self._recent, strict=True)
        lately = np.average(rows, axis=0, weights=weights)
        best = int(lately.argmax())
        if len(self._recent) == _SURE_FRAMES and lately[best] > _SURELY_ALIKE:
            self._line.note_echo(best)
        if self._line.delay is not None:
            return self._is_echo_at_known_delay(likeness, gains)
        if gains[likeness.argmax()] < _FAINT_GAIN:
            return bool(likeness.max() > _ALIKE_IF_FAINT)
        if len(self._recent) <= MATCH_FRAMES:
            return bool(likeness.max() > _ALIKE_AT_FIRST)
        return bool(lately[best] > _ALIKE)

    def _is_echo_at_known_delay(self, likeness: Doubles, gains: Doubles) -> bool:
        line = self._line
        gain, alike = float(gains[line.near_delay].min()), float(likeness[line.near_delay].max())
        if alike > _ALIKE:
            line.note_residual(gain)
        usual = line.usual_residual_gain
        is_alike = alike > _ALIKE_AT_KNOWN_DELAY and gain < _DOUBLE_TALK_GAIN_RATIO * usual
        return bool(is_alike or gain < _USUAL_GAIN_RATIO * usual or likeness.max() > _SURELY_ALIKE)

    def _likeness(self, played: Floats) -> Doubles:
        """By delay. Neighbouring steps overlap so much that every other one is enough."""
        near = self._spectrogram(self._residual)[::2].T
        whole = self._spectrogram(matched_part(played, self._size))
        far = sliding_window_view(whole, MATCH_STEPS, axis=0)[:, :, ::2]
        spread = far.std(axis=(1, 2)) * near.std() * near.size
        products = np.einsum("dbt,bt->d", far, near - near.mean())
        return np.asarray(products / (spread + 1e-9), np.float64)

    def _spectrogram(self, samples: Floats) -> Floats:
        """The square root keeps the strongest harmonics from deciding alone."""
        frames = sliding_window_view(samples, self._size)[:: self._size // STEPS_PER_FRAME]
        magnitudes: Floats = np.sqrt(np.abs(np.fft.rfft(frames * self._window)[:, _TELEPHONE_BINS]))
        return magnitudes
