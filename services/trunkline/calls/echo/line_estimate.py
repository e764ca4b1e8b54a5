"""What is known of a line: whether it echoes, with what delay, and how loudly.

A gain is the power that comes back, over the power that was played.
"""

from collections import deque

import numpy as np

from trunkline.calls.echo.far_end import DELAYS, MAX_DELAY_FRAMES
from trunkline.runtime.arrays import Doubles, Flags

_SPEECH_POWER = 1e-4
"""−40 dBFS. A quiet line under a prompt that is fainter than this proves nothing."""
_CEILING_RISE = 1.05
"""For each frame, so that an echo which grows louder is followed."""
_ABOVE_CEILING = 100.0
"""A ceiling is the lowest gain that was seen, so only 20 dB above it rules an echo out."""
_SLIP_STEPS = 8
"""How far a jitter buffer may move the delay within a prompt."""
_DELAY_TOLERANCE_STEPS = 2
"""Spectrograms place a delay only to within half a frame."""
_SURE_CANCELLED_FRAMES = 8
"""A caller's vowel can be cancelled by chance, but not for a quarter second."""
_SURE_MISSING_FRAMES = 12
"""Quiet frames in a row where the echo should be loud. A few lost packets are fewer."""
_SURE_SILENT_FRAMES = MAX_DELAY_FRAMES + 8
"""Even the latest echo would have been heard by then."""
_GAIN_FRAMES, _USUAL_PERCENTILE = 32, 75
"""The residual's usual gain is a high one of the last second's, as it varies with the sound."""

_SLIPS = np.arange(-_SLIP_STEPS, _SLIP_STEPS + 1)
_SLIPPED = (np.arange(DELAYS)[:, None] + _SLIPS).clip(0, DELAYS - 1)


class LineEstimate:
    def __init__(self) -> None:
        self.delay: int | None = None
        """A place in the arrays by delay."""
        self.has_echo = self.is_echo_free = False
        """Neither is true until there is evidence."""
        self._ceilings: Doubles = np.ones(DELAYS)
        """Gains by delay. An echo is no louder than the line was while the prompt played."""
        self._residual_gains: deque[float] = deque(maxlen=_GAIN_FRAMES)
        self._cancelled_frames = self._missing_frames = self._silent_frames = 0

    @property
    def near_delay(self) -> slice:
        delay = self.delay or 0
        return slice(max(delay - _DELAY_TOLERANCE_STEPS, 0), delay + _DELAY_TOLERANCE_STEPS + 1)

    @property
    def usual_residual_gain(self) -> float:
        gains = self._residual_gains
        return float(np.percentile(gains, _USUAL_PERCENTILE)) if gains else 0.0

    def possible_delays(self, near_power: float, far_powers: Doubles) -> Flags:
        """Those at which a frame so loud could be an echo."""
        ceilings = self._ceilings[_SLIPPED].max(axis=1)
        is_possible: Flags = near_power < _ABOVE_CEILING * ceilings * far_powers
        is_possible[self.near_delay] |= self.delay is not None
        return is_possible

    def forget_delay(self) -> None:
        self._ceilings[:] = self._ceilings.max()
        self.delay = None
        if not self.has_echo:
            self._cancelled_frames = 0

    def forget_level(self) -> None:
        self._ceilings[:] = 1
        self.is_echo_free, self._silent_frames = False, 0

    def note_no_prompt(self) -> None:
        self._silent_frames = 0

    def note_frame(self, near_power: float, far_powers: Doubles, is_audible: bool) -> None:
        gains = near_power / far_powers
        self._ceilings = np.minimum(self._ceilings * np.where(gains < 1, _CEILING_RISE, 1), gains)
        self._check_delay(far_powers, is_audible)
        self._check_silence(far_powers, is_audible)

    def note_cancelled(self, delay: int, gain: float) -> bool:
        """Whether enough frames have been cancelled to be sure of the echo."""
        self._cancelled_frames += 1
        self.is_echo_free = False
        self._ceilings[delay] = min(gain, 1)
        is_sure = self._cancelled_frames >= _SURE_CANCELLED_FRAMES
        if is_sure:
            self.note_echo(delay)
        return is_sure

    def note_echo(self, delay: int) -> None:
        self.delay, self.has_echo, self.is_echo_free = delay, True, False

    def note_residual(self, gain: float) -> None:
        """Of what the canceller left of a frame that was only echo."""
        self._residual_gains.append(gain)

    def _check_delay(self, far_powers: Doubles, is_audible: bool) -> None:
        """An echo that stays away has ended, or was a caller who sounded like the prompt."""
        if self.delay is not None and far_powers[self.delay] > far_powers.mean() > _SPEECH_POWER:
            self._missing_frames = 0 if is_audible else self._missing_frames + 1
            if self._missing_frames >= _SURE_MISSING_FRAMES:
                self.delay, self.has_echo = None, False
                self._cancelled_frames = self._missing_frames = 0
                self._residual_gains.clear()

    def _check_silence(self, far_powers: Doubles, is_audible: bool) -> None:
        if is_audible or self.has_echo:
            self._silent_frames = 0
        elif far_powers.mean() > _SPEECH_POWER:
            self._silent_frames += 1
            self.is_echo_free |= self._silent_frames >= _SURE_SILENT_FRAMES
