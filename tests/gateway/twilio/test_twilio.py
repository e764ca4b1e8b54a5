import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from websockets.exceptions import ConnectionClosedError

from testkit.peers import twilio_media, twilio_start, websocket
from testkit.sounds import pcm
from trunkline.audio.files import decode_pcm16, read_audio_file


def converse(server, messages):
    with websocket(server, "/twilio") as socket:
        for message in messages:
            socket.send(message)
        return [json.loads(reply) for reply in socket]


def test_speech_and_keys(server, remote):
    converse(
        server,
        twilio_start("CA1", grammar="builtin:digits?length=3")
        + twilio_media(0.3, "four one five", 0.7),
    )
    key = json.dumps(
        {"event": "dtmf", "streamSid": "MZ1", "dtmf": {"track": "inbound_track", "digit": "1"}}
    )
    converse(server, [*twilio_start("CA2", grammar="pizza", grammar2="builtin:boolean"), key])
    assert [remote.get_call(sid).results[0].result.interpretation for sid in ("CA1", "CA2")] == [
        "415",
        True,
    ]


def test_barge_in_clears_the_prompt(server, remote):
    with websocket(server, "/twilio") as socket:
        for message in twilio_start("CA3", prompt="welcome"):
            socket.send(message)
        while (sent := json.loads(socket.recv(60)))["event"] == "media":
            assert (set(sent), set(sent["media"])) == ({"event", "streamSid", "media"}, {"payload"})
        assert sent == {"event": "mark", "streamSid": "MZ1", "mark": {"name": "prompt-1"}}
        for message in twilio_media(0.3, "no", 0.7):
            socket.send(message)
        assert [json.loads(reply) for reply in socket] == [{"event": "clear", "streamSid": "MZ1"}]
    assert remote.get_call("CA3").results[0].result.text == "no"


def test_the_returned_mark_starts_the_no_input_timer(server, remote):
    with websocket(server, "/twilio") as socket:
        for message in twilio_start(
            "CA4", prompt="welcome", no_input_timeout_ms="500"
        ) + twilio_media(2):
            socket.send(message)
        while json.loads(sent := socket.recv(60))["event"] != "mark":
            pass
        socket.send(sent)
        assert list(socket) == []
    [final] = remote.get_call("CA4").results
    assert (final.cause, round(final.offset)) == ("no-input-timeout", 2)


def test_an_unknown_grammar_is_in_the_outcome(server, remote):
    with pytest.raises(ConnectionClosedError):
        converse(server, twilio_start("CA5", grammar="nothing"))
    assert remote.get_call("CA5").results[0].cause == "grammar-load-failure"


@pytest.mark.parametrize(
    "bad",
    [
        "not json",
        "[]",
        "[" * 5000,
        '{"event":"media"}',
        '{"event":"media","media":{"payload":"!"}}',
        '{"event":"dtmf","dtmf":{"digit":"\\ud800"}}',
    ],
    ids=lambda text: text[:30],
)
def test_a_malformed_message_closes_the_socket(server, bad):
    with pytest.raises(ConnectionClosedError, match="1008"):
        converse(server, [*twilio_start("CA6"), bad])


@pytest.mark.skipif(
    "PIPECAT_PYTHON" not in os.environ, reason="PIPECAT_PYTHON names no Python that has pipecat"
)
def test_against_pipecats_serializer(server, remote, library):
    """pipecat encodes the caller's audio and the clear message, and decodes our prompt."""

    def pipecat(action, data):
        script = Path(__file__).with_name("pipecat_peer.py")
        return subprocess.run(
            [os.environ["PIPECAT_PYTHON"], script, action],
            input=data,
            capture_output=True,
            check=True,
        ).stdout

    *media, clear = pipecat("serialize", pcm(0.3, "yes", 0.7)).decode().splitlines()
    with websocket(server, "/twilio") as socket:
        for message in twilio_start("CA7", prompt="short"):
            socket.send(message)
        sent = list(iter(lambda: m if '"media"' in (m := socket.recv(60)) else None, None))
        for message in media:
            socket.send(message)
        assert [json.loads(reply) for reply in socket] == [json.loads(clear)]
    heard = decode_pcm16(pipecat("deserialize", "\n".join(sent).encode()))
    assert np.abs(heard - read_audio_file(library / "short.wav").samples).max() < 0.02
    assert remote.get_call("CA7").results[0].result.text == "yes"
