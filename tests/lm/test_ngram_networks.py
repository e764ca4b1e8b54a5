import math
import random

import numpy as np
import pytest

from testkit import grammars, sounds
from tests.lm.test_decoder import PHONES, SPELLED, run, spikes, text
from trunkline.language.grammar.ngram_network import NgramRule
from trunkline.language.network import EMPTY, NetworkBuilder
from trunkline.language.ngram.arpa import arpa_bytes
from trunkline.language.ngram.estimation import train
from trunkline.language.ngram.mixing import mix
from trunkline.lm import graph
from trunkline_client import Grammar, InvalidRequestError, Spotting


def corpus(rng, count=30):
    return [rng.choices("abc", [5, 2, 1], k=rng.randint(1, 6)) for _ in range(count)]


def as_network(model):
    builder = NetworkBuilder()
    rule = NgramRule(builder, builder.rule(), model, builder.word)
    return builder.build(SPELLED), rule, builder.placing()


def backing_off_only_when_needed(network, words):
    start, end = network.rules[0]
    state, total = next(network.arcs(start)).target, 0.0
    for word in [*words, None]:
        while True:
            arcs = {
                network.words[a.label] if a.kind != EMPTY else None if a.target == end else "": a
                for a in network.arcs(state)
            }
            arc = arcs.get(word) or arcs[""]
            state, total = arc.target, total + arc.log_prob
            if word in arcs:
                break
    return total


@pytest.mark.parametrize("seed", range(12))
def test_the_network_gives_the_models_probabilities(seed):
    rng = random.Random(seed)
    model = train(corpus(rng), order=1 + seed % 4, vocabulary="abc")
    network, _, _ = as_network(model)
    for words in corpus(rng, 5):
        expected = model.score_sentences([words])[0][0] * math.log(10)
        assert backing_off_only_when_needed(network, words) == pytest.approx(expected, abs=1e-3)
        best = run(network, 3 * spikes("-".join(words).upper()))[0]
        assert text(best) == tuple(words)
        assert best.language_score >= expected - 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_swapping_weights_equals_building_the_other_model(seed):
    sentences = corpus(random.Random(seed))
    base = train(sentences)
    state = mix([base, train(sentences[:4])], [0.5, 0.5])
    network, rule, placing = as_network(base)
    weights = rule.reweighted(network, placing, state).astype(np.float32)
    expansion = graph.expand(network, PHONES, other_log_probs=[weights])
    swapped = graph.link_one(expansion, 3).reweighted(expansion.other_log_probs[0])
    built = graph.link_one(graph.expand(as_network(state)[0], PHONES), 3)
    assert swapped.graph.log_prob == pytest.approx(built.graph.log_prob, abs=1e-5)
    assert swapped.graph.log_prob != pytest.approx(graph.link_one(expansion, 3).graph.log_prob)


def test_an_arpa_file_is_a_grammar_for_sentences_it_never_saw(local):
    seen = ["turn the lights on", "turn the radio off", "switch the heating on", "lights off"]
    model = Grammar.from_content(arpa_bytes(train([s.split() for s in seen])), name="home.arpa")
    said = "switch the lights off"
    assert local.recognize(sounds.wav(said), model).interpretation == said
    assert local.parse("radio on", model).text == "radio on"
    assert local.parse("open the door", model).status == "no_match"


def test_a_damaged_arpa_file_is_refused_with_its_line(refusal):
    content = arpa_bytes(train([["yes"]])).replace(b"\\2-grams:", b"\\2-grams:\nnonsense")
    assert refusal(Grammar.from_content(content, name="m.arpa")).startswith("m.arpa:1")


CITY = grammars.abnf(
    "public $city = Boston {out='BOS'} | Toulouse {out='TLS'};", "tag-format <semantics/1.0>;"
)
CALLS = [
    "I have nothing to lose",
    "what is there to lose",
    "a ticket for Boston",
    "fly me to Boston",
] * 3


@pytest.mark.parametrize("filler", ["class_bigrams", "class_trigrams"])
def test_a_class_filler_uses_context_to_tell_a_phrase_from_garbage(local, filler):
    grammar = CITY.with_options(spotting=Spotting(filler=filler, garbage=CALLS))

    def spotted(said):
        found = local.recognize(sounds.wav(said), grammar, threshold=0).interpretation
        return [phrase["value"] for phrase in found or []]

    assert spotted("a ticket for Toulouse") == ["TLS"]
    assert spotted("I have nothing to lose, fly me to Boston") == ["BOS"]
    assert spotted("purple elephants, fly me to Boston") == ["BOS"]


def test_a_class_filler_needs_sentences(local):
    with pytest.raises(InvalidRequestError, match="needs garbage text"):
        local.parse("Boston", CITY.with_options(spotting=Spotting(filler="class_bigrams")))
