"""Metrics, logs and the utterance log, of one server that has had a few calls."""

import datetime
import json
import subprocess
import sys

import pytest

from testkit.grammars import YES_NO, abnf
from testkit.processes import Server, trunkline
from testkit.sounds import chunks, pcm, wav
from testkit.waiting import eventually
from tests.server.probes import metric, records
from trunkline.audio.files import read_audio_file
from trunkline.corpus import logged_grammar
from trunkline.corpus.manifest import read_manifest
from trunkline.training.acoustic.corpus import transcript_tokens
from trunkline_client import Application, Client, InvalidRequestError, Turn

PIN = "four seven one nine"
OLD = "2001-02-03"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("utterances")
    yesterday = datetime.datetime.now(datetime.UTC).date() - datetime.timedelta(1)
    for name in (f"{OLD}/gateway-0123456789ab", f"{OLD}/mine", f"{yesterday}/gateway-0123456789ab"):
        (folder / name).mkdir(parents=True)
        (folder / name / "file").touch()
    return folder


@pytest.fixture(scope="module")
def used(kiosk, folder):
    flags = "--metrics-port=0", "--app", kiosk, "--utterance-log", folder, "--utterance-log-days=1"
    with Server(*flags) as server, Client(server.address) as client:
        answers = pcm(
            0.5, "hot chocolate", 2, "the time has come said the walrus", 3, PIN, 3, "yes", 2
        )
        events = client.converse(chunks(answers), "kiosk", encoding="pcm16", call_id="order")
        assert [event for event in events if isinstance(event, Turn)][-1].ending == "finished"
        client.recognize(wav("yes"), YES_NO, sensitive=True)
        client.recognize(wav(PIN), Application("kiosk", "pin"))
        with pytest.raises(InvalidRequestError):
            client.recognize(wav("no"), abnf("$main = $missing;"))
        throws = abnf("$main = walrus {throw meta.current().text};")
        [*_, failed] = client.stream([pcm(0.3, "walrus", 1)], throws, encoding="pcm16")
        assert "walrus" in failed.error
        client.recognize(wav("no"), YES_NO)
        assert eventually(lambda: metric(server, "logged_utterances_total") >= 3)
        yield server


def test_metrics_count_calls_causes_and_tasks(used):
    assert metric(used, "calls_total", protocol="grpc") == 2
    assert metric(used, "calls_active") == metric(used, "requests_active") == 0
    assert metric(used, "recognitions_total", application="kiosk", cause="success") == 4
    assert metric(used, "recognitions_total", application="kiosk", cause="no_match") == 1
    assert metric(used, "recognitions_total", cause="semantics_failure") == 1
    assert metric(used, "confidence_count", application="") == 2
    assert metric(used, "response_seconds_count") == 4
    assert metric(used, "conversations_total", application="kiosk", ending="finished") == 1
    assert [metric(used, "tasks_total", outcome=o) for o in ("started", "completed")] == [1, 1]
    assert metric(used, "requests_total", method="recognize", code="invalid") == 1
    assert metric(used, "queue_wait_seconds_count", component="lm") > 0


def test_the_log_has_ids_and_none_of_the_callers_words(used):
    turns = [record for record in records(used) if record.get("call_id") == "order"]
    assert [turn["state"] for turn in turns] == ["drink", "pin", "pin", "confirm"]
    assert len({turn["trace_id"] for turn in turns}) == 4
    assert {len(turn["trace_id"]) for turn in turns} == {32}
    assert "g.gram:3: a tag failed." in used.log()
    assert not [word for word in ("chocolate", "walrus", "4719", "seven") if word in used.log()]


def test_words_are_logged_on_request_and_stay_on_their_line():
    script = """
import logging
from trunkline.runtime.telemetry import logs
logs.start("lm", as_json=False, with_words=True)
logging.info("Heard.", extra=logs.fields({"text": "a\\nb"}, cause="success", state=""))
"""
    logged = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert logged.split(" ", 1)[1] == 'info lm Heard. cause="success" text="a\\nb"\n'


def test_the_utterance_log_is_a_manifest_with_nothing_sensitive(used, folder):
    [manifest] = folder.glob("*/*/manifest.tsv")
    drink, _, plain = entries = read_manifest(manifest)
    assert [(each.text, each.state) for each in entries] == [
        ("hot chocolate", "drink"),
        ("yes", "confirm"),
        ("no", ""),
    ]
    assert len(list(manifest.parent.glob("*.flac"))) == 3
    assert (drink.is_automatic, transcript_tokens(drink.text)) == (True, ["hot", "chocolate"])
    assert entries[0].speaker == entries[1].speaker != plain.speaker
    assert 0.5 < read_audio_file(drink.path).seconds < 2
    assert logged_grammar.read(drink.grammar).application == "kiosk"


def test_evaluate_hears_the_log_again_with_its_own_grammars(used, folder):
    [manifest] = folder.glob("*/*/manifest.tsv")
    done = trunkline("evaluate", manifest, "--server", used.address, "--json", capture_output=True)
    assert json.loads(done.stdout)["sentence_error"] == {"rate": 0, "count": 0, "total": 3}
    assert b"agreement" in done.stderr


def test_retention_deletes_only_what_a_gateway_wrote_too_long_ago(used, folder):
    kept = [path.parent.relative_to(folder).parts for path in sorted(folder.glob("*/*/file"))]
    assert [(day == OLD, writer) for day, writer in kept] == [
        (True, "mine"),
        (False, "gateway-0123456789ab"),
    ]
