import json
import time

import pytest

from testkit.peers import Asterisk, frame, http
from testkit.sounds import RATE, line, pcm
from testkit.waiting import eventually
from trunkline.audio.files import encode_pcm16
from trunkline.audio.signal import resample
from trunkline_client import NotFoundError


def test_a_call_is_answered_hung_up_and_its_outcome_fetched(server, remote):
    with Asterisk(server, "grammar=pizza") as call:
        call.speak(pcm(0.5, "two small pizzas please", 1))
        call.until_hang_up()
    path = f"/calls/{call.call_id.upper()}"
    outcome = json.loads(http(server, path)[1])
    assert outcome["finished"]
    assert outcome["results"][0]["result"]["match"]["interpretation"]["count"] == 2
    assert [http(server, f"{path}?field={f}")[1] for f in ("cause", "interpretation.size")] == [
        "success",
        "small",
    ]
    assert remote.get_call(call.call_id).results[0].result.text == "2 small pizzas please"


def test_an_unknown_call_is_not_found(server, remote):
    assert http(server, "/calls/nobody")[0] == 404
    with pytest.raises(NotFoundError):
        remote.get_call("nobody")


def test_the_default_grammar_keys_and_other_rates(server, remote):
    with Asterisk(server) as keyed, Asterisk(server) as wide:
        keyed.socket.sendall(frame(0x03, b"2"))
        wide.speak(encode_pcm16(resample(line(0.5, "yes", 1), RATE, 16000)), kind=0x12)
        keyed.until_hang_up()
        wide.until_hang_up()
    assert [remote.get_call(c.call_id).results[0].result.interpretation for c in (keyed, wide)] == [
        False,
        True,
    ]


def test_frames_may_be_split_anywhere(server, remote):
    with Asterisk(server) as call:
        for byte in frame(0x10, bytes(4)) + frame(0x03, b"1"):
            call.socket.sendall(bytes([byte]))
            time.sleep(0.002)
        call.until_hang_up()
    assert remote.get_call(call.call_id).results[0].keys == "1"


def test_barge_in_stops_the_prompt(server, remote, library):
    with Asterisk(server, "prompt=welcome&speech_complete_timeout_ms=100000") as call:
        played = [call.read()[1] for _ in range(5)]
        call.speak(pcm(0.2, "yes", 0.5))
        # Once the prompt has stopped, only the silence that keeps the line alive comes.
        while any(piece := call.read()[1]):
            played.append(piece)
        call.socket.sendall(frame(0x00))
        assert not any(call.until_hang_up())
    assert len(b"".join(played)) < (library / "welcome.wav").stat().st_size * 0.8
    assert remote.get_call(call.call_id).results[0].result.text == "yes"


def test_the_no_input_timer_starts_when_the_prompt_has_played(server, remote, library):
    with Asterisk(server, "prompt=short&no_input_timeout_ms=100") as call:
        call.speak(pcm(3))
        assert call.until_hang_up().startswith((library / "short.wav").read_bytes()[44:])
    assert remote.get_call(call.call_id).results[0].cause == "no-input-timeout"


@pytest.mark.parametrize("bad", [frame(0x77, b"?"), frame(0x03, b"?"), frame(0x01, bytes(16))])
def test_a_malformed_frame_ends_only_its_own_call(server, remote, bad):
    with Asterisk(server) as good, Asterisk(server) as other:
        good.speak(pcm(0.3))
        other.socket.sendall(bad)
        other.until_hang_up()
        good.speak(pcm("no", 1))
        good.until_hang_up()
    assert remote.get_call(other.call_id).results[0].cause == "recognizer-error"
    assert remote.get_call(good.call_id).results[0].result.text == "no"


def test_a_broken_grammar_is_in_the_outcome(server, remote):
    with Asterisk(server, "grammar=broken&utterances=many") as call:
        call.until_hang_up()
    assert remote.get_call(call.call_id).results[0].error.startswith("broken.gram:3: ")


def test_a_caller_who_hangs_up_on_their_last_word_is_still_heard(server, remote):
    with Asterisk(server) as call:
        call.speak(pcm(0.3, "yes"))
    assert (
        eventually(lambda: remote.get_call(call.call_id).results, NotFoundError)[0].result.text
        == "yes"
    )


@pytest.mark.parametrize(
    "name", ["grammar={}/pizza.grxml", "grammar=../{}/pizza", "prompt={}/short.wav"]
)
def test_a_caller_cannot_name_a_path(server, library, name):
    status, body = http(
        server, "/calls/x", name.format(library.name if ".." in name else library).encode()
    )
    assert (status, "The server has no" in body) == (400, True)
