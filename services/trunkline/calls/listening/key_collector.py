"""Keys, from events and from tones: gathers them into an entry, and decides when it is whole."""

from trunkline.calls import events
from trunkline.calls.listening.keypad import MAX_KEYS, Keypad
from trunkline.calls.listening.recognition import Hearing, Recognition
from trunkline.calls.listening.tones import ToneDetector
from trunkline.runtime.arrays import Floats
from trunkline_client._proto import stream_pb2 as pb


class KeyInput:
    def __init__(self, hearing: Hearing, rate_hz: int) -> None:
        self._hearing, self._tones, self._keypad = hearing, ToneDetector(rate_hz), Keypad()
        self._spare_term_until = 0.0

    @property
    def hears_tone(self) -> bool:
        return self._tones.hears_tone

    async def frame(self, samples: Floats, level_db: float) -> None:
        for key in self._tones.feed(samples, level_db):
            await self.key(key, is_tone=True)
        if self._tones.held:
            self._keypad.still_held(self._tones.held, self._hearing.now)
            if self._hearing.active:
                self._hearing.active.last_key = self._hearing.now

    async def key(self, key: str, is_tone: bool = False) -> None:
        if not self._keypad.is_echo(key, is_tone, self._hearing.now):
            self._keypad.keep(key, self._hearing.now)
            await self.take_typed_ahead(max_age=1.0)

    async def take_typed_ahead(self, max_age: float | None = None) -> None:
        while (active := self._hearing.active) and (
            key := self._keypad.next_typed_ahead(
                self._hearing.now, max_age or active.settings.dtmf_buffer_time
            )
        ):
            await self._press(active, key)

    async def advance(self, active: Recognition) -> None:
        assert active.keyed is not None
        settings = active.settings
        closed = active.keyed.result.HasField("match") and not active.keyed.can_continue
        wait = settings.dtmf_term_timeout if closed else settings.dtmf_interdigit_timeout
        if self._hearing.now - active.last_key >= wait:
            await self.finish(active)

    async def finish(self, active: Recognition, was_terminated: bool = False) -> None:
        assert active.keyed is not None
        result, can_continue = active.keyed.result, active.keyed.can_continue
        if not (
            was_terminated or can_continue or active.keys.endswith(active.settings.dtmf_term_char)
        ):
            self._spare_term_until = self._hearing.now + active.settings.dtmf_interdigit_timeout
        await self._hearing.end(
            events.heard(result, pb.INPUT_MODE_DTMF, can_continue, False, active.keys)
        )

    async def _press(self, active: Recognition, key: str) -> None:
        is_term = key == active.settings.dtmf_term_char
        # The term character of an entry that had already ended by being complete.
        is_spare, self._spare_term_until = (
            is_term and self._hearing.now < self._spare_term_until,
            0.0,
        )
        if is_spare:
            return
        keyed = await self._hearing.attempt(
            self._hearing.pipeline.interpret, active.config, None, active.keys + key
        )
        if keyed is None:
            return
        if active.keyed is None:
            await self._hearing.emit(
                events.start_of_input(self._hearing.offset, pb.INPUT_MODE_DTMF)
            )
        fits = keyed.can_continue or keyed.result.HasField("match")
        if is_term and not fits:
            active.keyed = active.keyed or keyed
            await self.finish(active, was_terminated=True)
            return
        active.keys, active.keyed = active.keys + key, keyed
        active.last_key, active.speech = self._hearing.now, None
        if len(active.keys) >= MAX_KEYS:
            await self.finish(active)
        else:
            await self.advance(active)
