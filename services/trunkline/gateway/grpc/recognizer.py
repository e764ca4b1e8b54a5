"""The public `RecognizerService`."""

from collections.abc import Awaitable, Callable

from trunkline.application.catalog import Catalog
from trunkline.audio import files
from trunkline.audio.frames import Framer, raw_format
from trunkline.audio.signal import Signal
from trunkline.audio.voice_activity import silero
from trunkline.calls import events, redaction
from trunkline.calls.admission import Switchboard
from trunkline.calls.call import Call, within_setup_limit
from trunkline.gateway.grpc.dialog import DialogCalls
from trunkline.gateway.grpc.text import TextCalls
from trunkline.recognition.pipeline import Pipeline
from trunkline.recognition.services import Backends
from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.load import Pressure
from trunkline_client._proto import recognizer_pb2 as pb
from trunkline_client._proto.stream_pb2 import (
    StreamConfig,
    StreamingRecognizeRequest,
    StreamingRecognizeResponse,
)

Read = Callable[[], Awaitable[StreamingRecognizeRequest | None]]


class GatewayService(TextCalls):
    def __init__(
        self, backends: Backends, catalog: Catalog, pressure: Pressure, max_calls: int | None
    ) -> None:
        super().__init__(backends, Pipeline(backends, catalog))
        self.switchboard = Switchboard(self.pipeline, pressure, max_calls)
        self.dialog_calls = DialogCalls(backends, self.switchboard)

    def warm_up(self) -> None:
        silero()

    def recognize(self, request: pb.RecognizeRequest) -> pb.RecognizeResponse:
        config = self.pipeline.configure(request.config)
        result = self.pipeline.recognize(signal := _signal(request), config)
        final = events.spoken(result)
        is_sensitive = redaction.is_sensitive(final, config.application, config.state)
        has_speech = result.status != result.STATUS_NO_INPUT
        audio = signal if has_speech else None
        self.switchboard.reports.recognition(final, config, audio, is_sensitive)
        return pb.RecognizeResponse(result=result)

    async def get_call(self, request: pb.GetCallRequest) -> pb.GetCallResponse:
        return pb.GetCallResponse(call=await self.switchboard.outcomes.get(request.call_id))

    async def streaming_recognize(
        self, read: Read, write: Callable[[StreamingRecognizeResponse], Awaitable[None]]
    ) -> None:
        with self.switchboard.admit("grpc"):
            first = await within_setup_limit(read())
            if first is None or not first.HasField("config"):
                raise InputError("The first message of a stream must be its config.")
            config = first.config
            if config.utterances not in StreamConfig.Utterances.values():
                raise InputError(f"config.utterances is {config.utterances}, which is unknown.")
            framer = Framer(*raw_format(config.format))
            call = Call(self.switchboard, framer, config.utterances, write, config.call_id)
            await call.run(lambda: _receive(call, config, read))


async def _receive(call: Call, config: StreamConfig, read: Read) -> None:
    await call.listen(config.listen)
    while (request := await read()) is not None:
        match request.WhichOneof("request"):
            case "audio":
                await call.audio(request.audio)
            case "keys":
                await call.keys(request.keys)
            case "control":
                await call.control(request.control)
            case "listen":
                await call.listen(request.listen)
            case _:
                raise InputError(
                    "After the config, each message must be audio, keys, a control or a listen."
                )
    await call.end_of_audio()


def _signal(request: pb.RecognizeRequest) -> Signal:
    if request.format.ListFields():
        return files.decode_raw(request.audio, *raw_format(request.format))
    return files.decode_file(request.audio)
