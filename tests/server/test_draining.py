"""Readiness, draining, and two gateways that share their calls' outcomes."""

import json
import queue
import uuid

import pytest

from testkit.grammars import YES_NO
from testkit.peers import Asterisk, frame, http
from testkit.processes import Server
from testkit.redis_server import RedisServer
from testkit.sounds import pcm
from testkit.waiting import eventually
from tests.server.probes import is_serving, metric
from trunkline_client import Client, UnavailableError

PORTS = "--http-port=0", "--audiosocket-port=0", "--health-port=0", "--metrics-port=0"
PATIENT = "grammar=builtin:boolean&no_input_timeout_ms=0"


def test_a_drained_gateway_finishes_its_calls_and_another_has_their_outcomes(tmp_path):
    with (
        RedisServer(tmp_path) as redis,
        Server(*PORTS, "--redis-url", redis.url) as old,
        Server(*PORTS, "--redis-url", redis.url) as new,
        Client(old.address) as client,
    ):
        call_id, inputs = str(uuid.uuid4()), queue.SimpleQueue()
        assert http(new, f"/calls/{call_id}", PATIENT.encode())[0] == 204
        phone = Asterisk(old, call_id=call_id)
        inputs.put(pcm(0.3, "no"))
        events = client.stream(iter(inputs.get, None), YES_NO, encoding="pcm16")
        next(events)
        assert eventually(lambda: metric(old, "calls_active") == 2)
        assert is_serving(old)

        old.process.terminate()
        assert eventually(lambda: not is_serving(old))
        assert is_serving(old, "liveness")
        with Asterisk(old) as late:
            assert late.read() == (0x00, b"")
        assert metric(old, "calls_refused_total", reason="draining") == 1
        with pytest.raises(UnavailableError):
            client.parse("yes", YES_NO)

        inputs.put(None)
        assert list(events)[-1].result.text == "no"
        with phone:
            phone.speak(pcm(0.3, "yes", 1))
            phone.until_hang_up()
            outcome = json.loads(http(new, f"/calls/{call_id}")[1])
        assert (outcome["finished"], outcome["results"][0]["cause"][-7:]) == (True, "SUCCESS")
        assert old.process.wait(30) == 0
        assert "Traceback" not in old.log()


def test_calls_are_taken_during_the_delay_and_ended_at_the_deadline():
    with Server(*PORTS, "--drain-delay=2", "--drain-seconds=0.2") as server:
        assert is_serving(server)
        server.process.terminate()
        assert eventually(lambda: not is_serving(server))
        with Asterisk(server, PATIENT) as call:
            call.socket.sendall(frame(0x10, bytes(320)))
            call.until_hang_up()
            assert server.process.wait(30) == 0
        assert "--drain-seconds are ended: 1." in server.log()
        assert "Traceback" not in server.log()


def test_a_gateway_is_not_ready_until_its_services_are(unused_port):
    with Server(*PORTS, "--rerank-address", f"127.0.0.1:{unused_port}") as gateway:
        assert (is_serving(gateway), is_serving(gateway, "liveness")) == (False, True)
        with Server("rerank", "--port", unused_port):
            assert eventually(lambda: is_serving(gateway))
            assert metric(gateway, "replicas", target="rerank") == 1
