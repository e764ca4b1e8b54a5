"""Endpointing: when to recognize an utterance, and when it has ended.

Recognition runs early in each pause, so that its verdict is ready when the timer ends. The verdict
also chooses the timer: a short one after a complete answer, and a long one otherwise.
"""

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.calls import results
from trunkline.calls.listening.dictated import new_utterance
from trunkline.calls.listening.speech_tracker import PAUSE_SECONDS, SpeechTracker
from trunkline.calls.listening.state import ListenerState, Recognition
from trunkline.calls.listening.utterance import MAX_NEW_FRAMES, Utterance
from trunkline_client._proto import stream_pb2 as pb

_PARTIAL_EVERY_FRAMES = 16
_LAST_LOOK_SECONDS = 0.25
"""How long before the timer ends an utterance that needs it is heard a last time."""


class Endpointer:
    def __init__(self, state: ListenerState, speech: SpeechTracker, rate_hz: int) -> None:
        self._state, self._speech, self._rate_hz = state, speech, rate_hz
        self.speech_seconds = 0.0
        """How much of the latest utterance was speech, its pauses aside."""

    def slack_seconds(self, active: Recognition) -> float:
        """Until the next step that silence would bring."""
        if active.verdict is None:
            due = _recognition_pause(active)
        else:
            looks_again = active.utterance and active.utterance.needs_last_look
            due = _silence_limit(active) - (_LAST_LOOK_SECONDS if looks_again else 0)
        return due - self._speech.silence_seconds

    async def advance(self, active: Recognition) -> None:
        """For each frame from the onset of speech to the endpoint."""
        utterance = active.utterance or self._new_utterance(active)
        if active.utterance is None:
            await self._begin(active, utterance, self._speech.onset, speech_seconds=0.0)
        self._take_in(active, utterance)
        if self._state.now - active.began >= active.settings.recognition_timeout:
            await self.finish(active, ran_out=True)
        else:
            await self._recognize_if_due(active, utterance)
        if self._state.active is active and active.verdict:
            await self._wait_out_silence(active, utterance)

    async def check_burst(self) -> None:
        """The voice detector misses some short words, so the recognizer is asked too."""
        active = self._state.active
        if not active or active.keyed or (onset := self._speech.missed_burst()) is None:
            return
        before, utterance = active.verdict, active.utterance or self._new_utterance(active)
        utterance.extend(self._speech.frames_from(onset))
        if (verdict := await self._state.attempt(utterance.judge, active.config)) is None:
            return
        result, needed = verdict.result, active.settings.speech_threshold
        if active.utterance:
            active.verdict = verdict
            if before is None or len(verdict.text.split()) > len(before.text.split()):
                self._speech.accept_burst()
        elif result.HasField("match") and result.match.confidence >= needed:
            active.verdict = verdict
            self._speech.accept_burst()
            seconds = (self._state.frames - onset) * FRAME_SECONDS
            await self._begin(active, utterance, onset, seconds)

    async def finish(self, active: Recognition, ran_out: bool) -> None:
        assert active.utterance is not None
        verdict, utterance = active.verdict, active.utterance
        if verdict is None or utterance.needs_last_look:
            verdict = await self._state.attempt(utterance.judge_last, active.config)
        if verdict:
            await self._state.end(
                results.heard(verdict.result, pb.INPUT_MODE_SPEECH, verdict.is_partial, ran_out)
            )

    def _new_utterance(self, active: Recognition) -> Utterance:
        return new_utterance(self._state.pipeline, self._rate_hz, active.config)

    async def _begin(
        self, active: Recognition, utterance: Utterance, onset: int, speech_seconds: float
    ) -> None:
        active.utterance, active.began = utterance, self._state.now
        self.speech_seconds = speech_seconds
        await self._state.emit(results.start_of_input(onset * FRAME_SECONDS, pb.INPUT_MODE_SPEECH))

    def _take_in(self, active: Recognition, utterance: Utterance) -> None:
        """Once a pause has its verdict, the rest of that pause is left out."""
        is_speaking = self._speech.is_speaking
        self.speech_seconds += FRAME_SECONDS if is_speaking else 0
        if is_speaking and (active.verdict or not utterance.unscored_frames):
            active.verdict = None
            utterance.extend(self._speech.frames_from(self._speech.onset))
        elif active.verdict is None:
            utterance.extend(self._speech.latest_frame())

    async def _recognize_if_due(self, active: Recognition, utterance: Utterance) -> None:
        state, silence = self._state, self._speech.silence_seconds
        if active.verdict is None and silence > 0 and silence >= _recognition_pause(active):
            active.verdict = await state.attempt(utterance.judge, active.config)
            await self._emit_partial(active, active.verdict.text if active.verdict else "")
        elif utterance.unscored_frames >= MAX_NEW_FRAMES:
            await state.attempt(utterance.judge, active.config)
        elif (
            active.settings.partial_results
            and silence == 0
            and utterance.unscored_frames % _PARTIAL_EVERY_FRAMES == 0
            and state.allows_partial()
        ):
            text = await state.attempt(utterance.words_so_far, active.config)
            await self._emit_partial(active, text or "")

    async def _wait_out_silence(self, active: Recognition, utterance: Utterance) -> None:
        def time_left() -> float:
            return _silence_limit(active) - self._speech.silence_seconds

        if utterance.needs_last_look and time_left() <= _LAST_LOOK_SECONDS:
            active.verdict = await self._state.attempt(utterance.judge_last, active.config)
        if active.verdict and time_left() <= 0:
            await self.finish(active, ran_out=False)

    async def _emit_partial(self, active: Recognition, text: str) -> None:
        if active.settings.partial_results and text and text != active.partial_text:
            active.partial_text = text
            await self._state.emit(results.partial(self._state.offset, text))


def _recognition_pause(active: Recognition) -> float:
    settings = active.settings
    return min(PAUSE_SECONDS, settings.speech_complete_timeout, settings.speech_incomplete_timeout)


def _silence_limit(active: Recognition) -> float:
    settings, is_complete = active.settings, active.verdict and active.verdict.is_complete
    return settings.speech_complete_timeout if is_complete else settings.speech_incomplete_timeout
