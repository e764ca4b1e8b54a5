"""Speech over a prompt stops it, unless it is an "okay" or "mm hmm" that only shows attention.

Such a backchannel cannot be told from an answer at its onset. So the prompt plays on for as long
as the sounds so far could be one, which is checked a few times in the first second.
"""

import dataclasses
import functools
from typing import Literal

import numpy as np

from trunkline.audio.signal import Signal
from trunkline.calls import results
from trunkline.calls.listening.listener import Listener
from trunkline.calls.platform import Platform
from trunkline.language.understanding import expressions
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.errors import TrunklineError
from trunkline.runtime.telemetry.tracing import on_thread
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.result_pb2 import Result

_MAX_SPEECH_SECONDS = 1.0
# In nats, beside the best path through any phones. Set on the real training calls.
_LIKELY, _SURE = -3.5, 1.0
_LOOKS = ((0.18, -2.5), *((0.28 + 0.12 * n, -6.0) for n in range(8)))
"""Seconds after the onset, and the least fit then. The first stops most answers within 0.3 s."""
_SURE_OF_ANSWER = 0.9
_WORDS = {"okay", "ok", "mm", "hmm", "mhm", "uh", "huh", "um", "oh"}

Outcome = Literal["undecided", "backchannel", "answer"]


class Interjection:
    """Speech that has begun over a prompt, and has not stopped it so far."""

    def __init__(self, platform: Platform, listener: Listener, start: results.Event) -> None:
        self.start = start
        self._platform, self._listener = platform, listener
        onset = start.start_of_input.offset.ToTimedelta().total_seconds()
        self._looks = [(onset + seconds, least) for seconds, least in _LOOKS]

    async def outcome(self) -> Outcome:
        """To be asked after each frame."""
        listener = self._listener
        heard = listener.utterance_so_far()
        if heard is None or listener.speech_seconds > _MAX_SPEECH_SECONDS:
            return "answer"
        audio, config, result = heard
        due = [least for at, least in self._looks if at <= listener.offset]
        if result is None and not due:
            return "undecided"
        del self._looks[: len(due)]
        platform = self._platform
        whole, begun = await on_thread(platform.threads, _fit, platform.pipeline, audio, config)
        if result is None:
            return "undecided" if max(whole, begun) > due[-1] else "answer"
        enough = _SURE if result.match.confidence >= _SURE_OF_ANSWER else _LIKELY
        is_idle = whole > enough or not result.HasField("match") or is_backchannel(result)
        return "backchannel" if is_idle else "answer"


def is_backchannel(result: Result) -> bool:
    words = result.match.text.lower().split()
    return bool(words) and set(words) <= _WORDS


@functools.cache
def _listening() -> RecognitionConfig:
    return RecognitionConfig(grammars=[expressions.grammar("backchannel")])


def _fit(pipeline: Pipeline, audio: Signal, active: Config) -> tuple[float, float]:
    """How well it fits a whole backchannel, and the beginning of one."""
    try:
        config = dataclasses.replace(pipeline.configure(_listening()), owner=active.owner)
        stretch = pipeline.score(audio, np.arange(len(audio.samples)), config.acoustic_model)
        decoded = pipeline.decode([stretch], config)
    except TrunklineError:
        return -np.inf, -np.inf
    whole = decoded.paths[0].score if decoded.paths else -np.inf
    begun = decoded.unfinished.score if decoded.HasField("unfinished") else -np.inf
    return whole - decoded.filler.score, begun - decoded.filler.score
