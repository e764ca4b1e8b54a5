"""Voice activity: an energy gate that follows the noise floor, and Silero's network behind it.

Where the network cannot be had, `voicing` stands behind the gate instead.
"""

import functools
import math
from collections import deque

import numpy as np
import onnxruntime

from trunkline.audio.voicing import VoicingDetector
from trunkline.runtime import model_store
from trunkline.runtime.arrays import Floats

_MODEL = "silero-vad"
_WITHOUT_MODEL = "Live calls use the fallback voice detector, which takes more noise for speech."
_GATE_ABOVE_FLOOR_DB, _LOWEST_GATE_DB = 5.0, -66.0
_FLOOR_BLOCK_FRAMES, _FLOOR_BLOCKS, _FIRST_FLOOR_DB = 12, 6, -60.0
_QUIET_FRAMES, _WARM_UP_FRAMES, _STALE_FRAMES = 3, 2, 24
_MIN_BURST_FRAMES, _MAX_BURST_FRAMES, _BURST_ABOVE_FLOOR_DB = 3, 32, 18.0
_LEVEL_DB, _MAX_GAIN_DB = -22.0, 30.0
# The network costs half as much as the encoder. Once it is sure of speech, frames that stay well
# above the noise are taken for more of it, and only some are checked.
_SURE, _STRONG_ABOVE_FLOOR_DB, _STRONG_BELOW_PEAK_DB, _UNCHECKED_FRAMES = 0.7, 12.0, 24.0, 10


def silero() -> None:
    """Call this before the first call: it pulls the network if it may, as a call never does."""
    model_store.optional_folder(_MODEL, _WITHOUT_MODEL, may_pull=True)
    _network()


@functools.cache
def _network() -> onnxruntime.InferenceSession | None:
    """One session for all calls, each of which keeps its own recurrent state."""
    if (folder := model_store.optional_folder(_MODEL, _WITHOUT_MODEL)) is None:
        return None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    path = folder / "silero_vad.onnx"
    return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])


class VoiceActivityDetector:
    def __init__(self, rate_hz: int) -> None:
        self._rate = np.array(rate_hz, np.int64)
        self._fallback = VoicingDetector(rate_hz)
        self._context = rate_hz // 250
        self._state = np.zeros((2, 1, 128), np.float32)
        self._recent: deque[Floats] = deque(maxlen=_WARM_UP_FRAMES + 2)
        # Until the line has been heard for a moment, it is taken to be quiet.
        self._minima: deque[float] = deque([_FIRST_FLOOR_DB], maxlen=_FLOOR_BLOCKS)
        self._frames = 0
        self._since_loud = self._since_strong = self._since_checked = _STALE_FRAMES
        self._probability = 0.0
        self._peak_db = -120.0
        self.level_db = -120.0
        self.loud_frames = 0
        """For how long the gate has been open, short dips aside."""
        self.burst_frames = 0
        """If a sound as long and loud as a word has just ended, how many frames ago it began."""
        self._sharp_frames = 0

    @property
    def is_loud(self) -> bool:
        """Whether the last frame stood out from the noise."""
        return self._since_loud == 0

    @property
    def floor_db(self) -> float:
        return min(self._minima)

    def speech_probability(self, frame: Floats) -> float:
        power = float(frame @ frame) / len(frame) - (float(np.add.reduce(frame)) / len(frame)) ** 2
        level = self.level_db = 10 * math.log10(max(power, 1e-12))
        floor = self._follow_floor()
        is_loud = level > max(floor + _GATE_ABOVE_FLOOR_DB, _LOWEST_GATE_DB)
        self._since_loud = 0 if is_loud else self._since_loud + 1
        self._since_checked += 1
        self._recent.append(frame)
        guess = None if _network() else self._fallback.speech_probability(frame, level, floor)
        if self._since_loud > _QUIET_FRAMES:
            is_burst = (
                self._sharp_frames >= _MIN_BURST_FRAMES and self.loud_frames <= _MAX_BURST_FRAMES
            )
            self.burst_frames = self.loud_frames + 1 if is_burst else 0
            self.loud_frames, self._sharp_frames, self._probability = 0, 0, 0.0
            return 0.0
        self.burst_frames = 0
        self._sharp_frames += level > max(floor, _LOWEST_GATE_DB) + _BURST_ABOVE_FLOOR_DB
        self.loud_frames += 1
        self._peak_db = max(level, self._peak_db - 0.05)
        strong = max(floor + _STRONG_ABOVE_FLOOR_DB, self._peak_db - _STRONG_BELOW_PEAK_DB)
        self._since_strong = 0 if level > strong else self._since_strong + 1
        if guess is not None:
            return guess
        goes_on = self._probability > _SURE and self._since_strong <= _QUIET_FRAMES
        if not goes_on or (self._since_checked > _UNCHECKED_FRAMES and level > strong):
            self._check()
        return self._probability

    def _check(self) -> None:
        # The network misses faint speech, so a quiet line is turned up for it.
        gain = np.float32(10 ** (min(max(_LEVEL_DB - self._peak_db, 0), _MAX_GAIN_DB) / 20))
        first = last = len(self._recent) - 1
        if self._since_checked > _STALE_FRAMES:
            self._state, first = np.zeros_like(self._state), max(last - _WARM_UP_FRAMES, 0)
        for index in range(first, last + 1):
            self._probability = self._step(index, gain)
        self._since_checked = 0

    def _follow_floor(self) -> float:
        """The lowest level of the last two seconds or so."""
        self._frames += 1
        if self._frames == _FLOOR_BLOCK_FRAMES:
            self._minima[0] = self.level_db
        if self._frames % _FLOOR_BLOCK_FRAMES == 0:
            self._minima.append(self.level_db)
        self._minima[-1] = min(self._minima[-1], self.level_db)
        return self.floor_db

    def _step(self, index: int, gain: np.float32) -> float:
        frame = self._recent[index]
        before = self._recent[index - 1][-self._context :] if index else frame[: self._context] * 0
        feed = {
            "input": np.concatenate([before, frame])[None] * gain,
            "state": self._state,
            "sr": self._rate,
        }
        network = _network()
        assert network is not None
        output, self._state = network.run(None, feed)
        return float(output[0, 0])
