"""Admission, leaks, slow peers and the webhook."""

import asyncio
import contextlib
import hmac
import json
import queue
import socket
import struct
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import grpc
import pytest
from websockets.exceptions import InvalidStatus

from testkit.grammars import YES_NO
from testkit.peers import Asterisk, frame, websocket
from testkit.processes import Server
from testkit.sounds import pcm
from testkit.waiting import eventually
from trunkline.calls import timeouts
from trunkline.calls.events import Progressed
from trunkline.calls.shared_calls import SharedCalls
from trunkline.calls.sinks import outcomes
from trunkline.gateway.grpc.recognizer import RecognizerService
from trunkline.runtime.errors import UnavailableError as PeerTooSlowError
from trunkline.server.platform import make_platform
from trunkline_client import Client, Keys, NotFoundError, UnavailableError, _streams
from trunkline_client._proto.recognizer_pb2 import Call


@pytest.fixture(scope="module")
def hook():
    """A webhook that fails its first request."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.append(
                (
                    self.rfile.read(int(self.headers["Content-Length"])),
                    self.headers["X-Trunkline-Signature"],
                )
            )
            self.send_response(204 if len(posts) > 1 else 500)
            self.end_headers()

        def log_message(self, *_):
            pass

    posts = []
    with HTTPServer(("127.0.0.1", 0), Handler) as receiver:
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{receiver.server_port}/done", posts
        receiver.shutdown()


@pytest.fixture(scope="module")
def small(hook):
    flags = [
        "--http-port=0",
        "--audiosocket-port=0",
        "--grammar=builtin:boolean",
        "--max-calls=2",
        "--webhook-url",
        hook[0],
    ]
    with Server(*flags, env={"TRUNKLINE_WEBHOOK_SECRET": "shared"}) as server:
        yield server
        assert "Traceback" not in server.log()


def has_room_for_two(server):
    with websocket(server, "/vosk"), websocket(server, "/vosk"):
        return True


def test_the_webhook_gets_the_signed_outcome_and_is_retried(small, hook):
    with Asterisk(small) as call:
        call.socket.sendall(frame(0x03, b"1"))
        call.until_hang_up()
    first, (body, signature) = eventually(lambda: hook[1][:2] * (len(hook[1]) > 1))
    assert (
        first
        == (body, signature)
        == (body, "sha256=" + hmac.digest(b"shared", body, "sha256").hex())
    )
    assert (json.loads(body)["call_id"], json.loads(body)["results"][0]["keys"]) == (
        call.call_id,
        "1",
    )


def test_past_capacity_new_calls_are_refused_and_running_ones_go_on(small):
    client = Client(small.address)
    assert eventually(lambda: has_room_for_two(small), InvalidStatus)
    patient = "no_input_timeout_ms=0"
    with Asterisk(small, patient) as one, Asterisk(small, patient) as two:
        assert eventually(lambda: [client.get_call(c.call_id) for c in (one, two)], NotFoundError)
        with pytest.raises(UnavailableError, match="limit of 2 calls"):
            list(client.stream([], YES_NO, encoding="mulaw"))
        with pytest.raises(InvalidStatus, match="503"), websocket(small, "/vosk"):
            pass
        with Asterisk(small) as third:
            assert third.read() == (0x00, b"")
        for call, word in ((one, "yes"), (two, "no")):
            call.speak(pcm(0.3, word, 1))
            call.until_hang_up()
            assert client.get_call(call.call_id).results[0].result.text == word


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs /proc")
def test_dropped_calls_leak_no_descriptor_and_no_place(server, remote, small):
    def descriptors():
        return len(list(Path(f"/proc/{server.process.pid}/fd").iterdir()))

    def drop_some(target, client):
        for _ in range(15):
            with Asterisk(target) as call:
                call.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                call.socket.sendall(frame(0x10, bytes(320))[:100])
            with contextlib.suppress(InvalidStatus), websocket(target, "/vosk") as vosk:
                vosk.send(bytes(320))
                vosk.socket.shutdown(socket.SHUT_RDWR)
            inputs = queue.SimpleQueue()
            inputs.put(Keys("1"))
            with (
                contextlib.suppress(UnavailableError),
                contextlib.closing(
                    client.stream(iter(inputs.get, None), YES_NO, encoding="mulaw")
                ) as events,
            ):
                next(events)
            inputs.put(None)

    remote.parse("yes", YES_NO)
    before = descriptors()
    drop_some(server, remote)
    assert eventually(lambda: descriptors() <= before + 1)
    drop_some(small, Client(small.address))
    assert eventually(lambda: has_room_for_two(small), InvalidStatus)


def test_a_flood_of_audio_does_not_stop_another_call(server, remote):
    def flood():
        with contextlib.suppress(OSError):
            while not answered.is_set():
                flooder.speak(noise)

    answered, noise = threading.Event(), pcm(0.5, "one two three", 0.6)
    with Asterisk(server, "utterances=many") as flooder:
        threading.Thread(target=flood, daemon=True).start()
        assert eventually(lambda: remote.get_call(flooder.call_id).results, NotFoundError)
        *_, final = remote.stream([pcm(0.3, "yes", 1)], YES_NO, encoding="pcm16")
        answered.set()
        flooder.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        flooder.socket.shutdown(socket.SHUT_RDWR)
    assert final.result.text == "yes"


def test_bytes_that_are_no_message_are_an_invalid_argument(server):
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as caught:
        list(
            channel.stream_stream("/trunkline.v1.RecognizerService/StreamingRecognize")(
                iter([b"\xff\xff"])
            )
        )
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_a_peer_that_never_reads_loses_its_call(services, monkeypatch):
    monkeypatch.setattr(timeouts, "WRITE_SECONDS", 0.05)
    requests = [
        _streams.first_request(YES_NO, {"encoding": "mulaw"}),
        _streams.next_request(Keys("1")),
    ]

    async def read():
        return requests.pop(0)

    platform = make_platform(services)
    stream = RecognizerService(platform).streaming_recognize
    with pytest.raises(PeerTooSlowError, match="read nothing"):
        asyncio.run(stream(read, lambda _: asyncio.Event().wait()))
    assert platform.admission.calls == 0


def test_only_the_newest_outcomes_are_kept(monkeypatch):
    monkeypatch.setattr(outcomes, "MAX_CALLS", 2)
    kept = outcomes.Outcomes(SharedCalls(None))
    for call_id in "abac":
        kept(Progressed(Call(call_id=call_id)))
    assert [asyncio.run(kept.get(call_id)).call_id for call_id in "ac"] == ["a", "c"]
    with pytest.raises(outcomes.NotFoundError):
        asyncio.run(kept.get("b"))
