"""An utterance that is dictated. A window that is closed is never heard again."""

from collections.abc import Sequence

from trunkline.calls.listening.utterance import (
    MAX_NEW_FRAMES,
    Frame,
    Utterance,
    Verdict,
    quiet_place,
)
from trunkline.recognition.config import Config
from trunkline.recognition.dictation import DictationPipeline
from trunkline.recognition.dictation_results import dictated
from trunkline.recognition.pipeline import Pipeline
from trunkline_client._proto.result_pb2 import Hypothesis, Result

_CLOSING_FRAMES = MAX_NEW_FRAMES // 2
"""A pause closes a window that is this long. A shorter one waits for more context."""
_PARTIAL_GROWTH = 1.4
"""The open window is heard again for a partial result only when it has grown by this factor."""


def new_utterance(pipeline: Pipeline, rate_hz: int, config: Config) -> Utterance:
    return (DictatedUtterance if config.dictation else Utterance)(pipeline, rate_hz)


class DictatedUtterance(Utterance):
    """Grammars beside the dictation are heard as in any utterance, while it fits in one window."""

    def __init__(self, pipeline: Pipeline, rate_hz: int) -> None:
        super().__init__(pipeline, rate_hz)
        self._closed: list[list[Hypothesis]] = []
        self._closed_frames = 0
        self._open: list[Hypothesis] = []
        self._heard_frames = self._shown_frames = 0
        """How many of the frames are in the windows' texts; how many were in a partial result."""
        self._has_grammars = False

    @property
    def needs_last_look(self) -> bool:
        is_behind = self._heard_frames < len(self._scored)
        return is_behind or (self._has_grammars and super().needs_last_look)

    def judge(self, config: Config) -> Verdict:
        return self._judge(config, is_last=False)

    def judge_last(self, config: Config) -> Verdict:
        return self._judge(config, is_last=True)

    def words_so_far(self, config: Config) -> str:
        frames, dictation = (
            self.frames[self._closed_frames :],
            DictationPipeline(self._pipeline, config),
        )
        shown = max(self._shown_frames, self._heard_frames) - self._closed_frames
        is_due = max(_PARTIAL_GROWTH * shown, 1) <= len(frames) <= MAX_NEW_FRAMES
        if dictation.uses_whisper or not is_due:
            return ""
        self._shown_frames = self._closed_frames + len(frames)
        return _text(dictated([*self._closed, self._hear(dictation, frames)], config))

    def _judge(self, config: Config, is_last: bool) -> Verdict:
        is_speaking = self.unscored_frames >= MAX_NEW_FRAMES and not is_last
        self._has_grammars = config.has_network and len(self.frames) <= MAX_NEW_FRAMES
        if self._has_grammars:
            ruled = super().judge_last(config) if is_last else super().judge(config)
        else:
            ruled, self._scored, self._new = None, self.frames, []
        dictation = DictationPipeline(self._pipeline, config)
        self._catch_up(dictation, is_speaking, is_last)
        own = dictated([*self._closed, self._open], config)
        result = dictation.grammar_or_dictation(ruled.result if ruled else None, own)
        if ruled and result is not own:
            return Verdict(result, ruled.is_complete, is_partial=False, text=ruled.text)
        return Verdict(result, is_complete=False, is_partial=False, text=_text(own))

    def _catch_up(self, dictation: DictationPipeline, is_speaking: bool, is_last: bool) -> None:
        """Whisper costs the same for any length, so it hears each window only once."""
        while self._heard_frames < len(self._scored):
            frames = self._scored[self._closed_frames :]
            # A full window may end within a word.
            is_full = len(frames) >= MAX_NEW_FRAMES
            length = quiet_place(frames) if is_full else len(frames)
            closes = is_full or (length >= _CLOSING_FRAMES and not is_speaking)
            if dictation.uses_whisper and not (closes or is_last):
                return
            self._open = self._hear(dictation, frames[:length])
            self._heard_frames = self._closed_frames + length
            if closes:
                self._closed.append(self._open)
                self._open, self._closed_frames = [], self._heard_frames

    def _hear(self, dictation: DictationPipeline, frames: Sequence[Frame]) -> list[Hypothesis]:
        return dictation.hear(*self._placed(list(frames)))


def _text(result: Result) -> str:
    return next((best.text for best in result.alternatives), "")
