import random

import numpy as np
import pytest

from tests.lm import reference_decoder
from trunkline.language.network import CALL, IMPORT, TAG, NetworkBuilder
from trunkline.lm import decoder, graph, topology

PHONES = ["A", "B", "C"]
CTC = topology.ctc([0.5, 0.0, 0.25])
TWO_STATE_HMM = topology.Topology(
    column=np.arange(8, dtype=np.int32).reshape(4, 2),
    bonus=np.zeros(4, np.float32),
    transition=np.array([[-0.7, -0.6], [-np.inf, -0.4]], np.float32),
    leave=np.array([-np.inf, -1.1], np.float32),
    needs_change=np.array([False, False]),
    voiced=np.array([True, True]),
)
SPELLED = {"a": [("A",)], "b": [("B",)], "c": [("C",)]}


def random_network(rng):
    """Cycles, empty rules, and left, right and mutual recursion all come up."""
    lexicon = {
        word: [tuple(rng.choices(PHONES, k=rng.randint(1, 2))) for _ in range(rng.randint(1, 2))]
        for word in "xyz"
    }
    builder = NetworkBuilder()
    rules = [builder.rule() for _ in range(rng.randint(1, 3))]
    for start, end in builder.rules:
        inner = [builder.state() for _ in range(rng.randint(0, 2))]
        builder.word(start, rng.choice([*inner, end]), rng.choice("xyz"), -rng.random())
        for _ in range(rng.randint(2, 5)):
            source, target = rng.choice([start, *inner]), rng.choice([start, *inner, end, end])
            kind, log_prob = rng.random(), -2 * rng.random()
            if kind < 0.45:
                builder.word(source, target, rng.choice("xyz"), log_prob)
            elif kind < 0.8:
                builder.arc(source, target, CALL, rng.choice(rules), log_prob)
            else:
                builder.arc(source, target, rng.choice([0, TAG]), 0, log_prob)
    return builder.build(lexicon)


def word_loop(words="abc"):
    builder = NetworkBuilder()
    start, end = builder.rules[builder.rule()]
    for word in words:
        builder.word(start, start, word, -1.0)
    builder.arc(start, end)
    return builder.build(SPELLED)


def spikes(frames):
    """Scores in which each character's unit is far ahead; `-` is the blank."""
    scores = np.full((len(frames), 4), -12, np.float32)
    scores[np.arange(len(frames)), ["-ABC".index(frame) for frame in frames]] = 0
    return scores


def run(network, scores, shape=CTC, **options):
    linked = graph.link_one(graph.expand(network, PHONES), len(PHONES))
    return decoder.decode(scores, linked, shape, decoder.SearchOptions(**options)).paths


def text(path):
    return tuple(word.spoken.word for word in path.words)


@pytest.mark.parametrize("shape", [CTC, TWO_STATE_HMM], ids=["ctc", "hmm"])
@pytest.mark.parametrize("seed", range(120))
def test_n_best_equals_the_exhaustive_decoder(seed, shape):
    rng = random.Random(seed)
    network = random_network(rng)
    scores = -4 * np.random.default_rng(seed).random((rng.randint(1, 5), 8)).astype(np.float32)
    expected = reference_decoder.decode(network, PHONES, scores, shape, 0.7, -0.3)

    paths = run(network, scores, shape, n_best=5, beam=1e9, language_weight=0.7, word_bonus=-0.3)

    assert [p.score for p in paths] == pytest.approx([e[0] for e in expected[:5]], abs=1e-4)
    assert len({text(path) for path in paths}) == len(paths)
    by_words = {words: (acoustic, language) for _, acoustic, language, words in expected}
    for path in paths:
        assert (path.acoustic_score, path.language_score) == pytest.approx(
            by_words[text(path)], abs=1e-4
        )


def test_repeated_words_do_not_collapse_and_get_their_own_times():
    best = run(word_loop(), spikes("--AA-A---B"))[0]
    assert [(w.spoken.word, w.start_frame, w.end_frame) for w in best.words] == [
        ("a", 2, 4),
        ("a", 5, 6),
        ("b", 9, 10),
    ]


def test_the_beam_widens_when_no_path_reaches_the_end():
    builder = NetworkBuilder()
    start, end = builder.rules[builder.rule()]
    builder.word(start, end, "abc")
    network = builder.build({"abc": [("A", "B", "C")]})
    assert run(network, spikes("A----"), beam=10, widenings=0) == []
    assert text(run(network, spikes("A----"), beam=10)[0]) == ("abc",)


def test_a_long_utterance_survives_the_collection_of_traces(monkeypatch):
    monkeypatch.setattr(decoder, "_TRACES", 4096)
    said = random.Random(0).choices("ABC", k=1000)
    best = run(word_loop(), spikes("-".join(said)), n_best=7)[0]
    assert text(best) == tuple(letter.lower() for letter in said)


def test_an_imported_network_is_swapped_without_expanding_its_caller_again():
    builder = NetworkBuilder()
    start, end = builder.rules[builder.rule()]
    middle = builder.state()
    builder.word(start, middle, "a")
    builder.arc(middle, end, IMPORT, builder.import_label("slot"))
    caller = graph.expand(builder.build(SPELLED), PHONES)
    for word in "bc":
        builder = NetworkBuilder()
        builder.word(*builder.rules[builder.rule()], word)
        parts = {"main": caller, "list": graph.expand(builder.build(SPELLED), PHONES)}
        linked = graph.link([("main", 0.0)], parts, {"main": {"slot": ("list", 0)}}, len(PHONES))
        paths = decoder.decode(spikes("A-B"), linked, CTC, decoder.SearchOptions()).paths
        assert text(paths[0]) == ("a", word)
