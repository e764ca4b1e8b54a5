"""Through the client, with synthetic speech."""

import pytest

from testkit.sounds import chunks, pcm, wav
from trunkline.application.catalog import Catalog
from trunkline.runtime.errors import UnimplementedError
from trunkline.runtime.rpc.intercepted import Intercepted
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Application, Grammar

TRIPS = Application("trips")
NEW_WORDS = "my mother lives in a small house"


@pytest.fixture
def watched(trained_trips):
    """A client, and the names of the inner methods that it has called."""

    def client(lacking=""):
        def watch(invocation, send):
            called.append(invocation.method)
            if invocation.method == lacking:
                raise UnimplementedError("It is too old.")
            return send()

        services, called = Services(catalog=Catalog([trained_trips])), []
        services.pipeline.services = Intercepted(services, watch)
        return LocalClient(services), called

    return client


def best_text(result):
    return result.alternatives[0].text


def test_words_that_are_in_no_example_come_out_as_themselves(client):
    result = client.recognize(wav(0.3, NEW_WORDS, 0.3), TRIPS)
    assert (best_text(result), result.match) == (NEW_WORDS, None)
    words = result.alternatives[0].words
    assert [word.text for word in words] == NEW_WORDS.split()
    assert 0.2 < words[0].start < words[-1].start < words[-1].end


def test_a_name_that_is_not_listed_is_unknown_and_not_its_nearest_neighbour(client):
    result = client.recognize(wav("i want to fly to washington"), TRIPS, threshold=0)
    assert result.interpretation["destination"] == {"unknown": "washington"}


@pytest.mark.parametrize("said", ["hello", "thank you", "I'm going to the airport"])
def test_what_is_no_answer_is_not_taken_for_yes_or_no(local, said):
    assert local.recognize(wav(said), "builtin:boolean").status == "no_match"


def test_a_grammars_answer_is_always_in_the_grammar(local):
    parts = Grammar.from_phrases(["hair", "leg", "arm"])
    result = local.recognize(wav("table"), parts, threshold=0, n_best=5)
    assert {each.text for each in result.alternatives} <= {"hair", "leg", "arm"}
    assert result.confidence < 0.2


def test_asking_for_more_alternatives_changes_no_answer(client):
    one, many = (client.recognize(wav(NEW_WORDS), TRIPS, n_best=n) for n in (1, 30))
    assert one.alternatives[0] == many.alternatives[0]
    assert len(many.alternatives) > 8


def test_it_runs_only_in_doubt_and_once_for_a_live_utterance(watched):
    client, called = watched()
    assert client.recognize(wav("i want to fly to boston"), TRIPS).confidence > 0.97
    assert "transcribe" not in called
    audio = pcm(0.5, "my mother", 0.45, "lives in", 0.45, "a small house", 3)
    *_, final = client.stream(chunks(audio), TRIPS, encoding="pcm16", speech_complete_timeout=1)
    assert best_text(final.result).endswith("in a small house")
    # At most the first pause may seem to be the end.
    assert 1 <= called.count("transcribe") <= 2


def test_an_utterance_of_several_windows_is_heard_a_window_at_a_time(watched):
    client, called = watched()
    first = "my brother keeps a small yellow boat on the river behind his house"
    last = "every summer we paint it and then we go fishing together"
    result = client.recognize(wav(first, 0.4, last, 0.4, first, 0.4, last), TRIPS)
    assert called.count("transcribe") == called.count("extract") > 1
    assert best_text(result).count("small yellow boat") == 2


@pytest.mark.parametrize("lacking", ["transcribe", "align"])
def test_beside_an_older_replica_the_first_pass_stands_alone(watched, trained_trips, lacking):
    alone = LocalClient(Services(catalog=Catalog([trained_trips]), has_second_pass=False))
    client, called = watched(lacking)
    result = client.recognize(wav(NEW_WORDS), TRIPS)
    assert lacking in called
    assert result == alone.recognize(wav(NEW_WORDS), TRIPS)
    assert best_text(result) != NEW_WORDS
