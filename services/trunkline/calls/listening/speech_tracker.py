"""Turns the voice detector's probabilities into where speech began, and when it was last heard."""

from collections import deque
from collections.abc import Iterator

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.audio.voice_activity import VoiceActivityDetector
from trunkline.calls.listening.caller_level import CallerLevel
from trunkline.calls.listening.state import ListenerState
from trunkline.calls.listening.utterance import LEAD_FRAMES, Frame
from trunkline.runtime.arrays import Floats

PAUSE_SECONDS = 0.31
"""A silence this long ends a run of speech."""
_ONSET_FRAMES = 2
_MAX_LATE_FRAMES = 16
"""How far the detector may lag behind the rise in energy."""
_HYSTERESIS = 0.65
"""The share of the threshold that keeps speech going once it has begun."""
_DOUBT_GAP_FRAMES, _MAX_DOUBTED_FRAMES = 6, 40
_HISTORY_FRAMES = 94
_BURST_TAIL_SECONDS = 4 * FRAME_SECONDS


class SpeechTracker:
    def __init__(self, state: ListenerState, detector: VoiceActivityDetector) -> None:
        self._state, self._detector = state, detector
        self._history: deque[Frame] = deque(maxlen=_HISTORY_FRAMES)
        self.level = CallerLevel()
        self._speech_frames = 0
        self._last_speech = -1e9
        self._doubted = range(-(10**9), -(10**9))
        """The latest frames that were taken for echo on a line not known to have any."""
        self.onset = 0
        """The frame at which the latest run of speech began."""

    @property
    def silence_seconds(self) -> float:
        return self._state.now - self._last_speech

    @property
    def is_speaking(self) -> bool:
        return self.silence_seconds == 0

    def frame(self, samples: Floats, probability: float) -> None:
        """The frame that the clock has just passed."""
        active = self._state.active
        self._history.append((self._state.frames - 1, samples))
        threshold = active.settings.speech_threshold if active else 0.5
        has_input = active and (active.utterance or active.keyed)
        in_speech = self.silence_seconds < PAUSE_SECONDS
        is_speech = probability > threshold * (_HYSTERESIS if in_speech or has_input else 1)
        self.level.frame(self._detector.level_db)
        is_speech = is_speech and self._is_loud_enough(self.level.peak_db())
        self._speech_frames = self._speech_frames + 1 if is_speech else 0
        if is_speech and (in_speech or self._speech_frames >= _ONSET_FRAMES):
            if not in_speech:
                self.onset = self._find_onset()
            self._last_speech = self._state.now
            self.level.spoke(self.level.peak_db(), self._in_utterance)

    def frames_from(self, onset: int) -> Iterator[Frame]:
        """With some lead, since an onset is found late on a soft beginning."""
        return (frame for frame in self._history if frame[0] >= onset - LEAD_FRAMES)

    def latest_frame(self) -> list[Frame]:
        return [self._history[-1]] if self._history else []

    def missed_burst(self) -> int | None:
        """Where a sound like a word began, if it has just ended and none of it passed as speech."""
        if not self._detector.burst_frames or not self._is_loud_enough(self._burst_db):
            return None
        frames = self._state.frames
        onset = self._with_doubted(frames - self._detector.burst_frames)
        was_speech = self._last_speech > self._state.now - (frames - onset) * FRAME_SECONDS
        return None if was_speech else onset

    def accept_burst(self) -> None:
        self._last_speech = self._state.now - _BURST_TAIL_SECONDS
        self.level.spoke(self._burst_db, self._in_utterance)

    def doubt(self) -> None:
        """The next frame was taken for echo. If speech follows closely, it was its beginning."""
        frame = self._state.frames
        goes_on = frame - self._detector.loud_frames - self._doubted.stop <= _DOUBT_GAP_FRAMES
        self._doubted = range(self._doubted.start if goes_on else frame, frame + 1)

    def stall(self) -> None:
        """What came before the gap is no beginning of what comes after it."""
        self._speech_frames = 0
        self._history.clear()

    def forget(self, keeps_history: bool) -> None:
        """What has been heard must not be heard again by the next utterance."""
        self.onset = self._state.frames
        if not keeps_history:
            self._history.clear()

    @property
    def _in_utterance(self) -> bool:
        return bool(self._state.active and self._state.active.utterance)

    @property
    def _burst_db(self) -> float:
        return self.level.peak_db(self._detector.burst_frames)

    def _is_loud_enough(self, peak_db: float) -> bool:
        if (active := self._state.active) is None:
            return True
        return peak_db >= self.level.lowest_db(active.settings.level_shift_db, self._in_utterance)

    def _find_onset(self) -> int:
        frames, late = self._state.frames, min(self._detector.loud_frames, _MAX_LATE_FRAMES)
        earliest = frames - int(self.silence_seconds / FRAME_SECONDS)
        return max(self._with_doubted(frames - max(late, self._speech_frames)), earliest)

    def _with_doubted(self, onset: int) -> int:
        if onset - self._doubted.stop > _DOUBT_GAP_FRAMES:
            return onset
        return min(onset, max(self._doubted.start, self._state.frames - _MAX_DOUBTED_FRAMES))
