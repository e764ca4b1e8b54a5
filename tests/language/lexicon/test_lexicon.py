import random
import string

import pytest

from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import PHONES, cmu_dictionary
from trunkline.language.lexicon.lexicon import UnspeakableTokenError, pronounce


@pytest.mark.parametrize(
    ("token", "said"),
    [
        ("0", "oh"), ("21", "twenty one"), ("21", "two one"), ("105", "one oh five"),
        ("105", "a hundred and five"), ("007", "zero zero seven"), ("1200", "twelve hundred"),
        ("1984", "nineteen eighty four"), ("2005", "two thousand and five"),
        ("1,000,000", "one million"), ("3.14", "three point one four"), ("22nd", "twenty second"),
        ("12th", "twelfth"), ("50%", "fifty percent"), ("$1", "one dollar"),
        ("$5.25", "five dollars and twenty five cents"), ("9:05", "nine oh five"),
        ("7:00", "seven o'clock"), ("555-1212", "five five five one two one two"),
        ("B", "b."), ("A4", "a. four"), ("AT&T", "at and t."), ("R&D", "r. and d."),
        ("U.S.", "u. s."), ("IBM", "i. b. m."), ("xkcd", "x. k. c. d."), ("Dr.", "doctor"),
        ("St.", "street"), ("St. Louis", "saint louis"), ("#", "pound"), ("*", "star"),
        ("help!", "help"), ("drive-thru", "drive thru"), ("café", "cafe"), ("don’t", "don't"),
        ("PayStub", "pay stub"), ("example.com", "example dot com"), (",", ""), ("?", ""),
    ],
)  # fmt: skip
def test_tokens_are_read_as_people_say_them(token, said):
    assert tuple(said.split()) in spoken.readings(token, cmu_dictionary())


def test_variants_come_from_the_dictionary_and_our_additions():
    found = pronounce(["either", "z"])
    assert set(found["either"].variants) == {("IY", "DH", "ER"), ("AY", "DH", "ER")}
    assert set(found["z"].variants) == {("Z", "IY"), ("Z", "EH", "D")}
    assert not found["either"].guessed


@pytest.mark.parametrize(
    ("word", "phones"),
    [("blorf", "B L AO R F"), ("snarping", "S N AA R P IH NG"), ("frogcart", "F R AA G K AA R T")],
)
def test_unknown_words_get_likely_pronunciations(word, phones):
    entry = pronounce([word])[word]
    assert entry.guessed
    assert tuple(phones.split()) in entry.variants


def test_a_word_in_another_script_is_an_error_and_not_dropped():
    with pytest.raises(UnspeakableTokenError, match=r"U\+0434"):
        pronounce(["да"])


def test_any_token_with_a_letter_or_digit_can_be_said():
    rng = random.Random(0)
    alphabet = string.ascii_letters + string.digits * 3 + string.punctuation + "éñß"
    tokens = ["".join(rng.choices(alphabet, k=rng.randint(1, 12))) for _ in range(1500)]
    for token, entry in pronounce(tokens).items():
        assert entry.variants or not any(map(str.isalnum, token)), token
        assert all(variant and set(variant) <= set(PHONES) for variant in entry.variants), token
