import json
import math
import random
from fractions import Fraction

import pytest

from trunkline.application.definition import read_application
from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.language.understanding.tina import Tina, Tree, train_tina
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.parser.tina import tina_files

CLASSES = {"ART": ["the"], "ADJ": ["red"], "NOUN": ["bank"], "ADJUNCT": ["on main street"]}
TABLE_1 = {
    "ART NOUN": (1, Fraction(6, 25)),
    "ART ADJ NOUN": (2, Fraction(9, 25)),
    "ART ADJ NOUN ADJUNCT": (1, Fraction(6, 25)),
    "ART NOUN ADJUNCT": (1, Fraction(4, 25)),
}


def noun_phrase(rule):
    return Tree("NP", [Tree(name, CLASSES[name][0].split()) for name in rule.split()])


def words_of(tree):
    return [w for c in tree.children for w in ([c] if isinstance(c, str) else words_of(c))]


def trained(rules=TABLE_1, classes=CLASSES):
    trees = [noun_phrase(rule) for rule in rules for _ in range(TABLE_1[rule][0])]
    return train_tina(trees, classes)


@pytest.fixture(scope="module")
def files():
    definition = b"version: 1\nslots: {to: cities.txt, day: 'builtin:date'}"
    cities = b"Boston\nNew York\nNew Orleans\nSt. Paul"
    application = read_application(Bundle("app", {"app.yaml": definition, "cities.txt": cities}))
    sentences = [
        Sentence(("fly", "to", "boston"), "book", (Span("to", 2, 3),)),
        Sentence(
            ("go", "to", "new", "york", "on", "may", "first"),
            "book",
            (Span("to", 2, 4), Span("day", 5, 7)),
        ),
        Sentence(("not", "boston", "please"), "no", (Span("not:to", 1, 2),), "confirm"),
        *[Sentence(("yes",), "yes", state="confirm")] * 3,
        *[Sentence(("help", "me"), "help")] * 3,
    ]
    return tina_files(application, sentences)


@pytest.fixture(scope="module")
def robust(files):
    return Tina.load(Bundle("model", files))


@pytest.mark.parametrize("rule", TABLE_1)
def test_table_1_of_the_paper(rule):
    tree = noun_phrase(rule)
    parse = trained().parse(words_of(tree))
    assert math.exp(parse.log_prob) == pytest.approx(float(TABLE_1[rule][1]))
    assert parse.tree == tree


def test_a_rule_that_was_never_seen_is_made_from_its_sibling_pairs():
    tina = trained(list(TABLE_1)[:3])
    parse = tina.parse(words_of(noun_phrase("ART NOUN ADJUNCT")))
    assert math.exp(parse.log_prob) == pytest.approx(1 / 4 * 1 / 4)
    assert tina.parse(["red", "bank"]) is None


def test_each_member_of_a_class_has_an_equal_share():
    tina = trained(classes=CLASSES | {"NOUN": ["bank", "post", "post office", "inn"]})
    assert tina.next_words(["the"]) == pytest.approx(
        {"red": 0.6, "post": 0.2, "bank": 0.1, "inn": 0.1}
    )
    assert tina.next_words(["the", "post"]) == pytest.approx({"office": 0.5, "": 0.3, "on": 0.2})
    parse = tina.parse(["the", "post", "office"])
    assert math.exp(parse.log_prob) == pytest.approx(6 / 25 / 4)
    assert parse.score == pytest.approx(math.log(6 / 25) / 3)


def test_the_next_word_sums_over_parses_and_the_score_is_the_best_one():
    trees = [Tree("S", [Tree(name, ["a", last])]) for name, last in ["Xb", "Xb", "Yb", "Yc"]]
    tina = train_tina(trees)
    assert tina.next_words(["a"]) == pytest.approx({"b": 3 / 4, "c": 1 / 4})
    assert tina.parse(["a", "b"])[:2] == (trees[0], pytest.approx(math.log(1 / 2)))


def test_recursion_on_either_side():
    left = train_tina([Tree("S", [Tree("S", ["a"]), "b"])])
    assert math.exp(left.parse(list("abbb")).log_prob) == pytest.approx(1 / 16)
    right = train_tina([Tree("S", ["a", Tree("S", ["b"])])])
    assert math.exp(right.parse(list("aaab")).log_prob) == pytest.approx(1 / 16)


def test_list_members_that_no_example_has_are_parsed_as_their_class(robust):
    [intent] = robust.parse(["fly", "to", "saint", "paul"]).tree.children
    city = Tree("slot:to", [Tree("cities.txt", ["saint", "paul"])])
    assert intent == Tree("intent:book", ["fly", "to", city])


def test_unseen_pairs_and_words_parse_with_a_lower_score(robust):
    texts = ["fly to boston", "boston to fly", "fly zebra new", "new"]
    seen, *unseen = robust.parse_all([text.split() for text in texts])
    assert all(parse.score < seen.score - 1 for parse in unseen)


def test_the_state_says_which_intent_is_likely(robust):
    assert robust.next_words([], "confirm")["yes"] > robust.next_words([])["yes"]
    assert robust.next_words([], "never seen") == pytest.approx(robust.next_words([]))


def test_any_words_parse_and_what_may_follow_sums_to_1(robust):
    rng, vocabulary = random.Random(0), list(robust.next_words([]))
    lists = [rng.choices(vocabulary, k=rng.randint(1, 9)) for _ in range(150)]
    for words, parse in zip(lists, robust.parse_all(lists), strict=True):
        assert words_of(parse.tree) == words
        assert parse == robust.parse(words)
        assert sum(robust.next_words(words).values()) == pytest.approx(1)
    assert math.isfinite(robust.parse(rng.choices(vocabulary, k=3000)).score)


@pytest.mark.parametrize(
    "damage",
    [
        {"root": "missing"},
        {"root": []},
        {"pairs": {"sentence": {"": {"a": -1}}}},
        {"pairs": {"sentence": {"a": {"": 1}}}},
        {"classes": {"cities.txt": [1]}},
        {"classes": None},
    ],
)
def test_a_damaged_file_is_named(files, damage):
    damaged = json.dumps(json.loads(files["tina.json"]) | damage).encode()
    with pytest.raises(ModelError, match=r"model/tina\.json: is damaged"):
        Tina.load(Bundle("model", {"tina.json": damaged}))
