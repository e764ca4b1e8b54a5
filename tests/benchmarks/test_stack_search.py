import math

import numpy as np
import pytest

from benchmarks.baselines import lattice
from benchmarks.baselines.stack_search import Predictor, stack_search
from tests.lm.test_decoder import CTC, PHONES, spikes, text, word_loop
from trunkline.language.understanding.tina import Tree, train_tina
from trunkline.lm import decoder, graph
from trunkline.runtime.files.bundle import Bundle

LOOP = graph.link_one(graph.expand(word_loop(), PHONES), len(PHONES))


def searched(scores, sentences, share, options):
    trained = train_tina(Tree("sentence", each.split()) for each in sentences)
    parses = Predictor.load(Bundle("parser", trained.files())).sentence("")
    ends = lattice.search(scores, LOOP, CTC, options)
    words = lattice.word_lattice(ends, scores, dict(zip(PHONES, CTC.bonus, strict=False)), options)
    return stack_search(words, parses, share, options)


@pytest.mark.parametrize("seed", range(5))
def test_with_no_share_for_the_parser_it_finds_the_beam_searchs_list(seed):
    scores = np.random.default_rng(seed).normal(-3, 2, (8, 4)).astype(np.float32)
    options = decoder.SearchOptions(4, language_weight=1.4, word_bonus=0.5)
    every_pair = [f"{one} {other}" for one in "abc" for other in "abc"]
    found = searched(scores, every_pair, 0, options)
    wanted = decoder.decode(scores, LOOP, CTC, options).paths
    assert list(map(text, found)) == list(map(text, wanted))
    for name in "score", "acoustic_score", "language_score":
        values = [getattr(path, name) for path in wanted]
        assert [getattr(path, name) for path in found] == pytest.approx(values, abs=1e-4)


def test_the_parser_finds_a_sentence_that_the_n_best_list_lacks():
    scores, options = spikes("A-A-A-A"), decoder.SearchOptions(4)
    scores[::2, 2] = -1
    assert ("b",) * 4 not in map(text, decoder.decode(scores, LOOP, CTC, options).paths)
    best = searched(scores, ["b b", "b c"], 1, options)[0]
    assert text(best) == ("b",) * 4
    # "b" is first for certain, and then "b", "c" and the end each have a third.
    assert best.language_score == pytest.approx(4 * math.log(1 / 3))
