"""Twilio Media Streams: JSON messages over a WebSocket, with μ-law audio in base64."""

import asyncio
import base64
import contextlib
from typing import Any

from aiohttp import WSMsgType, web

from trunkline.audio import g711
from trunkline.audio.frames import Framer
from trunkline.audio.line import LINE_RATE_HZ
from trunkline.audio.signal import Signal
from trunkline.calls.caller_input import CallerInput
from trunkline.calls.drivers.phone import run_phone_call
from trunkline.calls.line import Line
from trunkline.calls.parameters import Parameters
from trunkline.calls.platform import Platform
from trunkline.calls.resources import Resources
from trunkline.calls.timeouts import within_setup_limit, within_write_limit
from trunkline.gateway.http.messages import json_field, json_object
from trunkline.runtime.errors import InputError

_PACKET_BYTES = 1600
_MARK_GRACE_SECONDS = 2.0


async def serve_twilio(
    platform: Platform, resources: Resources, query: Parameters, socket: web.WebSocketResponse
) -> None:
    stream = _Stream(socket)
    start = await within_setup_limit(stream.read_start())
    if start is None:
        return
    custom, media = (
        json_field(start, "customParameters", dict, {}),
        json_field(start, "mediaFormat", dict, {}),
    )
    if (
        media.get("encoding", "audio/x-mulaw") != "audio/x-mulaw"
        or str(media.get("sampleRate", 8000)) != "8000"
    ):
        raise InputError("The stream's mediaFormat must be audio/x-mulaw at 8000 Hz.")
    # A parameter's name is unique, so further grammars are "grammar2", "grammar3" and so on.
    parameters = [
        *query,
        *((name.rstrip("0123456789"), str(value)) for name, value in custom.items()),
    ]
    line = Line(Framer("mulaw", LINE_RATE_HZ), json_field(start, "callSid", str), playout=stream)
    await run_phone_call(platform, resources, parameters, line, stream.receive)


class _Stream:
    rate_hz, tells_end, held_seconds = LINE_RATE_HZ, True, 0.0

    def __init__(self, socket: web.WebSocketResponse) -> None:
        self._socket = socket
        self._stream_sid = ""
        self._marks = 0
        self._queued_seconds = 0.0
        self._played = asyncio.Event()

    async def read_start(self) -> dict[str, Any] | None:
        while (message := await self._read()) is not None:
            if message.get("event") == "start":
                start: dict[str, Any] = json_field(message, "start", dict)
                self._stream_sid = json_field(start, "streamSid", str, message.get("streamSid"))
                return start
            if message.get("event") != "connected":
                raise InputError('The stream must begin with "connected" and "start".')
        return None

    async def receive(self, caller: CallerInput) -> None:
        while (message := await self._read()) is not None and message.get("event") != "stop":
            event = message.get("event")
            if (
                event == "media"
                and json_field(message, "media", dict).get("track", "inbound") == "inbound"
            ):
                try:
                    audio = base64.b64decode(
                        json_field(message["media"], "payload", str), validate=True
                    )
                except ValueError:
                    raise InputError("media.payload is not base64.") from None
                await caller.audio(audio)
            elif event == "dtmf":
                await caller.keys(json_field(json_field(message, "dtmf", dict), "digit", str))
            elif (
                event == "mark"
                and json_field(message, "mark", dict).get("name") == f"prompt-{self._marks}"
            ):
                self._played.set()
            else:
                await caller.audio(b"")

    async def send(self, sound: Signal, is_last: bool) -> None:
        data = g711.encode_mulaw(sound.samples)
        self._queued_seconds += sound.seconds
        for at in range(0, len(data), _PACKET_BYTES):
            payload = base64.b64encode(data[at : at + _PACKET_BYTES]).decode()
            await self._send("media", media={"payload": payload})

    async def played(self) -> None:
        """Twilio queues the audio, and returns the mark that follows it once it has played."""
        seconds, self._queued_seconds = self._queued_seconds, 0.0
        self._marks += 1
        self._played.clear()
        await self._send("mark", mark={"name": f"prompt-{self._marks}"})
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds + _MARK_GRACE_SECONDS):
                await self._played.wait()

    async def stop(self) -> None:
        self._queued_seconds = 0.0
        await self._send("clear")

    async def _send(self, event: str, **body: Any) -> None:
        await within_write_limit(
            self._socket.send_json({"event": event, "streamSid": self._stream_sid, **body})
        )

    async def _read(self) -> dict[str, Any] | None:
        frame = await self._socket.receive()
        if frame.type not in (WSMsgType.TEXT, WSMsgType.BINARY):
            return None
        return json_object(frame.data)
