import itertools
import json
import random

import numpy as np
import pytest
import safetensors.numpy

from tests.buses import TODAY, write_application
from trunkline.application.values import Values
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.language.understanding.shallow.chain import Chain, allowed_steps, spans_of, tag_set
from trunkline.language.understanding.shallow.parser import MAX_WORDS, ShallowParser
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.examples.reading import read_examples
from trunkline.training.parser.application import train_parser
from trunkline.training.parser.recipe import train_shallow_parser


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("buses")


@pytest.fixture(scope="module")
def application(folder):
    return write_application(folder)


@pytest.fixture(scope="module")
def parser(folder, application):
    return train_parser(application, read_examples(folder, application))


@pytest.fixture
def understood(parser, application):
    def meaning(text, state=""):
        [parse] = parser.parse_all([text.split() if "<" in text else spoken_words(text)], state)
        return Values(application).interpretation(parse.sentence, TODAY)

    return meaning


@pytest.mark.parametrize(
    ("state", "text", "slots"),
    [
        ("origin", "Boston", {"origin": "BOS"}),
        ("destination", "Boston", {"destination": "BOS"}),
        ("origin", "to Boston", {"destination": "BOS"}),
        ("destination", "from Boston", {"origin": "BOS"}),
        ("seats", "two", {"seats": 2}),
        ("time", "two", {"time": "02:00?"}),
        ("date", "Friday", {"date": "2027-05-07"}),
        ("bought", "Friday", {"bought": "2027-04-30"}),
        ("deck", "upper deck please", {"deck": "upper"}),
        ("origin", "Portland in Maine", {"origin": "PWM"}),
        ("", "a bus from Duluth to Walla Walla", {"origin": "DLH", "destination": "ALW"}),
        (
            "",
            "uh I need to get to uh Denver on May fourth",
            {"destination": "DEN", "date": "2027-05-04"},
        ),
        ("", "want bus from <unk> to denver", {"origin": {"unknown": ""}, "destination": "DEN"}),
        ("", "i <unk> bus from boston to denver", {"origin": "BOS", "destination": "DEN"}),
        (
            "destination",
            "no, Las Vegas, not Los Angeles",
            {"destination": "LAS", "not": {"destination": "LAX"}},
        ),
    ],
)
def test_slots_follow_the_words_the_state_and_the_lists(understood, state, text, slots):
    found = understood(text, state)
    assert found.pop("intent") != "other"
    assert found == slots


@pytest.mark.parametrize(
    ("text", "intent"),
    [
        ("refund please", "refund"),
        ("yeah that is right", "yes"),
        ("uh huh", "yes"),
        ("uh uh", "no"),
        ("no that is not it", "no"),
        ("let me talk to somebody", "agent"),
        ("please say that once more", "repeat"),
        ("I'd like to start again", "restart"),
        ("could we go back", "back"),
        ("okay thanks goodbye", "goodbye"),
        ("um help me please", "help"),
    ],
)
def test_intents_are_understood_in_any_state(understood, text, intent):
    assert {understood(text, state)["intent"] for state in ("", "date", "confirm")} == {intent}


@pytest.mark.parametrize(
    "text",
    [
        "I want to buy a lawnmower",
        "can I get a sandwich",
        "what is the weather in Boston",
        "what is the population of China",
        "my grandmother makes wonderful soup",
        "I need to pay my bill",
        "hang on",
        "<unk> <unk>",
        "uh",
        "",
    ],
)
def test_off_topic_text_is_no_guessed_intent(understood, text):
    assert understood(text) == understood(text, "origin") == {"intent": "other"}


def test_a_saved_parser_gives_the_same_parses_alone_or_in_a_list(parser):
    rng, words = random.Random(0), ["to", "from", "boston", "uh", "two", "<unk>", "", "é", "no"]
    lists = [rng.choices(words, k=rng.randrange(12)) for _ in range(40)]
    loaded = ShallowParser.load(Bundle("model", parser.files()))
    for each, parse in zip(lists, loaded.parse_all(lists, "origin"), strict=True):
        [alone] = parser.parse_all([each], "origin")
        assert alone.sentence == parse.sentence
        assert alone.probability == pytest.approx(parse.probability)
        assert (
            parse.probability <= min([parse.intent_probability, *parse.span_probabilities]) + 1e-9
        )


@pytest.mark.parametrize("seed", range(10))
def test_the_search_agrees_with_listing_every_path(seed):
    rng, tags = np.random.default_rng(seed), tag_set(["a", "b"])
    transitions, scores = rng.normal(size=(6, 5)).astype(np.float32), rng.normal(size=(4, 5)) * 2
    steps = np.exp(transitions) * allowed_steps(5)
    odds = {
        spans_of([tags[tag] for tag in path]): weight
        for path in itertools.product(range(5), repeat=4)
        if (weight := (steps[[5, *path[:-1]], path] * np.exp(scores[range(4), path])).prod())
    }
    [found], total = Chain(["a", "b"], transitions).best_paths(scores, [4]), sum(odds.values())
    assert found.spans == max(odds, key=odds.get)
    assert found.probability == pytest.approx(odds[found.spans] / total, rel=1e-4)
    shares = [sum(w for spans, w in odds.items() if span in spans) / total for span in found.spans]
    assert found.span_probabilities == pytest.approx(shares, rel=1e-4)


def test_training_twice_gives_the_same_files():
    sentences = [Sentence(("to", "rome"), "go", (Span("city", 1, 2),)), Sentence(("hi",), "greet")]
    assert train_shallow_parser(sentences).files() == train_shallow_parser(sentences).files()


def test_a_damaged_model_is_a_model_error(parser):
    files = parser.files()
    described, arrays = (
        json.loads(files["parser.json"]),
        Bundle("", files).arrays("parser.safetensors"),
    )
    damaged = [{"parser.safetensors": files["parser.safetensors"][:-9]}]
    for key, value in itertools.product(described, (None, [], [3], ["a"])):
        damaged.append({"parser.json": json.dumps(described | {key: value}).encode()})
    for name in arrays.keys() - {"words"}:
        for value in (arrays[name][1:], np.array(1.5)):
            damaged.append({"parser.safetensors": safetensors.numpy.save(arrays | {name: value})})
    for change in damaged:
        with pytest.raises(ModelError, match=r"^model/parser\."):
            ShallowParser.load(Bundle("model", files | change))


def test_limits(parser):
    with pytest.raises(InputError, match="limit of 2,000 words"):
        parser.parse_all([["a"] * (MAX_WORDS + 1)])
    with pytest.raises(InputError, match="1,001 intents, past the limit"):
        train_shallow_parser([Sentence(("a",), str(number)) for number in range(1001)])


def test_labels_are_learned_when_there_are_too_many_to_search_them_all():
    def said(number, value):
        return Sentence((f"cue{number}x", value), "set", (Span(f"slot{number}", 1, 2),))

    parser = train_shallow_parser([said(n, value) for n in range(90) for value in ("red", "big")])
    wanted = [said(number, "new") for number in range(90)]
    assert [parse.sentence for parse in parser.parse_all([s.words for s in wanted])] == wanted
