import json
import shutil

import numpy as np
import pytest

from benchmarks import ngrams
from testkit.data import DATA
from trunkline.language.ngram.arpa import arpa_bytes, read_arpa
from trunkline.language.ngram.estimation import train

SAMPLES = DATA / "text/arpa-samples"


def load(name):
    return read_arpa((SAMPLES / name).read_bytes(), name)


def test_kenlms_expected_scores():
    model, scores, wanted = load("kenlm/test.arpa"), [], []
    for case in map(json.loads, (SAMPLES / "kenlm/expected.jsonl").read_text().splitlines()):
        state = ()
        for word in case["history"].split():
            _, state = model.score(state, word)
        scores.append(model.score(state, case["word"])[0])
        wanted.append(case["log10"])
    assert len(scores) == 20
    assert scores == pytest.approx(wanted, abs=1e-5)
    assert load("kenlm/test_nounk.arpa").score((), "not_found")[0] == -100


@pytest.mark.parametrize("name", ["100.lm.gz", "102.lm.gz", "turtle.lm"])
def test_other_tools_models_are_read_and_written_back(name):
    model = load(f"pocketsphinx/{name}")
    again = read_arpa(arpa_bytes(model), name)
    for n in (1, 2, 3):
        assert all(map(np.allclose, model.ngrams(n), again.ngrams(n)))


@pytest.mark.skipif(not shutil.which("irstlm"), reason="needs Debian's irstlm")
def test_perplexity_is_no_worse_than_irstlms():
    training, test = ngrams.corpus("atis")
    theirs = min(model.perplexity(test) for model in ngrams.irstlm_models(training).values())
    assert train(training).perplexity(test) <= theirs
