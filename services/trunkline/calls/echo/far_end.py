"""The prompts as they are played, and the delays at which their echo is looked for.

An array by delay has a value for each step, from the longest delay to none.
"""

import numpy as np

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.runtime.arrays import Doubles, Floats

MAX_DELAY_FRAMES = 32
"""About a second."""
STEPS_PER_FRAME = 4
"""A step is 8 ms, over which speech's level and spectrum change little."""
DELAYS = MAX_DELAY_FRAMES * STEPS_PER_FRAME + 1
FIT_FRAMES = 8
"""The quarter second of the near end that an echo path is fitted to."""
MATCH_FRAMES = 4
"""The eighth of a second of the residual whose spectrogram is compared with the prompt's."""
MATCH_STEPS = (MATCH_FRAMES - 1) * STEPS_PER_FRAME + 1
"""How many steps in those begin a whole frame."""

_STOP_FRAMES = 8
"""What a caller's device may have buffered, and so still plays, when a prompt is stopped."""
_ROOM_DECAY = 0.85 ** np.arange(MATCH_STEPS - 1, -1, -1)
"""A room that rings for 0.7 s keeps this much of each earlier step."""
_MATCHED_STEPS = np.arange(DELAYS)[:, None] + np.arange(MATCH_STEPS)
_ONE_FRAME = np.ones(STEPS_PER_FRAME)


class FarEnd:
    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self.frame_size = round(FRAME_SECONDS * rate_hz)
        self._past = (MAX_DELAY_FRAMES + FIT_FRAMES) * self.frame_size
        self._samples = np.zeros(0, np.float32)
        """The prompts, from `_past` samples before the present. Empty when no echo can come."""

    def schedule(self, samples: Floats, in_seconds: float) -> None:
        at = max(self._past + round(in_seconds * self._rate_hz), 0)
        self._samples = np.concatenate([_padded(self._samples, at), samples])

    def stop(self, at_once: bool) -> None:
        buffered = 0 if at_once else _STOP_FRAMES
        self._samples = self._samples[: self._past + buffered * self.frame_size]

    def skip(self, seconds: float) -> None:
        self._samples = self._samples[round(seconds * self._rate_hz) :]

    def next_frame(self, only_while_playing: bool) -> bool:
        """Move on, and say whether a prompt is playing, or ended so lately that it may echo."""
        self._samples = self._samples[self.frame_size :]
        return len(self._samples) > (self._past if only_while_playing else 0)

    def played(self) -> Floats:
        """All that the near end's last `FIT_FRAMES` can be an echo of."""
        return _padded(self._samples, self._past)


def matched_part(played: Floats, frame_size: int) -> Floats:
    """All that the near end's last `MATCH_FRAMES` can be an echo of."""
    return played[-(MAX_DELAY_FRAMES + MATCH_FRAMES) * frame_size :]


def step_powers(played: Floats, frame_size: int) -> Doubles:
    """Of the frame that begins at each step of the matched part. The last `DELAYS` are by delay."""
    rows = matched_part(played, frame_size).reshape(-1, frame_size // STEPS_PER_FRAME)
    steps = np.einsum("ij,ij->i", rows, rows)
    return np.asarray(np.convolve(steps, _ONE_FRAME, "valid") / frame_size + 1e-12)


def reverberant(powers: Doubles) -> Doubles:
    """From `step_powers`, the prompt's power by delay, as a room would hold it."""
    held: Doubles = (powers[_MATCHED_STEPS] * _ROOM_DECAY).max(axis=1)
    return held


def _padded(samples: Floats, length: int) -> Floats:
    missing = length - len(samples)
    if missing > 0:
        return np.concatenate([samples, np.zeros(missing, np.float32)])
    return samples[:length]
