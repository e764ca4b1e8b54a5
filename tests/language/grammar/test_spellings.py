import pytest

from testkit.sounds import wav
from trunkline.language.grammar.spellings import phrase_readings, singulars
from trunkline_client import Grammar

PLACES = Grammar.from_content(
    "Mill St\tmill\nN Elm Ct\telm\nThe Meadows\tmeadows\nUnion Sq\nOak & Ash\toak\n",
    name="places.tsv",
)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Mill St", ["mill street"]),
        ("St. Louis", ["saint louis"]),
        ("Dr Patel", ["doctor patel"]),
        ("Lake Shore Dr.", ["lake shore drive"]),
        ("Mill St Pharmacy", ["mill saint pharmacy", "mill street pharmacy"]),
        ("N Elm Ct", ["north elm court", "n. elm court"]),
        ("Hartford CT", ["hartford ct"]),
        ("Vitamin E", ["vitamin e."]),
    ],
)
def test_an_abbreviation_is_read_by_its_place(text, readings):
    assert [" ".join(words) for words in phrase_readings(text)] == readings


@pytest.mark.parametrize(
    ("word", "singular"),
    [("puppies", "puppy"), ("boxes", "box"), ("cookies", "cookie"), ("harlow's", "harlow")],
)
def test_plurals(word, singular):
    assert singular in singulars(word)


def test_words_that_only_end_like_plurals():
    assert [singulars(word) for word in ("bus", "class", "his", "status")] == [[]] * 4


@pytest.mark.parametrize(
    ("text", "value"),
    [("north elm court", "elm"), ("meadows", "meadows"), ("union square", "Union Sq")],
)
def test_a_list_takes_its_phrases_in_full(local, text, value):
    assert local.parse(text, PLACES).interpretation == value
    assert local.recognize(wav(text), PLACES).interpretation == value


@pytest.mark.parametrize(
    ("listed", "typed"),
    [
        ("Mill St", "mill street"),
        ("Mill Street", "Mill St."),
        ("Harlow's Bakery", "harlows bakery"),
        ("Harlows Bakery", "Harlow's bakery"),
        ("Oak & Ash", "oak and ash"),
        ("Oak and Ash", "oak & ash"),
        ("Wal-Mart", "walmart"),
        ("Wal-Mart", "wal mart"),
        ("North Park Avenue", "n park ave"),
    ],
)
def test_typed_text_may_be_spelled_another_way(meaning, listed, typed):
    assert meaning(typed, Grammar.from_content(f"{listed}\tV\n", name="l.tsv")) == "V"


def test_the_exact_spelling_wins(meaning):
    both = Grammar.from_content("Harlow's\tone\nHarlows\ttwo\n", name="l.tsv")
    assert [meaning(text, both) for text in ("harlow's", "harlows")] == ["one", "two"]
