import dataclasses
import json
import math

import numpy as np
import pytest
import safetensors.numpy

from testkit import sounds
from trunkline.application.catalog import Catalog
from trunkline.application.definition import read_application
from trunkline.audio.signal import Signal
from trunkline.language.network import CALL, WORD
from trunkline.language.ngram.arpa import arpa_bytes
from trunkline.language.ngram.estimation import train
from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.lm import graphs, phonetics
from trunkline.lm.free_speech import LanguageModel
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.language import phrases
from trunkline.training.language.recipe import Methods, train_language_model
from trunkline.training.language.tokens import Tokenizer, View
from trunkline_client._proto.config_pb2 import RecognitionConfig

DEFINITION = """version: 1
slots:
  place: [city.tsv, pairs.tsv]
  date: builtin:date
  time: builtin:time
language_model:
  classes: state.txt
  compounds: pairs.tsv
"""
FILES = {
    "app.yaml": DEFINITION,
    "city.tsv": "Dallas\tDFW\t100\nDuluth\tDLH\t1\nAustin\tAUS\t20\nNew York\tJFK\t90\nNYC\tJFK\t5",
    "state.txt": "Texas\nMinnesota",
    "pairs.tsv": "Dallas Texas\tDFW\t100\nDuluth Minnesota\tDLH\t1\nAustin Texas\tAUS\t20",
}


def application(**changed):
    return read_application(Bundle("trips", {n: t.encode() for n, t in (FILES | changed).items()}))


def sentence(marked, state=""):
    """As in "fly to|place:new york|today"."""
    words, spans = [], []
    for part in marked.split("|"):
        label, _, said = part.rpartition(":")
        if label:
            spans.append(Span(label, len(words), len(words) + len(said.split())))
        words += said.split()
    return Sentence(tuple(words), "book", tuple(spans), state)


CORPUS = 5 * [
    sentence("fly to|place:austin texas", "start"),
    sentence("fly to|place:austin|on|date:may fourth", "start"),
    sentence("a flight at|time:eight thirty", "start"),
    sentence("fly to|place:new york|date:tomorrow", "start"),
    sentence("two", "time"),
    sentence("to", "place"),
]


def log_prob(model, said, state=""):
    """The best path's, by a plain search of the network."""
    network, words = model.network, said.split()
    weights = model.state_log_probs.get(state, network.log_prob)
    known = {}

    def ends(node, end, at):
        if (node, at) not in known:
            found = known[node, at] = {at: 0.0} if node == end else {}
            for a in range(network.first_arc[node], network.first_arc[node + 1]):
                kind, label = network.kind[a], network.label[a]
                if kind == WORD:
                    steps = {at + 1: 0.0} if words[at : at + 1] == [network.words[label]] else {}
                else:
                    steps = ends(*network.rules[label], at) if kind == CALL else {at: 0.0}
                for middle, gain in list(steps.items()):
                    if network.target[a] != node or middle > at:
                        for last, rest in list(ends(network.target[a], end, middle).items()):
                            found[last] = max(found.get(last, -math.inf), weights[a] + gain + rest)
        return known[node, at]

    return ends(*network.rules[0], 0).get(len(words), -math.inf)


def trained(**methods):
    return train_language_model(application(), CORPUS, Methods(**methods))


@pytest.fixture(scope="module")
def model():
    return LanguageModel.load(Bundle("model", trained().files()))


def test_a_class_lends_an_unseen_city_the_contexts_of_the_others(model):
    words_only = trained(classes=False, compounds=False, grammars=False)
    assert log_prob(model, "fly to dallas") > log_prob(words_only, "fly to dallas") + 2
    assert log_prob(words_only, "fly to dallas") > -math.inf


def test_weights_within_a_class_follow_the_list(model):
    even = trained(weights=False)
    assert log_prob(even, "fly to dallas") == pytest.approx(log_prob(even, "fly to duluth"))
    assert log_prob(model, "fly to dallas") > log_prob(model, "fly to duluth") + 1


def test_dallas_minnesota_loses_to_duluth_minnesota_only_with_compounds(model):
    wrong, right = "fly to dallas minnesota", "fly to duluth minnesota"
    without = trained(compounds=False)
    assert log_prob(without, wrong) > log_prob(without, right)
    assert -math.inf < log_prob(model, wrong) < log_prob(model, right)


def test_an_embedded_grammar_hears_wordings_that_no_example_has(model):
    said = "a flight at a quarter past nine"
    assert log_prob(model, said) > -25
    assert log_prob(trained(grammars=False), said) == -math.inf


def test_the_corpus_trains_the_weights_inside_a_grammar():
    def lead_of_noon(corpus):
        model = train_language_model(application(), corpus, Methods())
        return log_prob(model, "a flight at noon") - log_prob(model, "a flight at midnight")

    assert lead_of_noon(CORPUS + 9 * [sentence("by|time:twelve noon")]) > lead_of_noon(CORPUS) + 0.5


def test_numbers_take_their_roles_as_in_luo_and_franz():
    def tokens(marked):
        return " ".join(Tokenizer(application()).tokens(sentence(marked), View(numbers=True)))

    assert (
        tokens("another one|time:before one p.m.|on|date:october one")
        == "another one before @TIMEHOUR p.m. on [month] @DATECAR"
    )
    assert (
        tokens("time:from eight thirty to eleven forty five")
        == "from @TIMEHOUR @TIMEMIN to @TIMEHOUR @TIMEMIN"
    )
    assert tokens("date:june twenty first two thousand one") == "[month] @DATEORD @DATEYEAR"
    assert tokens("date:in two weeks") == "in two weeks"


def test_phrases_join_words_that_predict_each_other_and_not_those_that_are_only_common():
    sentences = 40 * [["round", "trip", "to", "to"], ["to", "a", "to", "to", "[city]"], ["to"] * 2]
    joined = phrases.with_phrases(sentences, lambda token: token[0].isalpha())
    assert joined[0][0].startswith("round+trip")
    assert joined[1][-1] == "[city]"
    assert joined[2] == ["to", "to"]


def test_no_token_or_tag_is_a_word_of_the_network(model):
    assert not [word for word in model.network.words if set(word) & set("@[<+")]


def test_a_word_in_capitals_may_be_spelled_out(model):
    assert ("EH", "N", "W", "AY", "S", "IY") in model.network.pronunciations["nyc"]


def test_an_arpa_model_is_mixed_in():
    general = arpa_bytes(train([["GOOD", "MORNING"]])).decode()
    mixed = application(
        **{"app.yaml": DEFINITION + "  mix: {file: g.arpa, weight: 0.2}", "g.arpa": general}
    )
    assert log_prob(train_language_model(mixed, CORPUS), "good morning fly to dallas") > -30


def test_a_word_that_cannot_be_said_is_left_out_of_examples_and_refused_in_a_list():
    model = train_language_model(application(), [*CORPUS, sentence("fly to 東京")])
    assert "東京" not in model.network.words
    with pytest.raises(InputError, match=r"東京.*cannot be said"):
        train_language_model(application(**{"city.tsv": "東京"}), CORPUS)


def test_the_state_settles_a_homophone_and_costs_no_expansion(services, model, monkeypatch):
    files = {f"model/{name}": data for name, data in model.files().items()}
    app = read_application(Bundle("trips", {**application().bundle.files, **files}))
    pipeline = services.pipeline
    config = pipeline.configure(RecognitionConfig(application="travel"))
    scores = pipeline.score_speech(Signal(sounds.line(0.2, "two", 0.2), sounds.RATE))

    def heard(state):
        decoded = pipeline.decode(scores, dataclasses.replace(config, application=app, state=state))
        return [word.text for word in decoded.free_paths[0].words]

    assert heard("time") == ["two"]
    monkeypatch.setattr(phonetics, "expand", None)
    monkeypatch.setattr(graphs, "link", None)
    assert heard("place") == ["to"]


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_model_is_refused_before_the_search_sees_it(model, seed):
    rng, files = np.random.default_rng(seed), model.files()
    arrays = {k: v.copy() for k, v in safetensors.numpy.load(files["language.safetensors"]).items()}
    name = sorted(arrays)[seed % len(arrays)]
    if seed % 3:
        arrays[name].flat[rng.integers(arrays[name].size)] = (
            99 if name == "kind" else 60000 * 2 ** (name != "log_probs")
        )
    else:
        arrays[name] = arrays[name][..., :-1].copy()
    files["language.safetensors"] = safetensors.numpy.save(arrays)
    with pytest.raises(ModelError, match=r"m/language\.safetensors: is damaged"):
        LanguageModel.load(Bundle("m", files))


def test_a_newer_model_is_refused():
    files = dict(Catalog().get("travel").model.files)
    files["language.json"] = json.dumps({"version": 2}).encode()
    with pytest.raises(ModelError, match="Upgrade Trunkline"):
        LanguageModel.load(Bundle("m", files))
