"""One AudioSocket connection: frames of a type byte, a 16-bit length and a payload."""

import asyncio
import contextlib
import struct
from typing import cast

from trunkline.audio.files import encode_pcm16
from trunkline.audio.line import LINE_RATE_HZ
from trunkline.audio.signal import Signal
from trunkline.calls.caller_input import CallerInput
from trunkline.calls.timeouts import within_write_limit
from trunkline.gateway.audiosocket import ticker
from trunkline.runtime.errors import InputError

HANG_UP, UUID, KEY, AUDIO, ERROR = 0x00, 0x01, 0x03, 0x10, 0xFF
_RATES_HZ = dict(enumerate((8000, 12000, 16000, 24000, 32000, 44100, 48000, 96000, 192000), AUDIO))
_PACKET_SECONDS, _PACKET_BYTES = ticker.SECONDS, 320
_BACKLOG_BYTES = 8192
_KEEP_ALIVE_SECONDS = 0.7


def frame(kind: int, payload: bytes = b"") -> bytes:
    return struct.pack(">BH", kind, len(payload)) + payload


def take_frame(buffer: bytearray) -> tuple[int, bytes] | None:
    """Off the front, if a whole one is there."""
    if len(buffer) < 3 or len(buffer) < (end := 3 + (buffer[1] << 8 | buffer[2])):
        return None
    kind, payload = buffer[0], bytes(buffer[3:end])
    del buffer[:end]
    return kind, payload


class AudioSocketLine:
    rate_hz, tells_end = LINE_RATE_HZ, True

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, beat: ticker.Ticker
    ) -> None:
        self._reader, self._writer, self._beat = reader, writer, beat
        self._transport = cast(asyncio.Transport, writer.transport)
        self._buffer = bytearray()
        self._frames = self._last_read_bytes = 0
        self._queued = bytearray()
        self._next_due, self._is_pacing = 0.0, False
        self._has_played = asyncio.Event()
        self._has_played.set()

    async def read(self) -> tuple[int, bytes]:
        """A closed connection reads as a hang-up."""
        while (taken := take_frame(self._buffer)) is None:
            try:
                data = await self._reader.read(2**16)
            except OSError:
                data = b""
            if not data:
                return HANG_UP, b""
            self._buffer += data
            self._last_read_bytes = len(data)
        self._frames += 1
        return taken

    async def receive(self, caller: CallerInput) -> None:
        keep_alive = asyncio.create_task(self._keep_alive())
        audio_kind = AUDIO
        try:
            while (received := await self.read())[0] not in (HANG_UP, ERROR):
                kind, payload = received
                if kind in _RATES_HZ:
                    if kind != audio_kind:
                        audio_kind = kind
                        await caller.change_rate(_RATES_HZ[kind])
                    await caller.audio(payload + self._more_audio(kind, len(payload)))
                    if not self._buffer and self._last_read_bytes < _BACKLOG_BYTES:
                        await self._doze(caller)
                elif kind == KEY:
                    await caller.keys(payload.decode("latin-1"))
                else:
                    raise InputError(f"A frame has the unexpected type 0x{kind:02x}.")
        finally:
            keep_alive.cancel()

    @property
    def held_seconds(self) -> float:
        return len(self._queued) / _PACKET_BYTES * _PACKET_SECONDS

    async def send(self, sound: Signal, is_last: bool) -> None:
        self._queued += encode_pcm16(sound.samples)
        self._has_played.clear()
        if not self._is_pacing:
            self._next_due = asyncio.get_running_loop().time()
            self._pace()

    async def played(self) -> None:
        await self._has_played.wait()
        await within_write_limit(self._writer.drain())

    async def stop(self) -> None:
        """To stop is not to send."""
        self._queued.clear()

    async def hang_up(self) -> None:
        """Closing with audio unread would reset the connection, and could lose the last frame."""
        await self.stop()
        if self._transport.is_closing():
            return
        with contextlib.suppress(OSError):
            self._write(HANG_UP, b"")
            self._writer.write_eof()
            self._wake()
            async with asyncio.timeout(0.5):
                while await self._reader.read(2**16):
                    await asyncio.sleep(0.005)
        self._transport.abort()

    def _more_audio(self, kind: int, size: int) -> bytes:
        """What came with it, which is cheaper to hear in one piece."""
        pieces, buffer = [], self._buffer
        while (
            size < _BACKLOG_BYTES and buffer and buffer[0] == kind and (more := take_frame(buffer))
        ):
            pieces.append(more[1])
            size += 3 + len(more[1])
        return b"".join(pieces)

    def _pace(self) -> None:
        """Asterisk plays frames as they come. Each goes on the beat nearest to its time."""
        until = asyncio.get_running_loop().time() + _PACKET_SECONDS / 2
        self._is_pacing = bool(self._queued) or self._next_due > until
        if not self._is_pacing:
            self._has_played.set()
            return
        while self._queued and self._next_due <= until:
            self._write(AUDIO, bytes(self._queued[:_PACKET_BYTES]).ljust(_PACKET_BYTES, b"\0"))
            del self._queued[:_PACKET_BYTES]
            self._next_due += _PACKET_SECONDS
        self._beat.call_within(0, self._pace)

    async def _doze(self, caller: CallerInput) -> None:
        """Leave the packets unread for as long as none of them can decide anything."""
        await asyncio.sleep(0)
        if (seconds := caller.slack_seconds) >= ticker.SECONDS and not self._transport.is_closing():
            self._transport.pause_reading()
            self._beat.call_within(seconds, self._wake)

    def _wake(self) -> None:
        if not self._transport.is_closing():
            self._transport.resume_reading()

    async def _keep_alive(self) -> None:
        """Asterisk ends a call after 2 s with no frame either way, and some trunks omit silence."""
        while True:
            frames = self._frames
            await asyncio.sleep(_KEEP_ALIVE_SECONDS)
            if frames == self._frames:
                self._write(AUDIO, bytes(_PACKET_BYTES))

    def _write(self, kind: int, payload: bytes) -> None:
        # In one piece: Asterisk gives up on a frame with a gap inside it.
        if not self._transport.is_closing():
            self._frames += 1
            self._transport.write(frame(kind, payload))
