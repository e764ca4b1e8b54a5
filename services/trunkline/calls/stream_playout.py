"""The way back to a client that queues a prompt's audio and plays it itself."""

import asyncio

from trunkline.audio.files import SAMPLE_ENCODERS
from trunkline.audio.signal import Signal
from trunkline.calls.drivers.conversation import Tell
from trunkline.calls.timeouts import within_write_limit
from trunkline_client._proto.dialog_pb2 import ConverseResponse, PromptAudio, StopPrompt


class StreamPlayout:
    tells_end, held_seconds = False, 0.0

    def __init__(self, write: Tell, encoding: str, rate_hz: int) -> None:
        self._write, self._encode = write, SAMPLE_ENCODERS[encoding]
        self.rate_hz = rate_hz
        self._writing: asyncio.Future[None] | None = None

    async def tell(self, response: ConverseResponse) -> None:
        """gRPC allows one write at a time, and cannot take one back when a prompt is stopped."""
        while self._writing and not self._writing.done():
            await asyncio.wait([self._writing])
        self._writing = asyncio.ensure_future(self._write(response))
        self._writing.add_done_callback(lambda done: done.cancelled() or done.exception())
        await asyncio.shield(self._writing)

    async def send(self, sound: Signal, is_last: bool) -> None:
        """A second at a time."""
        for at in range(0, len(sound.samples), self.rate_hz):
            end = at + self.rate_hz
            piece = PromptAudio(
                audio=self._encode(sound.samples[at:end]),
                is_last=is_last and end >= len(sound.samples),
            )
            await within_write_limit(self.tell(ConverseResponse(prompt_audio=piece)))

    async def played(self) -> None:
        """The client does not say when."""

    async def stop(self) -> None:
        await within_write_limit(self.tell(ConverseResponse(stop_prompt=StopPrompt())))
