import json

import pytest
from websockets.exceptions import InvalidStatus

from testkit.peers import websocket
from testkit.sounds import RATE, chunks, line, pcm
from trunkline.audio.files import encode_pcm16
from trunkline.audio.signal import resample


def transcribe(server, path, audio, config=None, **options):
    """As Vosk's own example clients do: wait for the reply to each chunk."""
    with websocket(server, path, **options) as socket:
        if config:
            socket.send(json.dumps({"config": config}))
        replies = []
        for message in [*chunks(audio, 3200), '{"eof" : 1}']:
            socket.send(message)
            replies.append(json.loads(socket.recv(60)))
        assert list(socket) == []
        return replies


def texts(replies):
    return [reply["text"] for reply in replies if "text" in reply]


def test_one_reply_to_each_message_with_partials_and_timed_words(server):
    audio = encode_pcm16(resample(line(0.5, "a large pizza with olives please", 1), RATE, 16000))
    replies = transcribe(
        server, "/vosk?grammar=pizza", audio, {"sample_rate": 16000.0, "model": "/etc"}
    )
    assert texts(replies) == ["a large pizza with olives please", ""]
    assert any(reply.get("partial", "").startswith("a large") for reply in replies)
    [final] = [reply for reply in replies if "result" in reply]
    assert [set(word) for word in final["result"]] == [{"word", "start", "end", "conf"}] * 6


def test_asterisks_module_sends_no_config_and_needs_a_text_for_a_no_match(server):
    path = (
        "/vosk?grammar=builtin:boolean&no_match=NOMATCH&no_input=NOINPUT&no_input_timeout_ms=2000"
    )
    audio = pcm(0.3, "where is my parcel", 2.5, "yes", 3)
    assert texts(transcribe(server, path, audio, subprotocols=["ws"]))[:3] == [
        "NOMATCH",
        "yes",
        "NOINPUT",
    ]
    with websocket(server, path, subprotocols=["ws"]) as socket:
        assert socket.subprotocol == "ws"


def test_a_phrase_list_alternatives_and_no_words(server):
    config = {
        "phrase_list": ["red", "green", "dark blue", "[unk]"],
        "max_alternatives": 3,
        "words": False,
    }
    replies = transcribe(
        server, "/vosk", pcm(0.3, "green, dark blue", 2.5, "where is my parcel"), config
    )
    finals = [reply["alternatives"] for reply in replies if "alternatives" in reply]
    assert [best["text"] for best, *_ in finals] == ["green dark blue", "[unk]"]
    assert "result" not in finals[0][0]


def test_reset_gives_the_result_so_far_and_goes_on(server):
    with websocket(server, "/vosk") as socket:
        replies = []
        for message in (pcm(0.2, "yes"), '{ "reset":1 }', pcm(0.4, "no"), '{"eof":1}'):
            socket.send(message)
            replies.append(json.loads(socket.recv(60)))
    assert texts(replies) == ["yes", "no"]


def test_long_input_does_not_starve_pings(server):
    with websocket(server, "/vosk?grammar=builtin:digits&partials=false") as socket:
        socket.send(pcm(*["one two three", 2.2] * 25))
        assert socket.ping().wait(60)
        with pytest.raises(TimeoutError):
            socket.recv(0)
        assert json.loads(socket.recv(120))["text"] == " ".join(["one two three"] * 25)


@pytest.mark.parametrize(
    "query", ["grammar=/etc/passwd", "threshold=high", "no_input_timeout_ms=-1"]
)
def test_a_wrong_url_is_refused_before_the_upgrade(server, query):
    with pytest.raises(InvalidStatus, match="400"), websocket(server, f"/vosk?{query}"):
        pass


@pytest.mark.parametrize(
    ("path", "messages", "cause"),
    [
        ("/vosk", ["hello"], "JSON object"),
        ("/vosk", ['{"config": {"sample_rate": "fast"}}', b"\0\0"], "sample_rate"),
        ("/vosk?grammar=broken", [b"\0\0"], "broken.gram:3"),
    ],
)
def test_an_error_is_sent_before_the_socket_closes(server, path, messages, cause):
    with websocket(server, path) as socket:
        for message in messages:
            socket.send(message)
        assert cause in json.loads(socket.recv(60))["error"]
