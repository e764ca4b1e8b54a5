"""An Italian model, trained on a little synthetic speech, through every kind of call."""

import json
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest
import safetensors.numpy

from testkit import sounds
from testkit.grammars import YES_NO
from testkit.processes import Server, trunkline
from trunkline.acoustic.model import load_model
from trunkline.lm.service import LmService
from trunkline.runtime.errors import ModelError
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Grammar, InvalidRequestError

WORDS = ["rosso", "verde", "giallo", "città", "luna", "mare", "sette", "cinque"]
LOOP = Grammar.from_content(
    "#ABNF 1.0;\nlanguage it-IT; root $a; $a = (rosso | verde | giallo | città | luna | 7)<1->;"
)
# Fewer trials than usual keep this quick, and the GMM must train where PyTorch is not installed.
TRAIN = """
import sys
sys.modules["torch"] = None
from trunkline.cli.main import run
from trunkline.training.gmm import tuning
tuning._LIST_SIZES, tuning._TUNING_TRIALS = (30,), 10
run()
"""


def say(word):
    return sounds.say(word, "it-IT")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder, rng, rows = tmp_path_factory.mktemp("it"), random.Random(0), ["path\ttext"]
    for number in range(96):
        words = rng.sample(WORDS, rng.randint(1, 2))
        parts = [part for word in words for part in (say(word), rng.uniform(0.01, 0.3))]
        (folder / f"{number}.wav").write_bytes(sounds.wav(0.2, *parts))
        rows.append(f"{number}.wav\t{' '.join(words).capitalize()}.")
    (folder / "m.tsv").write_text("\n".join(rows), encoding="utf-8")
    flags = ["--kind", "gmm", "--language", "it", "--gaussians", "2", "--min-occupancy", "40"]
    command = ["acoustic", "train", folder / "m.tsv", "--out", folder / "model", *flags]
    subprocess.run([sys.executable, "-c", TRAIN, *command], check=True)
    return folder / "model"


@pytest.fixture(scope="module")
def client(model):
    return LocalClient(Services(model))


def test_words_are_recognized_at_their_times_with_pauses_between(client):
    audio = sounds.wav(0.5, say("città"), 1.0, say("sette"), say("luna"), 0.3)
    result = client.recognize(audio, LOOP)
    assert result.text == "città 7 luna"
    second = 1.5 + len(say("città")) / sounds.RATE
    assert [word.start for word in result.words[:2]] == pytest.approx([0.5, second], abs=0.1)
    assert result.words[0].end == pytest.approx(second - 1, abs=0.1)


def test_a_among_letters_is_not_given_its_english_name(client):
    letters = Grammar.from_content("#ABNF 1.0;\nlanguage it; root $a; $a = a | b | c | luna;")
    assert client.recognize(sounds.wav(say("luna")), letters, threshold=0).text == "luna"


def test_other_words_and_noise_are_rejected(client):
    menu = Grammar.from_phrases(["rosso", "verde"])
    sure, *others = (
        client.recognize(sounds.wav(0.2, sound, 0.2), menu)
        for sound in (say("verde"), say("cinque"), say("buongiorno a tutti"), sounds.cough())
    )
    assert sure.text == "verde"
    assert [other.match for other in others] == [None] * 3


def test_a_stream_heard_in_pieces_is_the_same_through_a_separate_service(model, client):
    words = ["rosso", "giallo", "luna", "verde"]
    audio = sounds.pcm(0.5, *(part for word in words for part in (say(word), 0.4)), 2)
    with Server("acoustic", "--model", model) as acoustic:
        services = Services(addresses={"acoustic": acoustic.address})
        with services.connected():
            here, there = (
                list(each.stream(sounds.chunks(audio), LOOP, encoding="pcm16"))
                for each in (client, LocalClient(services))
            )
    assert here == there
    assert here[-1].result.text == " ".join(words)


def test_the_gateway_follows_a_replaced_model_and_a_restarted_lm(model):
    services = Services()
    client = LocalClient(services)
    assert client.recognize(sounds.wav("yes"), YES_NO).text == "yes"
    services.acoustic = Services(model).acoustic
    assert client.recognize(sounds.wav(say("luna")), LOOP).text == "luna"
    services.put("lm", LmService(services.settings.grammars))
    assert client.recognize(sounds.wav(say("luna")), LOOP).text == "luna"


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        (YES_NO, 'the acoustic model is for "it"'),
        (Grammar.from_phrases(["luna", "да"]), 'no spelling rule for "д"'),
    ],
)
def test_a_grammar_that_the_language_cannot_say_is_refused(client, grammar, message):
    with pytest.raises(InvalidRequestError, match=message):
        client.recognize(sounds.wav(say("luna")), grammar)


@pytest.mark.parametrize(
    ("file", "array", "change"),
    [
        ("mixtures", "variances", lambda a: -a),
        ("mixtures", "means", lambda a: a * np.nan),
        ("mixtures", "sizes", lambda a: a[:-1]),
        ("mixtures", "stay", np.ones_like),
        ("tying", "states", lambda a: a + 1),
        ("tying", "states", lambda a: -a),
    ],
)
def test_damaged_arrays_are_refused(model, tmp_path, file, array, change):
    path = shutil.copytree(model, tmp_path / "m") / f"{file}.safetensors"
    arrays = safetensors.numpy.load_file(path)
    safetensors.numpy.save_file(arrays | {array: change(arrays[array])}, path)
    with pytest.raises(ModelError, match="damaged"):
        load_model(path.parent)


@pytest.mark.parametrize(
    "change", [{"rules": [["a", ["?"], [], []]]}, {"words": 3}, {"phones": []}]
)
def test_a_damaged_language_is_refused(model, tmp_path, change):
    path = shutil.copytree(model, tmp_path / "m") / "language.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ModelError, match=r"language\.json: is damaged"):
        load_model(path.parent)


def test_an_option_of_the_other_kind_is_refused(model, tmp_path):
    command = ["acoustic", "train", model.parent / "m.tsv", "--out", tmp_path, "--language", "it"]
    done = trunkline(*command, capture_output=True, text=True)
    assert done.returncode
    assert "--language needs --kind gmm" in done.stderr
