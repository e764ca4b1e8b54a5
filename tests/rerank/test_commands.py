import json
import random

import pytest
from click.testing import CliRunner

from testkit.sounds import wav
from tests.cli.test_commands import run
from trunkline.cli.main import trunkline

CITIES = {"boston": "BOS", "austin": "AUS", "denver": "DEN", "chicago": "CHI"}


def tune(*arguments):
    done = CliRunner().invoke(trunkline, ["tune", *map(str, arguments)], catch_exceptions=False)
    return done.exit_code, done.stdout, done.stderr


def lists(count):
    """A recognizer in units of its own, which often puts a jumbled, wrong sentence first."""
    rng = random.Random(0)
    for number in range(count):
        right, wrong = rng.sample(list(CITIES), 2)
        said = f"i want to fly to {right}"
        listed = [(said, -1400), (f"fly i to want to {wrong}", rng.gauss(-1400, 150))]
        label = {"text": said} if number % 2 else {"slots": {"destination": CITIES[right]}}
        yield json.dumps({"hypotheses": [{"text": t, "score": s} for t, s in listed], **label})


def test_tuning_on_lists_finds_the_weight_and_keeps_the_policy_for_speech(trips, tmp_path):
    data, policy = tmp_path / "lists.jsonl", trips / "model/policy.json"
    data.write_text("\r\n\r\n".join(lists(60)), encoding="utf-16")
    policy.write_text('{"version": 1, "speech": {"threshold": 0.33}}')
    status, printed, warned = tune(data, "--app", trips, "--plot", tmp_path / "p.png", "--json")
    record = json.loads(printed)
    assert status == 0
    assert "fewer than 200" in warned
    assert record["before"]["score"] < 0.3
    assert record["after"]["score"] > 0.9
    stored = json.loads(policy.read_text())
    assert stored["speech"] == {"threshold": 0.33}
    assert stored["lists"]["parse_weight"] > 20
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    again = json.loads(tune(data, "--app", trips, "--json")[1])
    assert again["before"] == again["after"] == record["after"]


def test_tuning_on_recordings_with_states_and_a_dry_run(trips, tmp_path):
    rows = ["path,text,slots,State"]
    for name, sound, label in [
        ("a", "i want to fly to denver", "I want to fly to Denver.,,"),
        ("b", "chicago", ',"{""origin"": ""CHI""}",Origin'),
        ("c", "refrigerator", ",,"),
        ("d", 1, ",,"),
    ]:
        (tmp_path / f"{name}.wav").write_bytes(wav(sound))
        rows.append(f"{name}.wav,{label}")
    (tmp_path / "calls.csv").write_text("\n".join(rows))
    status, printed, _ = tune(tmp_path / "calls.csv", "--app", trips, "--dry-run")
    assert (status, printed.split()[-2:]) == (0, ["50.0%", "50.0%"])
    assert not (trips / "model/policy.json").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"text": "help"', ":2: is not one JSON object"),
        ('{"text": "help"}', ':2: needs "hypotheses"'),
        ('{"hypotheses": []}', ':2: has no "text" or "slots"'),
        ('{"text": 1, "hypotheses": []}', ':2: "text" must be text'),
        ('{"text": "", "hypotheses": [{"text": "a", "score": NaN}]}', ":2: hypothesis 1 needs"),
        ('{"text": "", "hypotheses": [], "state": "orgin"}', ":2: The application trips has no"),
        ("", ": no utterance has a meaning"),
    ],
)
def test_a_fault_in_the_data_is_named_and_nothing_is_written(trips, tmp_path, line, message):
    (data := tmp_path / "lists.jsonl").write_text('{"text": "", "hypotheses": []}\n' + line)
    status, _, said = tune(data, "--app", trips)
    assert status == 1
    assert f"{data}{message}" in said
    assert not (trips / "model/policy.json").exists()


def test_predict_gives_the_parse_score_and_the_next_words(trained_trips):
    text = b"I want to fly to New\nI want to fly to Boston\n"
    status, (begun, whole), _ = run("predict", "--app", trained_trips, "--top", 3, input=text)
    assert status == 0
    assert begun["next_words"]["york"] > 0.9
    assert len(begun["next_words"]) == 3
    assert next(iter(whole["next_words"])) == "</s>"
    assert whole["parse_score"] > begun["parse_score"]
    assert whole["tree"].endswith("fly to (slot:destination (cities.tsv boston))))")
