"""Stand-ins for Asterisk and Twilio, written from their wire formats, and a plain HTTP caller."""

import base64
import json
import socket
import struct
import urllib.error
import urllib.request
import uuid

from websockets.sync.client import connect

from testkit.sounds import chunks, line
from trunkline.audio import g711


def frame(kind, payload=b""):
    return struct.pack(">BH", kind, len(payload)) + payload


class Asterisk:
    def __init__(self, server, query=None, call_id=None):
        self.call_id = call_id or str(uuid.uuid4())
        if query:
            assert http(server, f"/calls/{self.call_id}", query.encode())[0] == 204
        host, port = server.address_of("audiosocket").split(":")
        self.socket = socket.create_connection((host, int(port)), timeout=60)
        self._file = self.socket.makefile("rb")
        self.socket.sendall(frame(0x01, uuid.UUID(self.call_id).bytes))

    def speak(self, pcm, kind=0x10):
        self.socket.sendall(b"".join(frame(kind, piece) for piece in chunks(pcm)))

    def read(self):
        kind, length = struct.unpack(">BH", self._file.read(3))
        return kind, self._file.read(length)

    def until_hang_up(self):
        """The audio that was played."""
        played = []
        while (received := self.read())[0] != 0x00:
            assert (received[0], len(received[1])) == (0x10, 320)
            played.append(received[1])
        return b"".join(played)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._file.close()
        self.socket.close()


def twilio_start(call_sid, **parameters):
    start = {
        "streamSid": "MZ1",
        "callSid": call_sid,
        "tracks": ["inbound"],
        "customParameters": parameters,
        "mediaFormat": {"encoding": "audio/x-mulaw", "sampleRate": 8000, "channels": 1},
    }
    return [
        json.dumps({"event": "connected", "protocol": "Call", "version": "1.0.0"}),
        json.dumps({"event": "start", "sequenceNumber": "1", "streamSid": "MZ1", "start": start}),
    ]


def twilio_media(*parts):
    return [
        json.dumps(
            {
                "event": "media",
                "streamSid": "MZ1",
                "media": {
                    "track": "inbound",
                    "chunk": str(n),
                    "timestamp": str(20 * n),
                    "payload": base64.b64encode(piece).decode(),
                },
            }
        )
        for n, piece in enumerate(chunks(g711.encode_mulaw(line(*parts)), 160))
    ]


def http(server, path, body=None, headers=None, context=None):
    url = f"{'https' if context else 'http'}://{server.address_of('http')}{path}"
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
    try:
        with urllib.request.build_opener(*handlers).open(
            urllib.request.Request(url, body, headers or {}), timeout=60
        ) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def websocket(server, path, **options):
    return connect(f"ws://{server.address_of('http')}{path}", proxy=None, max_queue=None, **options)
