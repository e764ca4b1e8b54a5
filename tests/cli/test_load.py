"""`trunkline load`. Its figures are not checked here, since they are timings."""

import json
import math

import pytest

from testkit.processes import trunkline
from testkit.sounds import wav
from trunkline.cli.load.caller import Caller, Talk
from trunkline.cli.load.scripts import BYTES_PER_SECOND, read_scripts
from trunkline.runtime.errors import InputError
from trunkline_client import FinalResult


@pytest.fixture
def manifest(tmp_path):
    (tmp_path / "drink.wav").write_bytes(wav(1, "coffee", 1))
    (tmp_path / "pin.wav").write_bytes(wav("one two three four"))
    (tmp_path / "calls.tsv").write_text("path\tspeaker\ttext\ndrink.wav\tA\t\npin.wav\ta\t\n")
    return tmp_path / "calls.tsv"


def load(manifest, *flags):
    arguments = "--app=kiosk", "--calls=2", "--seconds=3", "--speech-share=0.9", "--json"
    return trunkline("load", manifest, *arguments, *flags, capture_output=True, text=True)


@pytest.mark.parametrize("protocol", ["grpc", "audiosocket"])
def test_calls_are_placed_and_their_turns_timed(server, manifest, protocol):
    target = ["--server", server.address]
    if protocol == "audiosocket":
        target = ["--audiosocket", server.address_of("audiosocket")]
        target += ["--http", f"http://{server.address_of('http')}"]
    report = json.loads(load(manifest, *target, "--latency-ms=60000").stdout)
    assert (report["failed"], report["refused"], report["carried"]) == (0, 0, True)
    assert report["turns"] == report["matched"] > 0
    assert report["response_ms"]["median"] > 0


def test_a_server_that_is_not_there_is_an_error(manifest, unused_port):
    done = load(manifest, "--server", f"127.0.0.1:{unused_port}", "--seconds=1")
    assert (done.returncode, done.stderr[:18]) == (1, "No call was taken.")


def test_a_speakers_rows_are_one_call_without_their_silence(manifest):
    [[drink, _]] = read_scripts(manifest)
    assert 0.3 < len(drink) / BYTES_PER_SECOND < 1
    (manifest.parent / "pin.wav").write_bytes(b"")
    with pytest.raises(InputError, match=r"calls\.tsv:3: "):
        read_scripts(manifest)


def test_a_yes_waits_for_the_end_of_the_prompt(manifest):
    manifest.write_text("path\tspeaker\ttext\ndrink.wav\ta\tcoffee\npin.wav\ta\tYes, please.\n")
    [[drink, yes]] = read_scripts(manifest)
    for answer, speaks in ((drink, True), (yes, False)):
        talk = Talk(1.0)
        caller = Caller([answer], talk)
        caller.hear(600)
        caller.prompt_starts[0] -= 10
        next(caller._sounds(320))
        assert bool(talk.spoken_seconds) == speaks


def test_a_response_runs_from_the_endpoints_packet_to_the_next_prompt():
    caller = Caller([], Talk(0.3))
    caller._packet_seconds, caller._sent_at = 0.02, [10 + n / 50 for n in range(100)]
    caller.prompt_starts = [10.1, 11.25, 15.0]
    endpoint, seconds = caller.response(FinalResult(1.024, "success", None, None, "", ""))
    assert math.isclose(endpoint, 11.02)
    assert math.isclose(seconds, 0.23)
