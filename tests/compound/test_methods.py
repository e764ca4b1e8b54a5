import itertools
import math
import random

import numpy as np
import pytest

from trunkline.compound.joining import join_texts
from trunkline.compound.model import METHODS
from trunkline.compound.particles import particles_of
from trunkline.compound.storage import ARRAYS_FILE, SETTINGS_FILE, load_model, model_files
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.compound.corpus import Marked
from trunkline.training.compound.recipe import train_compound_model

LETTERS = ["a", "b", "c", "d"]


@pytest.fixture(scope="module")
def model():
    rng = random.Random(0)
    sentences = [rng.choices(LETTERS, k=rng.randint(1, 6)) for _ in range(40)]
    marked = [
        Marked(words, [False] + [word != "d" and rng.random() < 0.4 for word in words[:-1]])
        for words in sentences
    ]
    return train_compound_model(marked, "corpus")


def hidden_event_score(model, sentence):
    return model.hidden_event.trigram.score_sentences([sentence.text().split()])[0].log10


def spies_score(model, sentence):
    """The equation of section 3.1, term by term."""
    spies, ids, words = model.spies, model.spies.tails.word_ids, []
    for token, joins in zip(*sentence, strict=True):
        words[-1].append(token) if joins else words.append([token])
    total = spies.tails.score_sentences([[word[-1] for word in words]])[0].log10
    for *heads, tail in (word for word in words if len(word) > 1):
        if not (
            all(spies.head_counts[ids[head]] for head in heads) and spies.tail_counts[ids[tail]]
        ):
            return -math.inf
        for before, head in itertools.pairwise(["<s>", *heads]):
            total += spies.heads.score((ids[before],), head)[0]
        total += spies.last_heads.score((ids[tail],), heads[-1])[0]
        total -= math.log10(spies.head_counts[ids[heads[-1]]] / spies.head_counts.sum())
    return total


@pytest.mark.parametrize(
    ("method", "score"), [("hidden-event", hidden_event_score), ("spies", spies_score)]
)
def test_the_search_agrees_with_trying_every_way_to_join(model, method, score):
    rng = random.Random(1)
    sentences = [rng.choices(LETTERS, k=rng.randint(2, 6)) for _ in range(25)]
    decided, start = model.decide(particles_of(sentences), method), 0
    for words in sentences:
        ways = [[False, *way] for way in itertools.product([False, True], repeat=len(words) - 1)]
        probs = 10 ** np.array([score(model, Marked(words, way)) for way in ways])
        own = slice(start + 1, start + 1 + len(words))
        assert probs[ways.index(decided.joins[own].tolist())] == pytest.approx(probs.max())
        assert decided.probabilities[own] == pytest.approx(probs @ ways / probs.sum(), abs=1e-9)
        start += len(words) + 2


def test_the_classifier_joins_pairs_that_training_never_showed():
    rng = random.Random(0)

    def sentence():
        stems = ["".join(rng.choices(["ka", "lu", "mi", "so", "re", "tä"], k=5)) for _ in range(3)]
        endings = rng.choices(["is", "ne"], k=3)
        words = [stem + ending for stem, ending in zip(stems, endings, strict=True)]
        # Without some known words, a sentence is taken for another language's, and left alone.
        joins = [False] * 4 + [ending == "is" for ending in endings[:-1]]
        return Marked(["ja", "see", "on", *words], joins)

    model = train_compound_model([sentence() for _ in range(200)], "corpus")
    new = [sentence() for _ in range(50)]

    def right(method):
        joined = join_texts(model, [" ".join(each.tokens) for each in new], method)
        return sum(text.split() == s.words() for (text, _), s in zip(joined, new, strict=True))

    assert right(None) == right("classifier") >= 48
    assert right("hidden-event") < 25


def test_one_sentence_is_enough_to_train_on():
    model = train_compound_model([Marked(["Rahva", "muusika", "on"], [False, True, False])], "c")
    assert join_texts(model, ["rahva muusika on"])[0][0] == "rahvamuusika on"
    with pytest.raises(InputError, match="c: has no compounds marked"):
        train_compound_model([Marked(["rahva", "muusika"], [False, False])], "c")


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_model_gives_the_same_probabilities(model, method):
    loaded = load_model(Bundle("m", model_files(model)))
    [(_, before)], [(_, after)] = (join_texts(m, ["a b c d a a"], method) for m in (model, loaded))
    assert after == pytest.approx(before, abs=0.01)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (ARRAYS_FILE, lambda data: data[:-9], "is damaged"),
        (SETTINGS_FILE, lambda data: data[:-9], "is not valid JSON"),
        (SETTINGS_FILE, lambda data: data.replace(b"hidden", b"other"), '"method" must be'),
        (SETTINGS_FILE, lambda data: data.replace(b": 1,", b": 2,"), "has format version 2"),
    ],
)
def test_a_damaged_model_is_named(model, name, change, message):
    files = model_files(model)
    with pytest.raises(ModelError, match=f"m/{name}: {message}"):
        load_model(Bundle("m", files | {name: change(files[name])}))
