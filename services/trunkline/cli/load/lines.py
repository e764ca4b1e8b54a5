"""The two ways that a simulated caller reaches a gateway."""

import asyncio
import contextlib
import uuid
from collections.abc import AsyncIterator, Mapping
from typing import Protocol

import aiohttp
from google.protobuf import json_format

from trunkline.cli.load.caller import PATIENCE_SECONDS, Caller
from trunkline.cli.load.scripts import BYTES_PER_SECOND
from trunkline.gateway.audiosocket.line import AUDIO, HANG_UP, UUID, frame, take_frame
from trunkline.runtime.errors import InputError
from trunkline_client import (
    AsyncClient,
    Call,
    FinalResult,
    PromptAudio,
    StopPrompt,
    Turn,
    UnavailableError,
)
from trunkline_client._proto import recognizer_pb2
from trunkline_client._streams import read_call


class RefusedError(Exception):
    """The gateway turned the call away, or none answered."""


class Line(Protocol):
    async def place(self, caller: Caller) -> Call:
        """What came of it. A call that was cut off is not `finished`."""


class GrpcLine:
    _PACKET_SECONDS = 0.1

    def __init__(self, client: AsyncClient, application: str, today: str | None) -> None:
        self._client, self._application, self._today = client, application, today

    async def place(self, caller: Caller) -> Call:
        call_id, results, turns = str(uuid.uuid4()), list[FinalResult](), list[Turn]()
        events = self._client.converse(
            caller.packets(self._PACKET_SECONDS),
            self._application,
            encoding="pcm16",
            today=self._today,
            call_id=call_id,
        )
        try:
            async for event in events:
                if isinstance(event, PromptAudio):
                    caller.hear(len(event.audio) / BYTES_PER_SECOND)
                elif isinstance(event, StopPrompt):
                    caller.prompt_stopped()
                elif isinstance(event, FinalResult):
                    results.append(event)
                elif isinstance(event, Turn):
                    turns.append(event)
        except UnavailableError as error:
            if not turns:
                raise RefusedError(str(error)) from None
            return Call(call_id, False, tuple(results), tuple(turns))
        return Call(call_id, True, tuple(results), tuple(turns))


class AudioSocketLine:
    """As Asterisk does: post the parameters, hold the call, and fetch the outcome."""

    _PACKET_SECONDS = 0.02

    def __init__(
        self, address: str, http: aiohttp.ClientSession, url: str, parameters: Mapping[str, str]
    ) -> None:
        host, _, port = address.rpartition(":")
        self._host, self._port = host.strip("[]"), int(port)
        self._http, self._url, self._parameters = http, url.rstrip("/"), parameters

    async def place(self, caller: Caller) -> Call:
        call_id = uuid.uuid4()
        url = f"{self._url}/calls/{call_id}"
        try:
            async with self._http.post(url, data=self._parameters) as reply:
                if 400 <= reply.status < 500:
                    raise InputError(f"{self._url} gave {reply.status}: {await reply.text()}")
            transport, ear = await asyncio.get_running_loop().create_connection(
                lambda: _Ear(caller), self._host, self._port
            )
        except (aiohttp.ClientError, OSError) as error:
            raise RefusedError(f"The gateway cannot be reached: {error}") from None
        transport.write(frame(UUID, call_id.bytes))
        sending = asyncio.create_task(_send(caller.packets(self._PACKET_SECONDS), transport))
        try:
            await ear.ended.wait()
        finally:
            sending.cancel()
            transport.abort()
        if not (caller.prompt_starts or caller.has_given_up):
            raise RefusedError("The gateway hung up at once.")
        with contextlib.suppress(aiohttp.ClientError, OSError):
            async with self._http.get(url, raise_for_status=True) as reply:
                return read_call(json_format.Parse(await reply.read(), recognizer_pb2.Call(), True))
        return Call(str(call_id), False, ())


async def _send(packets: AsyncIterator[bytes], transport: asyncio.Transport) -> None:
    async for packet in packets:
        if transport.is_closing():
            return
        transport.write(frame(AUDIO, packet))
    transport.write(frame(HANG_UP))
    asyncio.get_running_loop().call_later(PATIENCE_SECONDS, transport.abort)


class _Ear(asyncio.Protocol):
    def __init__(self, caller: Caller) -> None:
        self._caller, self._data, self.ended = caller, bytearray(), asyncio.Event()

    def data_received(self, data: bytes) -> None:
        self._data += data
        while received := take_frame(self._data):
            if received[0] == AUDIO:
                self._caller.hear(len(received[1]) / BYTES_PER_SECOND)
            else:
                self.ended.set()

    def connection_lost(self, _: Exception | None) -> None:
        self.ended.set()
