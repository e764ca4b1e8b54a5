import random
import unicodedata

import pytest

from trunkline.compound.joining import join_texts
from trunkline.compound.model import METHODS
from trunkline_client import InvalidRequestError, Word


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("see on töö leping", "see on tööleping"),
        ("  Töö\tleping,  «TÖÖ LEPING»! ", "  Tööleping,  «TÖÖLEPING»! "),
        ("töö- ja e-töö leping", "töö- ja e-tööleping"),
        ("töö lepingu _le ja maja+ +de +s", "töölepingule ja majades"),
        *(
            (text, text)
            for text in (
                *("", " \n", "töö", "töö, leping", "töö. leping", "töö (leping)", "töö\nleping"),
                *("töö Leping", "töö <unk> leping", "töö 5 leping", "_le on +372 _unk_"),
                *("töö договор 你好 世界", "töö xqzzw", "hello there world"),
            )
        ),
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_only_the_spaces_inside_compounds_go(estonian, given, wanted, form):
    [(text, probabilities)] = join_texts(estonian, [unicodedata.normalize(form, given)])
    assert text == unicodedata.normalize(form, wanted)
    assert len(probabilities) == max(len(given.split()) - 1, 0)


@pytest.mark.parametrize("method", METHODS)
def test_any_text_keeps_its_characters_and_is_joined_alike_alone_or_in_a_batch(estonian, method):
    rng = random.Random(0)
    pieces = ["töö ", "leping ", "Maa ", "ja", " ", "-", ".", "\n", "\u0301", "İ", "ß", "²", "\0"]
    pieces += ["<s>", "<CC> ", "😀", "\xa0", "7", "x" * 30]
    texts = ["".join(rng.choices(pieces, k=rng.randint(0, 12))) for _ in range(300)]
    results = join_texts(estonian, texts, method)
    for text, (joined, probabilities) in zip(texts, results, strict=True):
        assert "".join(joined.split()) == "".join(text.split())
        assert joined.count("\n") == text.count("\n")
        assert all(0 <= probability <= 1 for probability in probabilities)
    for text, (joined, probabilities) in zip(texts[:40], results, strict=False):
        assert join_texts(estonian, [text], method) == [
            (joined, pytest.approx(probabilities, abs=1e-4))
        ]


def test_the_public_call_keeps_times_and_multiplies_confidences(local, remote):
    words = [Word("uus", 0, 0.3, 1), Word("töö", 0.5, 0.75, 0.5), Word("leping", 0.8, 1.25, 0.5)]
    timed, text, empty = remote.join_compounds([words, "uus töö leping", []], "ET-ee")
    assert timed.words == (words[0], Word("tööleping", 0.5, 1.25, 0.25))
    assert timed.text == text.text == "uus tööleping"
    assert timed.join_probabilities[0] < 0.1 < 0.9 < timed.join_probabilities[1]
    assert (empty.text, empty.words) == ("", ())
    assert local.join_compounds([words, "uus töö leping", []], "et") == [timed, text, empty]
    assert remote.join_compounds(["kuva teksti"], "fi")[0].text == "kuvateksti"


def test_a_pause_lowers_the_probability_of_a_join_and_a_long_one_prevents_it(local):
    pairs = [[Word("töö", 0, 1, 1), Word("leping", 1 + gap, 3, 1)] for gap in (0, 0.15, 0.4, 0.6)]
    results = local.join_compounds(pairs, "et")
    none, short, longer, long = (result.join_probabilities[0] for result in results)
    assert pytest.approx(none) == short > longer > long
    assert (results[1].text, results[3].text) == ("tööleping", "töö leping")


@pytest.mark.parametrize(
    ("sentences", "model", "message"),
    [
        (["a"], "../en", "The shipped ones are: et, fi"),
        (["a"] * 10_001, "et", "limit of 10,000"),
        (["a" * 4_000_001], "et", "limit of 4,000,000 characters"),
        ([[Word("a", 0, 1, float("nan"))]], "et", "Word 1 of transcript 1 has the confidence nan"),
    ],
    ids=["model", "transcripts", "characters", "confidence"],
)
def test_a_bad_request_is_refused(remote, sentences, model, message):
    with pytest.raises(InvalidRequestError, match=message):
        remote.join_compounds(sentences, model)
