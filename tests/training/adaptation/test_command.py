"""`trunkline adapt`, mostly on a tiny GMM that knows one synthetic voice and meets another."""

import dataclasses
import json
import shutil

import pytest
from click.testing import CliRunner

from testkit import sounds
from tests.training.adaptation.calls import (
    LOOP,
    LOOP_TEXT,
    WORDS,
    transcribe,
    utterances,
    write_calls,
)
from trunkline.acoustic import model as models
from trunkline.cli.main import trunkline
from trunkline.corpus import transcripts
from trunkline.features.cepstra import FrontEnd
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.acoustic import views
from trunkline.training.acoustic.corpus import read_corpus
from trunkline.training.acoustic.store import Store
from trunkline.training.adaptation import checking, durations, retraining, selection
from trunkline.training.adaptation.checking import Checker, Score
from trunkline.training.gmm.examples import write_examples
from trunkline.training.gmm.language_file import read_language
from trunkline.training.gmm.recipe import GmmRecipe, train_hmms
from trunkline.training.gmm.tuning import untuned_settings
from trunkline_client._proto.config_pb2 import RecognitionConfig

NOISES = {sounds.as_file(sounds.line(0.2, sounds.tone(k, 0.9), 0.2)): "[noise]" for k in "159"}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    folder, front_end = tmp_path_factory.mktemp("base"), FrontEnd("mfcc-8000")
    corpus = read_corpus([write_calls(folder / "a", utterances(40, "en-US", 0), is_logged=False)])
    views.read_audio(folder / "audio.json", corpus)
    write_examples(folder / "frames.json", corpus, Store([folder / "audio.json"]), front_end, 2)
    recipe = GmmRecipe(read_language("en"), copies=2, gaussians=1, min_occupancy=None)
    hmms = train_hmms(Store([folder / "frames.json"]), front_end, recipe)
    calibration = models.load_model(models.DEFAULT_MODEL).settings.calibration
    settings = dataclasses.replace(untuned_settings(hmms, corpus), calibration=calibration)
    models.save_hmms(folder / "model", settings, hmms)
    return folder / "model"


@pytest.fixture(scope="module")
def said():
    return utterances(48, "en-GB", 1, hiss=0.004) | NOISES


@pytest.fixture(scope="module")
def dev(tmp_path_factory):
    held = utterances(16, "en-GB", 2, hiss=0.004)
    return write_calls(tmp_path_factory.mktemp("dev") / "dev", held, is_logged=False)


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    """Each word bonus that is tried costs a pass over the development set."""
    monkeypatch.setattr(checking, "_MAX_BONUS", 0)


@pytest.fixture
def log(tmp_path, said):
    return write_calls(tmp_path / "log/2026-01-05/gateway", said).parents[2]


@pytest.fixture
def run(tmp_path, base):
    def invoke(*arguments, model=base):
        flags = ["--out", tmp_path / "out", *(["--model", model] if model else [])]
        return CliRunner().invoke(trunkline, ["adapt", *map(str, [*flags, *arguments])])

    return invoke


@pytest.fixture
def adapt(run):
    def report(*arguments, **options):
        done = run(*arguments, "--json", **options)
        assert done.exit_code == 0, done.exception or done.stderr
        return json.loads(done.stdout)

    return report


@pytest.fixture
def sheet(tmp_path):
    return tmp_path / "out.work" / transcripts.FILE


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_unsupervised_rounds_reject_more_and_more_and_lower_the_error(adapt, log, dev, sheet):
    report = adapt(log, "--dev", dev)
    assert report["status"] == "adapted"
    assert report["after"]["word_errors"] < report["before"]["word_errors"]
    rejected = [each["rejected"] for each in report["rounds"]]
    assert len(rejected) >= 3
    assert rejected == sorted(set(rejected))
    assert not sheet.exists()


def test_a_quarter_is_transcribed_and_outlives_the_log(adapt, run, log, said, sheet, tmp_path):
    assert adapt(log, "--mode", "partly-supervised")["status"] == "needs_transcripts"
    assert not (tmp_path / "out").exists()
    rows = transcripts.read_rows(sheet)
    held, chosen = ([row for row in rows if row["set"] == use] for use in ("dev", "train"))
    assert len(held) == 12
    assert 7 <= len(chosen) <= 11
    assert not {row["speaker"] for row in held} & {row["speaker"] for row in chosen}
    assert not any(transcripts.audio_path(sheet, row).read_bytes() in NOISES for row in chosen)
    assert all(set(row["heard"].split()) <= set(WORDS) and not row["text"] for row in chosen)

    again = run(log, "--mode", "partly-supervised")
    assert f"--transcribe {sheet}" in again.stdout
    assert transcripts.read_rows(sheet) == rows

    transcribe(sheet, said)
    done = transcripts.read_rows(sheet)
    for row in done:
        data = transcripts.audio_path(sheet, row).read_bytes()
        next(log.rglob(f"{list(said).index(data)}.wav")).unlink()
    report = adapt(log, "--mode", "partly-supervised", "--minutes", 0.5)
    assert (report["status"], report["dev_recordings"]) == ("adapted", 12)
    assert report["rounds"][0]["transcribed"] == len(chosen)
    assert len(report["errors"]) == len(done)
    longer = transcripts.read_rows(sheet)
    assert longer[: len(done)] == done
    assert report["waiting"] == len(longer) - len(done) > 0


def test_a_second_run_decodes_only_new_recordings_for_their_length(
    adapt, log, dev, tmp_path, monkeypatch
):
    flags = "--dev", dev, "--mode", "supervised"
    first, decoded, decode = adapt(log, *flags), [], durations.decode_file
    monkeypatch.setattr(durations, "decode_file", lambda data: decoded.append(data) or decode(data))
    assert adapt(log, *flags) == first
    assert decoded == []
    new = utterances(2, "en-GB", 9, hiss=0.004)
    write_calls(tmp_path / "log/2026-01-06/gateway", new)
    assert adapt(log, *flags)["recordings"] == first["recordings"] + 2
    assert decoded == list(new)


def test_supervised_training_asks_for_everything(adapt, log, dev, said, sheet, tmp_path):
    assert adapt(log, "--dev", dev, "--mode", "supervised")["waiting"] == len(said)
    transcribe(sheet, said)
    first, second = (row["path"] for row in transcripts.read_rows(sheet)[:2])
    transcripts.save_text(sheet, first, "[SKIP]")
    transcripts.save_text(sheet, second, "red 赤")
    report = adapt(log, "--dev", dev, "--mode", "supervised")
    assert [each["transcribed"] for each in report["rounds"]] == [len(said) - 2]
    assert report["errors"][0].startswith(f'{sheet}:3: "赤" cannot be said')
    client = LocalClient(Services(tmp_path / "out"))
    for data, text in utterances(4, "en-GB", 3, hiss=0.004).items():
        assert client.recognize(data, LOOP, threshold=0).text == text


def test_a_model_is_never_replaced_with_a_worse_one(adapt, run, base, dev, said, tmp_path):
    texts = list(said.values())
    wrong = write_calls(tmp_path / "wrong", dict(zip(said, texts[::-1], strict=True)), False)
    wrong.write_text(wrong.read_text().replace("[noise]", "red"))
    flags = "--dev", dev, "--mode", "supervised"
    assert adapt(wrong, *flags)["status"] == "unchanged"
    assert contents(tmp_path / "out") == contents(base)
    assert adapt(write_calls(tmp_path / "right", said, False), *flags)["status"] == "adapted"
    good = contents(tmp_path / "out")
    assert "No round was better" in run(wrong, *flags).stdout
    assert contents(tmp_path / "out") == good != contents(base)


def test_a_model_that_accepts_more_wrong_answers_is_refused_whatever_else_it_gains(
    adapt, log, dev, base, tmp_path, monkeypatch
):
    monkeypatch.setattr(Checker, "score", lambda *_: Score(773, 70, 130, 48, 75, 10))
    monkeypatch.setattr(
        Checker, "confidence_shift", lambda *_: (0, Score(773, 53, 130, 40, 89, 11))
    )
    monkeypatch.setattr(selection, "REJECTED_SHARES", (0.15,))
    assert adapt(log, "--dev", dev)["status"] == "unchanged"
    assert contents(tmp_path / "out") == contents(base)


def test_confidence_is_lowered_until_no_more_wrong_answers_are_accepted(
    adapt, log, dev, base, tmp_path, monkeypatch
):
    """With no shift the new model is the best calibrated, and accepts 35 wrong answers for 10."""

    def tried(_, model):
        if model.folder == base:
            return {0: (Score(773, 70, 130, 48, 75, 10), 50.0)}
        shifts = [(0, 84, 35, 60.0), (-1, 82, 18, 63.0), (-2, 79, 10, 70.0), (-3, 60, 4, 90.0)]
        return {s: (Score(773, 53, 130, 40, *accepted), loss) for s, *accepted, loss in shifts}

    def bias(folder):
        return models.load_model(folder).settings.calibration["utterance"]["output"][-1][0]

    monkeypatch.setattr(Checker, "_tried", tried)
    monkeypatch.setattr(selection, "REJECTED_SHARES", (0.15,))
    after = adapt(log, "--dev", dev)["after"]
    assert (after["accepted_right"], after["accepted_wrong"]) == (79, 10)
    assert bias(tmp_path / "out") == pytest.approx(bias(base) - 2)


def test_the_rounds_stop_when_the_error_rises(adapt, log, dev, monkeypatch):
    errors = iter([3, 0, 1])
    monkeypatch.setattr(
        Checker, "confidence_shift", lambda *_: (0, Score(32, next(errors), 16, 0, 16, 0))
    )
    report = adapt(log, "--dev", dev)
    assert (len(report["rounds"]), report["after"]["word_errors"]) == (3, 0)


def test_an_interrupted_run_resumes_to_the_same_model(adapt, run, log, dev, tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "REJECTED_SHARES", (0.15, 0.45))
    whole = adapt(log, "--dev", dev, "--work", tmp_path / "other")
    expected, trained, train = contents(tmp_path / "out"), [], retraining.adapted_hmms
    shutil.rmtree(tmp_path / "out")

    def interrupting(*arguments):
        trained.append(arguments)
        if len(trained) == 2:
            raise KeyboardInterrupt
        return train(*arguments)

    monkeypatch.setattr(retraining, "adapted_hmms", interrupting)
    assert run(log, "--dev", dev).exit_code == 1
    resumed = run(log, "--dev", dev)
    assert "Encoding" not in resumed.stderr
    assert len(trained) == len(whole["rounds"])
    assert contents(tmp_path / "out") == expected


def test_bad_rows_are_named_and_development_audio_is_not_trained_on(adapt, dev, said, tmp_path):
    calls = write_calls(tmp_path / "calls", said, is_logged=False)
    (calls.parent / "0.wav").write_bytes(b"not audio")
    (calls.parent / "1.wav").write_bytes(sounds.wav(91))
    shutil.copy(dev.parent / "0.wav", calls.parent / "2.wav")
    (calls.parent / "3.wav").write_bytes(sounds.as_file(sounds.hiss(1, 0)))
    report = adapt(calls, "--dev", dev, "--mode", "supervised")
    assert (report["status"], report["recordings"]) == ("adapted", len(said) - 3)
    assert [error.split(": ")[0] for error in report["errors"]] == [f"{calls}:2", f"{calls}:3"]
    assert "limit of 90 s" in report["errors"][1]


def test_an_application_gives_its_rows_and_its_model(adapt, base, said, tmp_path):
    app = tmp_path / "paint"
    shutil.copytree(base, app / "voice")
    (app / "colours.abnf").write_text(LOOP_TEXT)
    (app / "app.yaml").write_text(
        "version: 1\nacoustic_model: voice\nslots:\n  colours:\n    type: colours.abnf\n"
    )
    write_calls(tmp_path / "log/a", said, False, RecognitionConfig(application="paint"))
    other = utterances(5, "en-US", 4)
    write_calls(tmp_path / "log/b", other, False, RecognitionConfig(application="bank"))
    report = adapt(tmp_path / "log", "--app", app, "--mode", "supervised", model=None)
    assert report["recordings"] + report["dev_recordings"] == len(said)
    assert json.loads((tmp_path / "out/model.json").read_text())["kind"] == "gmm"


def test_what_cannot_work_is_refused_with_its_cause(run, log, dev, tmp_path):
    (tmp_path / "empty").mkdir()
    plain = tmp_path / "plain.tsv"
    plain.write_text(f"path\ttext\n{dev.parent}/0.wav\t\n")
    for arguments, cause in [
        ([tmp_path / "empty"], "holds no manifest.tsv"),
        ([dev], "needs at least 20"),
        ([plain], "Give a --grammar, or an --app"),
        ([log, "--dev", next(log.rglob("*.tsv"))], "the recognizer's own"),
        ([log, "--dev", plain, "-g", "builtin:digits"], "has no words"),
        ([log, "--minutes", 5], "needs --mode partly-supervised"),
        ([log, "--work", plain / "work"], "cannot be written"),
    ]:
        done = run(*arguments)
        assert done.exit_code != 0
        assert cause in done.stderr


def test_the_word_bonus_moves_while_it_clearly_helps(adapt, base, said, tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "_MAX_BONUS", 2)
    monkeypatch.setattr(Checker, "score", lambda _, model: errors(model.load().settings.word_bonus))

    def errors(bonus):
        return Score(32, {0: 20, 1: 10, 2: 9}[bonus], 16, 0, 0, 0)

    calls = write_calls(tmp_path / "calls", said, is_logged=False)
    assert adapt(calls, "--mode", "supervised")["status"] == "adapted"
    before, after = (models.load_model(folder).settings for folder in (base, tmp_path / "out"))
    assert after.word_bonus == before.word_bonus + 1
    assert after.filler_log_prob < before.filler_log_prob


def test_a_neural_head_learns_a_phone_that_it_had_lost(adapt, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("trunkline.training.adaptation.head._MAX_EPOCHS", 2)
    files = models.model_files(models.DEFAULT_MODEL)
    tensors = models.head_tensors(files)
    for phone in ("R", "N", "EH", "AY"):
        tensors["output.bias"][1 + PHONES.index(phone)] -= 16
    models.save_model(tmp_path / "deaf", models.read_model(files).settings, tensors)
    calls = write_calls(tmp_path / "calls", utterances(33, "en-GB", 5), is_logged=False)
    report = adapt(calls, "--mode", "supervised", model=tmp_path / "deaf")
    assert report["status"] == "adapted"
    assert report["after"]["word_errors"] < report["before"]["word_errors"]
