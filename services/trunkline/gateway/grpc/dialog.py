"""The public `DialogService`."""

import functools
from collections.abc import Awaitable, Callable

from trunkline.audio.frames import Framer, raw_format
from trunkline.calls import results
from trunkline.calls.caller_input import CallerInput
from trunkline.calls.drivers.conversation import ConversationDriver, Tell
from trunkline.calls.ids import check_id
from trunkline.calls.line import Line
from trunkline.calls.listening import typed
from trunkline.calls.listening.keypad import MAX_KEYS, checked_keys
from trunkline.calls.listening.settings import read_settings
from trunkline.calls.platform import Platform
from trunkline.calls.sessions import DialogSession, new_id
from trunkline.calls.stream_playout import StreamPlayout
from trunkline.calls.timeouts import within_setup_limit
from trunkline.recognition.texts import check_lengths
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import InputError, SemanticsError, UnavailableError
from trunkline.runtime.rpc.proto.dialog_pb2 import Step
from trunkline_client._proto import dialog_pb2 as pb
from trunkline_client._proto.stream_pb2 import FinalResult

Read = Callable[[], Awaitable[pb.ConverseRequest | None]]


class DialogService:
    def __init__(self, platform: Platform) -> None:
        self._platform, self._pipeline = platform, platform.pipeline
        self._admit = platform.admission.for_front("grpc")

    def take_turn(self, request: pb.TakeTurnRequest) -> pb.TakeTurnResponse:
        _check(request)
        application = self._pipeline.catalog.get(request.application)
        session = DialogSession(
            self._pipeline.services, application, request.session_id or new_id()
        )
        if request.WhichOneof("input") is None:
            today = read_today(request.today, request.time_zone).isoformat()
            return pb.TakeTurnResponse(turn=session.start(today, request.request_id).turn)
        try:
            asked = session.recall()
        except UnavailableError as error:
            return pb.TakeTurnResponse(turn=session.apology(error, None).turn)
        if asked.turn.ending and not asked.turn.number:
            # The session store is down, or the greeting was the last word.
            return pb.TakeTurnResponse(turn=asked.turn)
        # A retry is heard in a later state, so the dialog service gives the first hearing back.
        answer = session.answer(asked.turn, self._hear(request, asked), request.request_id)
        heard = answer.heard if answer.HasField("heard") else None
        return pb.TakeTurnResponse(turn=answer.step.turn, heard=heard)

    async def converse(self, read: Read, write: Tell) -> None:
        with self._admit():
            first = await within_setup_limit(read())
            if first is None or not first.HasField("config"):
                raise InputError("The first message of a stream must be its config.")
            encoding, rate_hz, channels = raw_format(first.config.format)
            framer = Framer(encoding, rate_hz, channels)
            playout = StreamPlayout(write, encoding, rate_hz)
            line = Line(framer, first.config.call_id, playout)
            driver = ConversationDriver(self._platform, line, first.config, playout.tell)
            await driver.run(lambda caller: _receive(caller, read))

    def _hear(self, request: pb.TakeTurnRequest, asked: Step) -> FinalResult:
        if not asked.HasField("listen"):
            return results.no_input()
        config = self._pipeline.configure(asked.listen.recognition)
        settings = read_settings(asked.listen)
        try:
            if request.HasField("keys"):
                return typed.hear_keys(request.keys.upper(), self._pipeline, config, settings)
            return typed.hear_text(request.text, self._pipeline, config, settings)
        except SemanticsError as error:
            return results.failure(error)


async def _receive(caller: CallerInput, read: Read) -> None:
    while (request := await read()) is not None:
        match request.WhichOneof("request"):
            case "audio":
                await caller.audio(request.audio)
            case "keys":
                await caller.keys(request.keys)
            case "text":
                check_lengths([request.text])
                await caller.answer(functools.partial(typed.hear_text, request.text))
            case _:
                raise InputError("After the config, each message must be audio, keys or text.")
    await caller.end_of_audio()


def _check(request: pb.TakeTurnRequest) -> None:
    for kind, given in (("session", request.session_id), ("request", request.request_id)):
        if given:
            check_id(given, kind)
    if request.WhichOneof("input") and not request.session_id:
        raise InputError("A turn needs the session_id that came with the greeting.")
    check_lengths([request.text])
    if len(checked_keys(request.keys)) > MAX_KEYS:
        raise InputError(f"There are more keys than the limit of {MAX_KEYS}.")
