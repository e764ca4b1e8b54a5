"""The Vosk server's WebSocket protocol: one reply to each message of audio."""

import asyncio
from typing import Any

from aiohttp import WSMsgType, web

from trunkline.audio.frames import Framer
from trunkline.calls import results
from trunkline.calls.caller_input import CallerInput
from trunkline.calls.drivers.recognition import RecognitionDriver
from trunkline.calls.line import Line
from trunkline.calls.parameters import Parameters, ensure_grammar, read_plan
from trunkline.calls.platform import Platform
from trunkline.calls.resources import Resources
from trunkline.calls.timeouts import IDLE_SECONDS, within_write_limit
from trunkline.gateway.http.messages import json_object
from trunkline.gateway.http.websocket import RecognitionFailedError
from trunkline.recognition.config import MAX_N_BEST
from trunkline.runtime.errors import InputError
from trunkline_client import Hypothesis, Result
from trunkline_client._proto.grammar_pb2 import Grammar
from trunkline_client._proto.stream_pb2 import StreamConfig
from trunkline_client._results import read_result

_UNKNOWN = "[unk]"
# As in Vosk, a phrase list takes any number of its phrases.
_PHRASE_LOOP = b"#ABNF 1.0;\nlanguage en; root $all; $all = $<slot:phrases><1-/0.4/>;"


class VoskSession:
    """Making one checks the URL, so that a wrong one is refused before the upgrade."""

    def __init__(self, query: Parameters, platform: Platform, resources: Resources) -> None:
        self._platform, self._resources = platform, resources
        self._query = dict(query)
        self._listen = read_plan(
            [("no_input_timeout_ms", "0"), *query], resources, is_phone=False
        ).listen
        self._listen.partial_results = self._query.get("partials", "true").lower() not in (
            "false",
            "0",
        )
        self._stand_ins = {
            status: self._query.get(status, "") for status in ("no_match", "no_input")
        }
        self._rate_hz: object = self._query.get("sample_rate", 8000)
        self._gives_words, self._alternatives = True, 0
        self._partial = ""
        self._finals: list[Result] = []
        self._error = ""
        self._following: asyncio.Task[bytes | dict[str, Any] | None] | None = None

    async def serve(self, socket: web.WebSocketResponse) -> None:
        while isinstance(first := await _read(socket), dict) and "config" in first:
            self._configure(first["config"])
        if first is None:
            return
        ensure_grammar(self._listen, self._resources)
        framer = Framer("pcm16", _whole_number("sample_rate", self._rate_hz))
        line = Line(framer, self._query.get("call_id", ""))
        many = StreamConfig.UTTERANCES_MANY
        self._driver = RecognitionDriver(self._platform, line, many, self._on_event)
        try:
            await self._driver.run(lambda caller: self._receive(socket, caller, first))
        finally:
            if self._following:
                self._following.cancel()
                await asyncio.gather(self._following, return_exceptions=True)

    async def _receive(
        self,
        socket: web.WebSocketResponse,
        caller: CallerInput,
        message: bytes | dict[str, Any] | None,
    ) -> None:
        await self._driver.listen(self._listen)
        while message is not None:
            # Pings are answered only while the socket is being read, so read on during the work.
            following = self._following = asyncio.create_task(_read(socket))
            if isinstance(message, bytes):
                await caller.audio(message)
                await self._reply(socket, is_forced=False)
            elif "eof" in message or "reset" in message:
                await caller.end_of_audio()
                await self._reply(socket, is_forced=True)
                if "eof" in message:
                    return
            elif "config" in message:
                self._configure(message["config"])
                await caller.change_rate(_whole_number("sample_rate", self._rate_hz))
                await self._driver.listen(self._listen)
            else:
                raise InputError('A text message must have "config", "reset" or "eof".')
            message = await following

    def _configure(self, config: Any) -> None:
        """Vosk's `model` names a path on the server, so it is not honoured."""
        if not isinstance(config, dict):
            raise InputError('"config" must be an object.')
        self._rate_hz = config.get("sample_rate", self._rate_hz)
        self._gives_words = bool(config.get("words", self._gives_words))
        self._alternatives = _whole_number(
            "max_alternatives", config.get("max_alternatives", self._alternatives)
        )
        self._listen.recognition.n_best = min(max(self._alternatives, 1), MAX_N_BEST)
        phrases = config.get("phrase_list")
        if phrases and not {"grammar", "app"} & self._query.keys():
            if not isinstance(phrases, list) or not all(isinstance(p, str) for p in phrases):
                raise InputError('"phrase_list" must be a list of strings.')
            del self._listen.recognition.grammars[:]
            self._listen.recognition.grammars.append(_phrase_grammar(phrases))
            if any(_UNKNOWN in phrase for phrase in phrases):
                self._stand_ins["no_match"] = self._query.get("no_match", _UNKNOWN)

    async def _on_event(self, event: results.Event) -> None:
        if event.HasField("partial_result"):
            self._partial = event.partial_result.text
        elif event.HasField("final_result"):
            self._partial, self._error = "", event.final_result.error
            self._finals.append(read_result(event.final_result.result))

    async def _reply(self, socket: web.WebSocketResponse, is_forced: bool) -> None:
        if self._error:
            raise RecognitionFailedError(self._driver.call.reporter.latest_error)
        reply = self._final() if self._finals or is_forced else {"partial": self._partial}
        self._finals = []
        await within_write_limit(socket.send_json(reply))

    def _final(self) -> dict[str, Any]:
        """One long message may hold several utterances, which then share its one reply."""
        last = next((final for final in reversed(self._finals) if final.match), None)
        earlier = [final.match for final in self._finals if final.match and final is not last]
        if last is None:
            nothing = {"text": self._stand_ins[self._finals[-1].status] if self._finals else ""}
            return (
                {"alternatives": [nothing | {"confidence": 0.0}]} if self._alternatives else nothing
            )
        replies = [self._alternative([*earlier, hypothesis]) for hypothesis in last.alternatives]
        return {"alternatives": replies} if self._alternatives else replies[0]

    def _alternative(self, parts: list[Hypothesis]) -> dict[str, Any]:
        words = [
            {"word": word.text, "start": word.start, "end": word.end, "conf": word.confidence}
            for part in parts
            for word in part.words
        ]
        return ({"result": words} if self._gives_words and words else {}) | {
            "text": " ".join(part.text for part in parts),
            "confidence": parts[-1].confidence,
            "interpretation": parts[-1].interpretation,
        }


def _phrase_grammar(phrases: list[str]) -> Grammar:
    grammar = Grammar(name="phrase_list", content=_PHRASE_LOOP)
    filling = grammar.slots["phrases"].phrases
    filling.SetInParent()
    for phrase in phrases:
        # Many clients give their whole vocabulary as one string, which Vosk takes in any order.
        text = phrase.replace(_UNKNOWN, " ")
        is_vocabulary = len(text.split()) > 6
        for part in filter(str.strip, [text, *(text.split() if is_vocabulary else [])]):
            filling.phrases.add(text=part)
    return grammar


async def _read(socket: web.WebSocketResponse) -> bytes | dict[str, Any] | None:
    try:
        async with asyncio.timeout(IDLE_SECONDS):
            frame = await socket.receive()
    except TimeoutError:
        return None
    if frame.type == WSMsgType.TEXT:
        return json_object(frame.data)
    return bytes(frame.data) if frame.type == WSMsgType.BINARY else None


def _whole_number(name: str, value: Any) -> int:
    try:
        if 0 <= float(value) < 10**9:
            return int(float(value))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f'"{name}" must be a positive number.')
