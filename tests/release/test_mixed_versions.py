"""A rolling upgrade: the last release's services beside today's, each way round, on one Redis.

The speech is synthetic.
"""

import contextlib
import json
import uuid

import pytest

from testkit import last_release, sounds
from testkit.peers import Asterisk, http
from testkit.processes import Server
from testkit.redis_server import RedisServer
from testkit.waiting import eventually
from tests.release.old_code import old_server, old_trunkline
from tests.release.samples import STORED, TODAY
from trunkline_client import Application, Client, FinalResult, NotFoundError, UnavailableError

SERVICES = ("features", "acoustic", "lm", "rerank", "compound", "dialog")
"""Those of the last release, which is deployed with no others."""
BISTRO = STORED / last_release.COMMIT / "application/bistro"


@pytest.fixture(scope="module")
def gateways(tmp_path_factory):
    """By version. Each has the other version's services behind it."""
    try:
        last_release.unpacked()
    except last_release.NoHistoryError as error:
        pytest.skip(str(error))
    with contextlib.ExitStack() as stack:
        redis = stack.enter_context(RedisServer(tmp_path_factory.mktemp("redis")))
        shared, started, running = ("--redis-url", redis.url), [], {}
        for version, gateway, service in (("old", old_server, Server), ("new", Server, old_server)):
            inner = {name: stack.enter_context(service(name, *shared)) for name in SERVICES}
            flags = [f"--{name}-address={server.address}" for name, server in inner.items()]
            flags += ["--app", BISTRO, "--http-port", 0, "--audiosocket-port", 0, *shared]
            running[version] = stack.enter_context(gateway("gateway", *flags))
            started += [*inner.values(), running[version]]
        yield running
        assert [server.log() for server in started if "Traceback" in server.log()] == []


@pytest.fixture(params=["old", "new"], ids=["old gateway", "new gateway"])
def pair(request, gateways):
    """One gateway, and the other."""
    return gateways[request.param], gateways["new" if request.param == "old" else "old"]


@pytest.fixture
def client(pair):
    with Client(pair[0].address) as connected:
        yield connected


def test_a_recording_is_recognized_with_a_grammar(client):
    result = client.recognize(sounds.wav(0.2, "four two seven", 0.2), "builtin:digits")
    assert result.interpretation == "427"
    assert len(result.words) == 3


def test_free_speech_is_understood(client):
    audio = sounds.wav(0.2, "a table for four tomorrow", 0.2)
    result = client.recognize(audio, Application("bistro"), today=TODAY)
    assert result.interpretation == {"intent": "reserve", "guests": 4, "date": "2027-03-11"}


def test_a_doubtful_utterance_gets_the_answer_of_the_first_pass(client):
    result = client.recognize(
        sounds.wav(0.2, "my mother lives in a small house", 0.2), Application("bistro")
    )
    assert result.status == "no_match"
    assert "lives in" not in result.alternatives[0].text


def test_dictation_says_to_upgrade_old_services(gateways):
    with (
        Client(gateways["new"].address) as client,
        pytest.raises(UnavailableError, match="Upgrade"),
    ):
        client.recognize(sounds.wav("hello"), "builtin:dictation")


def test_compounds_are_joined(client):
    assert client.join_compounds(["uus töö leping"], "et")[0].text == "uus tööleping"


def finished(gateway, call_id):
    with Client(gateway.address) as client:
        eventually(lambda: client.get_call(call_id).finished, NotFoundError)
        return client.get_call(call_id)


def test_a_streams_outcome_is_fetched_from_the_other_gateway(client, pair):
    audio, call_id = sounds.chunks(sounds.pcm(0.5, "yes", 1.5)), str(uuid.uuid4())
    events = client.stream(audio, "builtin:boolean", encoding="pcm16", call_id=call_id)
    (final,) = (each for each in events if isinstance(each, FinalResult))
    assert (final.cause, final.result.interpretation) == ("success", True)
    call = finished(pair[1], call_id)
    assert call.finished
    assert [(each.cause, each.result.text) for each in call.results] == [("success", "yes")]


def test_a_call_that_was_announced_to_one_gateway_is_taken_by_the_other(pair):
    call_id = str(uuid.uuid4())
    assert http(pair[0], f"/calls/{call_id}", b"grammar=builtin:digits")[0] == 204
    with Asterisk(pair[1], call_id=call_id) as call:
        call.speak(sounds.pcm(0.5, "nine five", 3))
        call.until_hang_up()
    assert finished(pair[0], call_id).results[0].result.interpretation == "95"


def test_old_and_new_replicas_take_a_conversations_turns_by_turns(client, pair):
    said = [
        "from Boston to Austin on April 6th",
        "no, I am going to Denver not Austin",
        "in the morning",
        "the second one",
        "one way",
        "yes",
        "no",
    ]
    turns = [client.take_turn("travel", today=TODAY)]
    with Client(pair[1].address) as other:
        for number, text in enumerate(said):
            gateway = client if number % 2 else other
            turns.append(gateway.take_turn("travel", turns[0].session_id, text))
    assert [turn.number for turn in turns] == list(range(len(said) + 1))
    assert [turn.ending for turn in turns] == [None] * len(said) + ["finished"]
    wanted = {"origin": "BOS", "destination": "DEN", "date": "2027-04-06"}
    assert wanted.items() <= turns[-2].slots.items()
    assert "at 10:05 AM" in turns[-3].prompt
    assert "Your reference is" in turns[-2].prompt


def test_the_last_releases_client_works_with_todays_gateway(gateways, tmp_path):
    (tmp_path / "call.wav").write_bytes(sounds.wav(0.2, "no", 0.2))
    flags = ["-g", "builtin:boolean", "--json", "--server", gateways["new"].address]
    printed = old_trunkline("recognize", tmp_path / "call.wav", *flags)
    assert json.loads(printed)["interpretation"] is False
