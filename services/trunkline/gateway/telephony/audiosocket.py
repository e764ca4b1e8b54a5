"""Asterisk's AudioSocket: frames of a type byte, a 16-bit length and a payload, over TCP."""

import asyncio
import contextlib
import ipaddress
import json
import logging
import struct
import uuid
from collections import OrderedDict
from collections.abc import Sequence
from typing import cast

from trunkline.audio.files import encode_pcm16
from trunkline.audio.line import LINE_RATE_HZ
from trunkline.audio.signal import Signal
from trunkline.errors import BusyError, InputError, TrunklineError
from trunkline.gateway.conversation.voice_call import Desk
from trunkline.gateway.live.call import Call, within_setup_limit, within_write_limit
from trunkline.gateway.live.frames import Framer
from trunkline.gateway.telephony.library import Library
from trunkline.gateway.telephony.parameters import Parameters
from trunkline.gateway.telephony.phone import run_phone_call

Network = ipaddress.IPv4Network | ipaddress.IPv6Network
HANG_UP, UUID, KEY, AUDIO, ERROR = 0x00, 0x01, 0x03, 0x10, 0xFF
_RATES_HZ = dict(enumerate((8000, 12000, 16000, 24000, 32000, 44100, 48000, 96000, 192000), AUDIO))
_PACKET_SECONDS, _PACKET_BYTES = 0.02, 320
_DOZE_SECONDS, _BACKLOG_BYTES = 0.2, 8192
_KEEP_ALIVE_SECONDS = 0.7
_MAX_EXPECTED_CALLS = 10_000
_log = logging.getLogger(__name__)


class AudioSocketServer:
    def __init__(self, desk: Desk, library: Library, allowed: Sequence[Network]) -> None:
        self._desk, self._library, self._allowed = desk, library, allowed
        self._expected: OrderedDict[str, Parameters] = OrderedDict()
        self._shared = desk.switchboard.outcomes.shared

    async def expect(self, call_id: str, parameters: Parameters) -> None:
        """AudioSocket carries only a UUID, so the dialplan gives the rest beforehand."""
        self._expected[call_id] = parameters
        if len(self._expected) > _MAX_EXPECTED_CALLS:
            self._expected.popitem(last=False)
        self._shared.put("parameters", call_id, json.dumps(parameters).encode())
        await self._shared.flush("parameters", call_id)

    async def _parameters(self, call_id: str) -> Parameters:
        own = self._expected.pop(call_id, ())
        shared = await self._shared.get("parameters", call_id)
        return [(name, value) for name, value in json.loads(shared)] if shared else own

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        line = _Line(reader, writer)
        try:
            peer = ipaddress.ip_address((writer.get_extra_info("peername") or ["0.0.0.0"])[0])
            if not any(peer in network for network in self._allowed):
                raise InputError(f"{peer} is not in --audiosocket-allow.")
            with self._desk.switchboard.admit("audiosocket"):
                await self._converse(line)
        except BusyError:
            pass  # They are counted. To log each would add to the overload.
        except TrunklineError as error:
            _log.warning("An AudioSocket call was ended: %r", str(error))
        except OSError:
            pass
        finally:
            await line.hang_up()

    async def _converse(self, line: "_Line") -> None:
        kind, payload = await within_setup_limit(line.read())
        if kind == HANG_UP:
            return
        if kind != UUID or len(payload) != 16:
            raise InputError("The first frame must be a 16-byte UUID.")
        call_id = str(uuid.UUID(bytes=payload))
        parameters = await self._parameters(call_id)
        framer = Framer("pcm16", LINE_RATE_HZ)
        await run_phone_call(
            self._desk, self._library, call_id, parameters, framer, line, line.receive
        )


class _Line:
    rate_hz, tells_end = LINE_RATE_HZ, True

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._buffer = bytearray()
        self._frames = self._last_read_bytes = 0
        self._queued = bytearray()
        self._pacing: asyncio.Task[None] | None = None

    async def read(self) -> tuple[int, bytes]:
        """A closed connection reads as a hang-up."""
        buffer = self._buffer
        while len(buffer) < 3 or len(buffer) < (end := 3 + (buffer[1] << 8 | buffer[2])):
            try:
                data = await self._reader.read(2**16)
            except OSError:
                data = b""
            if not data:
                return HANG_UP, b""
            buffer += data
            self._last_read_bytes = len(data)
        kind, payload = buffer[0], bytes(buffer[3:end])
        del buffer[:end]
        self._frames += 1
        return kind, payload

    async def receive(self, call: Call) -> None:
        keep_alive = asyncio.create_task(self._keep_alive())
        audio_kind = AUDIO
        try:
            while (frame := await self.read())[0] not in (HANG_UP, ERROR):
                kind, payload = frame
                if kind in _RATES_HZ:
                    if kind != audio_kind:
                        audio_kind = kind
                        await call.change_rate(_RATES_HZ[kind])
                    await call.audio(payload)
                    if (
                        call.is_quiet
                        and not self._buffer
                        and self._last_read_bytes < _BACKLOG_BYTES
                    ):
                        await self._doze()
                elif kind == KEY:
                    await call.keys(payload.decode("latin-1"))
                else:
                    raise InputError(f"A frame has the unexpected type 0x{kind:02x}.")
        finally:
            keep_alive.cancel()

    async def send(self, sound: Signal, is_last: bool) -> None:
        self._queued += encode_pcm16(sound.samples)
        if self._pacing is None or self._pacing.done():
            self._pacing = asyncio.create_task(self._pace())

    async def played(self) -> None:
        if self._pacing:
            await self._pacing
            await within_write_limit(self._writer.drain())

    async def stop(self) -> None:
        """To stop is not to send."""
        self._queued.clear()
        if self._pacing:
            self._pacing.cancel()
            self._pacing = None

    async def hang_up(self) -> None:
        """Closing with audio unread would reset the connection, and could lose the last frame."""
        await self.stop()
        if self._writer.is_closing():
            return
        with contextlib.suppress(OSError):
            self._write(HANG_UP, b"")
            self._writer.write_eof()
            async with asyncio.timeout(0.5):
                while await self._reader.read(2**16):
                    await asyncio.sleep(0.005)
        self._writer.transport.abort()

    async def _pace(self) -> None:
        """Asterisk plays frames as they come."""
        loop = asyncio.get_running_loop()
        due = loop.time()
        while self._queued:
            self._write(AUDIO, bytes(self._queued[:_PACKET_BYTES]).ljust(_PACKET_BYTES, b"\0"))
            del self._queued[:_PACKET_BYTES]
            due += _PACKET_SECONDS
            await asyncio.sleep(due - loop.time())

    async def _doze(self) -> None:
        """Waking up is most of what a silent call costs, so take its packets several at a time."""
        transport = cast(asyncio.Transport, self._writer.transport)
        if not transport.is_closing():
            transport.pause_reading()
            await asyncio.sleep(_DOZE_SECONDS)
        if not transport.is_closing():
            transport.resume_reading()

    async def _keep_alive(self) -> None:
        """Asterisk ends a call after 2 s with no frame either way, and some trunks omit silence."""
        while True:
            frames = self._frames
            await asyncio.sleep(_KEEP_ALIVE_SECONDS)
            if frames == self._frames:
                self._write(AUDIO, bytes(_PACKET_BYTES))

    def _write(self, kind: int, payload: bytes) -> None:
        # In one piece: Asterisk gives up on a frame with a gap inside it.
        if not self._writer.is_closing():
            self._frames += 1
            self._writer.write(struct.pack(">BH", kind, len(payload)) + payload)
