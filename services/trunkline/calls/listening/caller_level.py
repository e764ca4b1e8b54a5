"""Tells the caller from a quieter talker in the background, by level.

Every level is that of the loudest frame, in dBFS. `docs/methods/calls.md` has the real calls'
levels, from which these were set.
"""

import statistics
from collections import deque
from itertools import islice

_LOWEST_ONSET_DB = -44.0
_BELOW_CALLER_DB = 18.0
_ALWAYS_HEARD_DB = -32.0
"""However loud the caller was, so that one shout cannot shut out what follows it."""
_SYLLABLE_FRAMES, _KEPT_FRAMES, _KEPT_ANSWERS = 10, 64, 5
_SILENCE_DB = -120.0


class CallerLevel:
    def __init__(self) -> None:
        self._frames: deque[float] = deque([_SILENCE_DB], maxlen=_KEPT_FRAMES)
        self._answers: deque[float] = deque(maxlen=_KEPT_ANSWERS)
        self._utterance_db = _SILENCE_DB

    def frame(self, level_db: float) -> None:
        self._frames.append(level_db)

    def peak_db(self, frames: int = _SYLLABLE_FRAMES) -> float:
        """Of the latest frames."""
        return max(islice(reversed(self._frames), frames))

    def lowest_db(self, shift_db: float, in_utterance: bool) -> float:
        """What speech must reach to be the caller's. The sensitivity gives `shift_db`."""
        if in_utterance:
            return _below(self._utterance_db, shift_db)
        usual = statistics.median(self._answers or [_SILENCE_DB])
        return max(_LOWEST_ONSET_DB + shift_db, _below(usual, shift_db))

    def spoke(self, peak_db: float, in_utterance: bool) -> None:
        self._utterance_db = max(peak_db, self._utterance_db) if in_utterance else peak_db

    def answered(self) -> None:
        """The latest utterance was understood, so it was the caller and no noise."""
        self._answers.append(self._utterance_db)

    def forget(self) -> None:
        """Nobody was heard, which may be because the caller has moved away from the phone."""
        self._answers.clear()


def _below(caller_db: float, shift_db: float) -> float:
    # A low sensitivity must not cut off the caller's own softer words.
    return min(caller_db - _BELOW_CALLER_DB, _ALWAYS_HEARD_DB) + min(shift_db, 0)
