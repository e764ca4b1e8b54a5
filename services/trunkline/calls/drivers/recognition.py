"""Plain recognition: the client says what to listen for, and is told what was heard."""

from collections.abc import Awaitable, Callable

from trunkline.audio.signal import Signal
from trunkline.calls import results
from trunkline.calls.call import Call
from trunkline.calls.caller_input import DirectInput, Receive
from trunkline.calls.line import Line
from trunkline.calls.platform import Platform
from trunkline.calls.timeouts import within_write_limit
from trunkline.runtime.errors import InputError
from trunkline_client._proto import stream_pb2 as pb


class RecognitionDriver:
    def __init__(
        self,
        platform: Platform,
        line: Line,
        utterances: pb.StreamConfig.Utterances,
        tell: Callable[[results.Event], Awaitable[None]],
    ) -> None:
        self._tell = tell
        self._is_single = utterances in (
            pb.StreamConfig.UTTERANCES_UNSPECIFIED,
            pb.StreamConfig.UTTERANCES_ONE,
        )
        self.call = Call(platform, line, self, utterances == pb.StreamConfig.UTTERANCES_MANY)
        self._input = DirectInput(self.call)

    async def run(self, receive: Receive) -> None:
        await self.call.run(receive(self._input), self._input.watch_clock())

    async def listen(self, listen: pb.Listen, prompt: Signal | None = None) -> None:
        """With a prompt, the no-input timer waits for its end, and the caller's input stops it."""
        listen.defer_timers |= prompt is not None
        async with self.call.lock:
            await self.call.listen(listen, owes_result=True)
            if prompt and self.call.listener.is_active and not self.call.listener.has_input:
                self.call.play([lambda: prompt])

    async def control(self, control: pb.StreamingRecognizeRequest.Control) -> None:
        listener = self.call.listener
        async with self.call.lock:
            if control == pb.StreamingRecognizeRequest.CONTROL_START_TIMERS:
                listener.start_timers()
            elif control == pb.StreamingRecognizeRequest.CONTROL_FINISH:
                await listener.finish()
            elif control == pb.StreamingRecognizeRequest.CONTROL_CANCEL:
                await listener.cancel()
            else:
                raise InputError(f"The control {control} is unknown.")
        await self._input.note_activity()

    async def on_event(self, event: results.Event) -> None:
        if is_final := event.HasField("final_result"):
            self.call.report(event.final_result)
            self.call.reporter.end_turn()
        await within_write_limit(self._tell(event))
        if is_final and self._is_single:
            self.call.hang_up()

    async def after_step(self) -> None:
        """The client decides what comes next."""
