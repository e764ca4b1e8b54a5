import json
import random
import shutil

import numpy as np
import pytest

from testkit.grammars import YES_NO
from testkit.processes import trunkline
from testkit.sounds import wav
from trunkline.acoustic.head import Head
from trunkline.acoustic.model import DEFAULT_MODEL, load_model
from trunkline.runtime.errors import InputError, ModelError
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.acoustic.corpus import read_corpus
from trunkline_client import Grammar, InvalidRequestError

COLOURS = ["red", "green", "yellow", "purple"]


def write_corpus(folder, count, speakers):
    rng, rows = random.Random(0), ["path\tspeaker\ttext"]
    for number in range(count):
        text = " ".join(rng.choices(COLOURS, k=rng.randint(1, 2)))
        (folder / f"{number}.wav").write_bytes(wav(0.1, text, 0.1))
        rows.append(f"{number}.wav\t{number % speakers}\t{text.title()}. [noise]")
    (folder / "m.tsv").write_text("\n".join(rows))
    return folder / "m.tsv"


def test_the_served_head_equals_the_trained_one():
    torch = pytest.importorskip("torch")
    from trunkline.training.acoustic.head import HeadRecipe, Network

    network = Network(12, 5, HeadRecipe(width=8, blocks=2, epochs=1, dropout=0.1, batch_frames=1))
    frames = torch.randn(9, 12)
    expected = network(frames, torch.ones(9, 1)).detach().numpy()
    assert np.allclose(Head(network.tensors()).log_probs(frames.numpy()), expected, atol=1e-4)


def test_a_trained_model_recognizes_what_it_was_taught(tmp_path):
    pytest.importorskip("torch")
    arguments = [
        write_corpus(tmp_path, 40, 1),
        "--out",
        tmp_path / "model",
        "--copies",
        2,
        "--epochs",
        5,
        "--json",
    ]
    done = trunkline("acoustic", "train", *arguments, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["held_out_recordings"] == 5
    client = LocalClient(Services(tmp_path / "model"))
    assert [
        client.recognize(wav(colour), Grammar.from_phrases(COLOURS), threshold=0).text
        for colour in COLOURS
    ] == COLOURS


def test_no_speaker_is_on_both_sides_of_the_split(tmp_path):
    corpus = read_corpus([write_corpus(tmp_path, 48, 16)])
    held, trained = ({u.speaker for u in corpus if u.held_out == side} for side in (True, False))
    assert (len(held), held & trained) == (2, set())
    assert "[noise]" not in {word for utterance in corpus for word in utterance.words}


def test_a_corpus_that_cannot_work_is_refused_before_any_training(tmp_path):
    with pytest.raises(InputError, match="at least 16"):
        read_corpus([write_corpus(tmp_path, 3, 1)])
    (tmp_path / "1.wav").unlink()
    with pytest.raises(InputError, match=r"m\.tsv:3: .*1\.wav does not exist"):
        read_corpus([tmp_path / "m.tsv"])


def changed_model(tmp_path, **changes):
    folder = shutil.copytree(DEFAULT_MODEL, tmp_path / "model")
    (folder / "model.json").write_text(
        json.dumps(json.loads((folder / "model.json").read_text()) | changes)
    )
    return folder


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, "Upgrade"),
        ({"kind": "new"}, "Upgrade"),
        ({"phones": ["A"]}, "damaged"),
        ({"calibration": {}}, "damaged"),
    ],
)
def test_a_model_that_cannot_be_used_says_why(tmp_path, changes, cause):
    with pytest.raises(ModelError, match=cause):
        load_model(changed_model(tmp_path, **changes))


def test_a_head_refuses_the_frames_of_another_encoder(tmp_path):
    client = LocalClient(Services(changed_model(tmp_path, encoder_sha256="0")))
    with pytest.raises(InvalidRequestError, match="another encoder"):
        client.recognize(wav("yes"), YES_NO)
