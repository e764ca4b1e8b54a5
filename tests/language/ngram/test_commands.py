import json
import subprocess

import pytest

from testkit.processes import COMMAND, trunkline
from tests.cli.test_commands import run
from trunkline.language.ngram.arpa import arpa_bytes, read_arpa
from trunkline.language.ngram.estimation import train

TEXT = "to boston\nfly to denver\n\nfly to são paulo\n"
MODEL = train([line.split() for line in TEXT.split("\n") if line])


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.arpa").write_bytes(arpa_bytes(MODEL))
    return tmp_path / "m.arpa"


def test_train_reads_any_saved_form_and_mix_fits_weights(tmp_path, model):
    text, other, mixed = (tmp_path / name for name in ("text.txt", "other.arpa", "mixed.arpa.gz"))
    text.write_bytes(TEXT.replace("ã", "a\u0303").replace("\n", "\r\n").encode("utf-16"))
    assert run("lm", "train", text, "--out", other)[1][0]["ngram_counts"] == [9, 10, 8]
    assert other.read_bytes() == model.read_bytes()
    other.write_bytes(arpa_bytes(train([["my", "balance"]])))
    status, [record], _ = run("lm", "mix", model, other, "--held-out", text, "--out", mixed)
    assert (status, record["weights"]) == (0, pytest.approx([1, 0], abs=0.01))
    assert "balance" in read_arpa(mixed.read_bytes(), "m").words


def test_an_empty_text_leaves_the_old_model(tmp_path, model):
    (tmp_path / "empty.txt").write_text("\n")
    status, _, errors = run("lm", "train", tmp_path / "empty.txt", "--out", model)
    assert (status, model.read_bytes()) == (1, arpa_bytes(MODEL))
    assert "empty.txt: has no text" in errors


def test_a_server_scores_alike_and_a_bad_line_does_not_stop_the_rest(model, server):
    lines = b"fly to rome\n\xff\n\nto boston\n"
    status, records, errors = run("lm", "score", model, input=lines)
    assert (status, [r["oov_count"] for r in records]) == (1, [1, None, 0, 0])
    assert records[3]["log10"] == pytest.approx(MODEL.score_sentences([["to", "boston"]])[0].log10)
    assert errors.startswith("line 2: this is not valid UTF-8")
    assert run("lm", "score", model, "--server", server.address, input=lines)[1] == records


def test_a_person_gets_the_perplexity(model):
    done = trunkline("lm", "score", model, input=b"to boston\n", capture_output=True)
    assert done.stdout.decode().endswith(f"perplexity {MODEL.perplexity([['to', 'boston']]):.2f}\n")


def test_each_line_of_a_pipe_is_answered_at_once_and_a_closed_pipe_ends_quietly(model):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "lm", "score", model, "--json"], text=True, **pipes) as child:
        for text in ("to boston", "fly"):
            print(text, file=child.stdin, flush=True)
            assert json.loads(child.stdout.readline())["text"] == text
        child.stdout.close()
        print("more", file=child.stdin, flush=True)
        assert child.stderr.read() == ""
