"""The public `RecognizerService`."""

from collections.abc import Awaitable, Callable

from trunkline.audio import files
from trunkline.audio.frames import Framer, raw_format
from trunkline.audio.signal import Signal
from trunkline.calls import results
from trunkline.calls.caller_input import CallerInput
from trunkline.calls.drivers.recognition import RecognitionDriver
from trunkline.calls.events import Heard
from trunkline.calls.line import Line
from trunkline.calls.platform import Platform
from trunkline.calls.redaction import redact
from trunkline.calls.timeouts import within_setup_limit
from trunkline.gateway.grpc.text import TextCalls
from trunkline.runtime.errors import InputError
from trunkline_client._proto import recognizer_pb2 as pb
from trunkline_client._proto.stream_pb2 import (
    StreamConfig,
    StreamingRecognizeRequest,
    StreamingRecognizeResponse,
)

Read = Callable[[], Awaitable[StreamingRecognizeRequest | None]]


class RecognizerService(TextCalls):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform.pipeline)
        self._platform, self._admit = platform, platform.admission.for_front("grpc")

    def recognize(self, request: pb.RecognizeRequest) -> pb.RecognizeResponse:
        config = self.pipeline.configure(request.config)
        result = self.pipeline.recognize(signal := _signal(request), config)
        audio = None if result.status == result.STATUS_NO_INPUT else signal
        self._platform.events.publish(redact(Heard(results.spoken(result), config, audio)).event)
        return pb.RecognizeResponse(result=result)

    async def get_call(self, request: pb.GetCallRequest) -> pb.GetCallResponse:
        return pb.GetCallResponse(call=await self._platform.outcomes.get(request.call_id))

    async def streaming_recognize(
        self, read: Read, write: Callable[[StreamingRecognizeResponse], Awaitable[None]]
    ) -> None:
        with self._admit():
            first = await within_setup_limit(read())
            if first is None or not first.HasField("config"):
                raise InputError("The first message of a stream must be its config.")
            config = first.config
            if config.utterances not in StreamConfig.Utterances.values():
                raise InputError(f"config.utterances is {config.utterances}, which is unknown.")
            line = Line(Framer(*raw_format(config.format)), config.call_id)
            driver = RecognitionDriver(self._platform, line, config.utterances, write)
            await driver.run(lambda caller: _receive(driver, caller, config, read))


async def _receive(
    driver: RecognitionDriver, caller: CallerInput, config: StreamConfig, read: Read
) -> None:
    await driver.listen(config.listen)
    while (request := await read()) is not None:
        match request.WhichOneof("request"):
            case "audio":
                await caller.audio(request.audio)
            case "keys":
                await caller.keys(request.keys)
            case "control":
                await driver.control(request.control)
            case "listen":
                await driver.listen(request.listen)
            case _:
                raise InputError(
                    "After the config, each message must be audio, keys, a control or a listen."
                )
    await caller.end_of_audio()


def _signal(request: pb.RecognizeRequest) -> Signal:
    if request.format.ListFields():
        return files.decode_raw(request.audio, *raw_format(request.format))
    return files.decode_file(request.audio)
