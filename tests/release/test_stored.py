"""What users stored with a release opens whole. `record.py` made the samples with its code."""

import base64
import csv
import io
import json
import shutil
import urllib.request

import pytest
import soundfile

from testkit.peers import http
from testkit.processes import Server, trunkline
from testkit.redis_server import RedisServer
from testkit.sounds import wav
from tests.release.samples import TODAY, put_transcript, read_json, restore_keys
from trunkline_client import Application, Client

PASSWORD = "redis-password"


def run(*arguments, **options):
    """The objects that a command prints."""
    done = trunkline(*arguments, "--json", capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def read_table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def without_additions(new, old):
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: without_additions(new[key], old[key]) for key in old if key in new}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(without_additions, new, old))
    return new


@pytest.fixture(scope="module")
def sheet(release, tmp_path_factory):
    folder = shutil.copytree(release / "sheet", tmp_path_factory.mktemp("work") / "sheet")
    return folder / "transcripts.tsv"


@pytest.fixture(scope="module")
def gateway(release, sheet):
    flags = ["--app", release / "application/bistro", "--http-port", 0, "--transcribe", sheet]
    with Server(*flags) as running:
        yield running


@pytest.fixture(scope="module")
def client(gateway):
    with Client(gateway.address) as connected:
        yield connected


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as running:
        running.client.config_set("requirepass", PASSWORD)
        yield running


@pytest.fixture(scope="module")
def replica(redis):
    """It reaches Redis only if the variable for the password has its effect."""
    env = {"TRUNKLINE_REDIS_PASSWORD": PASSWORD}
    with Server("--redis-url", redis.url, "--http-port", 0, env=env) as running:
        yield running


def test_an_application_has_no_fault_and_holds_its_scripted_conversations(release):
    folder = release / "application/bistro"
    (report,) = run("app", "check", folder)
    assert report["errors"] == []
    assert [each["status"] for each in run("app", "test", folder)] == ["passed"] * 2


def test_an_applications_model_understands_free_speech(client):
    audio = wav(0.2, "we'd like a table for four tomorrow on the terrace", 0.2)
    result = client.recognize(audio, Application("bistro"), today=TODAY)
    slots = {"guests": 4, "date": "2027-03-11", "seating": "terrace"}
    assert result.interpretation == {"intent": "reserve", **slots}


def test_a_tuned_policy_is_in_force(release, client):
    """Without it, the first hypothesis wins."""
    stored = read_json(release / "application/reranked.json")
    result = client.rerank(map(tuple, stored["hypotheses"]), Application("bistro"))
    assert result.text == stored["text"] != stored["hypotheses"][0][0]
    assert result.confidence == pytest.approx(stored["confidence"], abs=0.01)


@pytest.mark.parametrize("kind", ["neural", "gmm"])
def test_an_acoustic_model_gives_the_scores_that_it_gave(release, kind):
    folder = release / "acoustic"
    scores = read_json(folder / "scores.json")[kind]
    flags = ["--model", folder / kind, "-g", folder / "colours.txt", "--threshold", 0]
    results = run("recognize", *flags, *(folder / f"{word}.flac" for word in scores))
    assert [each["text"] for each in results] == list(scores)
    heard = [each["alternatives"][0]["acoustic_score"] for each in results]
    assert heard == pytest.approx(list(scores.values()), abs=0.1)


def test_a_compound_model_joins_as_it_did(release):
    stored = read_json(release / "compound/joined.json")
    results = run(
        "compound", "join", "--model", release / "compound/model", input="\n".join(stored)
    )
    assert results[0]["text"] == "we bought a rainladder"
    for new, old in zip(results, stored.values(), strict=True):
        assert new["text"] == old["text"]
        assert new["join_probabilities"] == pytest.approx(old["join_probabilities"], abs=1e-4)


@pytest.mark.parametrize("application", ["travel", "plates", "bank"])
def test_a_session_in_mid_form_goes_on_to_its_end(release, redis, replica, application):
    """The first turn only repeats the prompt, so the record that it saves must lose nothing."""
    stored = read_json(release / f"redis/session-{application}.json")
    restore_keys(redis.client, stored["keys"])
    repeat, *rest = stored["after"]
    with Client(replica.address) as client:

        def take(old):
            turn = client.take_turn(application, old["session_id"], **old["input"])
            wanted = {key: old[key] for key in ("number", "state", "slots", "ending", "sensitive")}
            assert without_additions(vars(turn), wanted) == wanted
            return turn

        assert take(repeat).prompt == stored["before"][-1]["prompt"]
        for key, value in stored["keys"].items():
            old, new = json.loads(base64.b64decode(value)), json.loads(redis.client.get(key))
            del new["replies"][len(old["replies"]) :]
            assert without_additions(new, old) == old
        assert [take(old) for old in rest][-1].ending == "finished"


def test_outcomes_are_fetched(release, redis, replica):
    stored = read_json(release / "redis/outcomes.json")
    restore_keys(redis.client, stored["keys"])
    for call_id, old in stored["calls"].items():
        status, body = http(replica, f"/calls/{call_id}")
        assert (status, without_additions(json.loads(body), old)) == (200, old)
    with Client(replica.address) as client:
        results = client.get_call("recognition").results
        assert [each.result.interpretation for each in results] == ["427", "19"]
        assert client.get_call("conversation").turns[-1].ending == "finished"


def test_an_utterance_log_is_heard_again_with_its_own_grammars(release, gateway, tmp_path):
    (manifest,) = release.glob("utterances/*/*/manifest.tsv")
    results = tmp_path / "results.jsonl"
    run("evaluate", manifest, "--server", gateway.address, "--results", results, "--today", TODAY)
    heard = [json.loads(line) for line in results.read_text().splitlines()]
    logged = [(row["text"], json.loads(row["interpretation"])) for row in read_table(manifest)]
    assert [(each["text"], each["interpretation"]) for each in heard] == logged
    assert len(logged) == 32


def test_a_sheet_is_shown_played_and_filled_in(gateway, sheet):
    rows = read_table(sheet)
    shown = json.loads(http(gateway, "/console/transcribe/rows")[1])
    wanted = [{key: row[key] for key in ("path", "text", "heard", "set", "state")} for row in rows]
    assert without_additions(shown, wanted) == wanted

    row = next(row for row in rows if not row["text"])
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    url = f"http://{gateway.address_of('http')}/console/transcribe/audio?path={row['path']}"
    with opener.open(url, timeout=60) as reply:
        played, _ = soundfile.read(io.BytesIO(reply.read()))
    assert played == pytest.approx(soundfile.read(sheet.parent / row["path"])[0], abs=1e-4)

    assert put_transcript(gateway, row["path"], "grün") == 200
    row["text"] = "grün"
    assert without_additions(read_table(sheet), rows) == rows


def test_adapting_resumes_from_a_log_and_its_sheet(release, tmp_path):
    work = shutil.copytree(release / "sheet", tmp_path / "work")
    rows = read_table(work / "transcripts.tsv")
    flags = ["--model", release / "acoustic/gmm", "--out", tmp_path / "out", "--work", work]
    (report,) = run("adapt", release / "utterances", "--mode", "partly-supervised", *flags)
    assert report["status"] == "needs_transcripts"
    assert report["waiting"] == sum(not row["text"] for row in rows)
    assert report["recordings"] + report["dev_recordings"] == 32
    assert without_additions(read_table(work / "transcripts.tsv"), rows) == rows
