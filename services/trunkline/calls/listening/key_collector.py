"""Keys, from events and from tones: gathers them into an entry, and decides when it is whole."""

from trunkline.calls import results
from trunkline.calls.listening.keypad import MAX_KEYS, Keypad
from trunkline.calls.listening.state import ListenerState, Recognition
from trunkline.calls.listening.tones import ToneDetector
from trunkline.runtime.arrays import Floats
from trunkline_client._proto import stream_pb2 as pb


class KeyCollector:
    def __init__(self, state: ListenerState, rate_hz: int) -> None:
        self._state, self._tones, self._keypad = state, ToneDetector(rate_hz), Keypad()
        self._spare_term_until = 0.0

    @property
    def hears_tone(self) -> bool:
        return self._tones.hears_tone

    async def frame(self, samples: Floats, level_db: float) -> None:
        for key in self._tones.feed(samples, level_db):
            await self.key(key, is_tone=True)
        if self._tones.held:
            self._keypad.still_held(self._tones.held, self._state.now)
            if self._state.active:
                self._state.active.last_key = self._state.now

    async def key(self, key: str, is_tone: bool = False) -> None:
        if not self._keypad.is_echo(key, is_tone, self._state.now):
            self._keypad.keep(key, self._state.now)
            await self.take_typed_ahead(max_age=1.0)

    async def take_typed_ahead(self, max_age: float | None = None) -> None:
        while (active := self._state.active) and (
            key := self._keypad.next_typed_ahead(
                self._state.now, max_age or active.settings.dtmf_buffer_time
            )
        ):
            await self._press(active, key)

    def drop_typed_ahead(self) -> bool:
        """Whether there was any key to drop."""
        return self._keypad.clear()

    async def advance(self, active: Recognition) -> None:
        assert active.keyed is not None
        settings = active.settings
        closed = active.keyed.result.HasField("match") and not active.keyed.can_continue
        wait = settings.dtmf_term_timeout if closed else settings.dtmf_interdigit_timeout
        if self._state.now - active.last_key >= wait:
            await self.finish(active)

    async def finish(self, active: Recognition, was_terminated: bool = False) -> None:
        assert active.keyed is not None
        result, can_continue = active.keyed.result, active.keyed.can_continue
        if not (
            was_terminated or can_continue or active.keys.endswith(active.settings.dtmf_term_char)
        ):
            self._spare_term_until = self._state.now + active.settings.dtmf_interdigit_timeout
        await self._state.end(
            results.heard(result, pb.INPUT_MODE_DTMF, can_continue, False, active.keys)
        )

    async def _press(self, active: Recognition, key: str) -> None:
        is_term = key == active.settings.dtmf_term_char
        # The term character of an entry that had already ended by being complete.
        is_spare, self._spare_term_until = (
            is_term and self._state.now < self._spare_term_until,
            0.0,
        )
        if is_spare:
            return
        keyed = await self._state.attempt(
            self._state.pipeline.interpret, active.config, None, active.keys + key
        )
        if keyed is None:
            return
        if active.keyed is None:
            await self._state.emit(results.start_of_input(self._state.offset, pb.INPUT_MODE_DTMF))
        fits = keyed.can_continue or keyed.result.HasField("match")
        if is_term and not fits:
            active.keyed = active.keyed or keyed
            await self.finish(active, was_terminated=True)
            return
        active.keys, active.keyed = active.keys + key, keyed
        active.last_key, active.utterance = self._state.now, None
        if len(active.keys) >= MAX_KEYS:
            await self.finish(active)
        else:
            await self.advance(active)
