"""One page's WebSocket: a conversation, or a grammar on trial.

In: a JSON object with `app` or `grammar`; then `{"text"}`, `{"keys"}`, and binary messages, whose
first byte says whether the rest is the microphone's PCM or a file. Out: the events of `Converse` as
JSON, `{"milliseconds"}` for each service, and a prompt's PCM in binary.
"""

import asyncio
import dataclasses
import functools
from typing import Any

from aiohttp import WSMsgType, web
from google.protobuf import json_format

from trunkline.audio.files import decode_file
from trunkline.audio.frames import Framer
from trunkline.calls import results
from trunkline.calls.caller_input import CallerInput
from trunkline.calls.drivers.conversation import ConversationDriver, as_converse_event
from trunkline.calls.drivers.recognition import RecognitionDriver
from trunkline.calls.line import Line
from trunkline.calls.listening import typed
from trunkline.calls.listening.listener import WholeAnswer
from trunkline.calls.platform import Platform
from trunkline.calls.stream_playout import StreamPlayout
from trunkline.calls.timeouts import within_setup_limit, within_write_limit
from trunkline.gateway.console.timing import ServiceTimes
from trunkline.gateway.http.messages import json_field, json_object
from trunkline.language.grammar.compiled import is_builtin
from trunkline.recognition.texts import check_lengths
from trunkline.runtime.errors import AudioError, InputError
from trunkline_client._proto.dialog_pb2 import ConverseConfig, ConverseResponse
from trunkline_client._proto.grammar_pb2 import Grammar
from trunkline_client._proto.stream_pb2 import Listen, StreamConfig

MAX_MESSAGE_BYTES = 17 * 2**20
_FILE = b"\x01"
_N_BEST = 5


class ConsoleSession:
    _driver: ConversationDriver | RecognitionDriver

    def __init__(self, socket: web.WebSocketResponse, platform: Platform) -> None:
        self._socket, self._timed = socket, ServiceTimes()
        pipeline = platform.pipeline.intercepted(self._timed.measure)
        self._platform = dataclasses.replace(platform, pipeline=pipeline)
        self._is_whole = False
        """The answer in hand was typed or uploaded."""

    async def serve(self) -> None:
        first = await within_setup_limit(self._socket.receive())
        if first.type != WSMsgType.TEXT:
            return
        start = json_object(first.data)
        framer = Framer("pcm16", rate_hz := json_field(start, "rate", int))
        listen = Listen()
        listen.recognition.n_best = _N_BEST
        listen.recognition.time_zone = json_field(start, "time_zone", str, "")
        # Someone who is reading the results is not a silent caller.
        listen.no_input_timeout.SetInParent()
        if "app" in start:
            config = ConverseConfig(application=json_field(start, "app", str), listen=listen)
            playout = StreamPlayout(self._tell, "pcm16", rate_hz)
            line = Line(framer, playout=playout)
            self._driver = ConversationDriver(self._platform, line, config, playout.tell)
            await self._driver.run(self._receive)
        else:
            listen.recognition.grammars.append(_grammar(json_field(start, "grammar", str)))
            await self._try_grammar(Line(framer), listen)

    async def _try_grammar(self, line: Line, listen: Listen) -> None:
        async def listen_and_receive(caller: CallerInput) -> None:
            await driver.listen(listen)
            await self._receive(caller)

        many = StreamConfig.UTTERANCES_MANY
        driver = self._driver = RecognitionDriver(self._platform, line, many, self._on_event)
        await driver.run(listen_and_receive)

    async def _receive(self, caller: CallerInput) -> None:
        async for frame in self._socket:
            if frame.type == WSMsgType.BINARY and frame.data[:1] == _FILE:
                await self._hear_file(caller, frame.data[1:])
            elif frame.type == WSMsgType.BINARY:
                await caller.audio(frame.data[1:])
            elif frame.type == WSMsgType.TEXT:
                await self._hear_message(caller, json_object(frame.data))

    async def _hear_message(self, caller: CallerInput, message: dict[str, Any]) -> None:
        if "keys" in message:
            await caller.keys(json_field(message, "keys", str))
        elif "text" in message:
            check_lengths([text := json_field(message, "text", str)])
            await self._answer(caller, functools.partial(typed.hear_text, text))
        else:
            raise InputError('A message must have "text" or "keys".')

    async def _hear_file(self, caller: CallerInput, data: bytes) -> None:
        try:
            signal = await asyncio.to_thread(decode_file, data)
        except AudioError as error:
            await self._send({"error": f"The file cannot be used: {error}"})
            return
        await self._answer(caller, functools.partial(typed.hear_recording, signal))

    async def _answer(self, caller: CallerInput, hear: WholeAnswer) -> None:
        self._timed.take_milliseconds()
        self._is_whole = True
        await caller.answer(hear)
        self._is_whole = False

    async def _on_event(self, event: results.Event) -> None:
        await self._tell(as_converse_event(event))
        if event.HasField("final_result"):
            await self._send({"milliseconds": self._timed.take_milliseconds()})
        if event.final_result.error:
            self._driver.call.hang_up()

    async def _tell(self, event: ConverseResponse) -> None:
        if event.HasField("prompt_audio"):
            await self._socket.send_bytes(event.prompt_audio.audio)
            return
        message = json_format.MessageToDict(
            event, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
        )
        if event.HasField("start_of_input"):
            self._timed.take_milliseconds()
        elif event.HasField("final_result"):
            message["final_result"]["withheld"] = self._driver.call.reporter.is_latest_withheld
            message["is_whole"] = self._is_whole
        elif event.HasField("turn"):
            message["milliseconds"] = self._timed.take_milliseconds()
        await self._send(message)

    async def _send(self, message: dict[str, Any]) -> None:
        await within_write_limit(self._socket.send_json(message))


def _grammar(text: str) -> Grammar:
    """A `builtin:` name, a grammar in any format, or else a phrase a line."""
    text = text.strip().lstrip("\ufeff")
    if is_builtin(text):
        return Grammar(builtin=text)
    is_grammar = text.upper().startswith(("<", "#ABNF", "#JSGF"))
    return Grammar(name="grammar" if is_grammar else "phrases.txt", content=text.encode())
