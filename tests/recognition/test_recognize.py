"""Synthetic speech through all the services, in this process."""

import numpy as np
import pytest

from testkit.grammars import PIZZA, YES_NO, abnf, xml
from testkit.sounds import RATE, as_file, hiss, line, say, tone, wav
from trunkline_client import Grammar, InvalidRequestError, Spotting

ORDER = "I'd like two large pizzas with mushrooms and extra cheese"


def test_speech_becomes_words_and_meaning(local):
    result = local.recognize(wav(ORDER), PIZZA)
    assert result.text == "I'd like 2 large pizzas with mushrooms and extra cheese"
    assert result.interpretation == {
        "count": 2,
        "size": "large",
        "toppings": ["mushrooms", "extra cheese"],
    }
    assert 0.8 < result.confidence <= 1
    assert all(0.5 < word.confidence <= 1 for word in result.words)


def test_word_times_count_from_the_start_of_the_file_across_pauses(local):
    words = local.recognize(wav(2, "seven", 3, "nine", 1), "builtin:digits").words
    second = 5 + len(say("seven")) / RATE
    expected = [2, second - 3, second, second + len(say("nine")) / RATE]
    assert [t for word in words for t in (word.start, word.end)] == pytest.approx(
        expected, abs=0.15
    )


def test_alternatives_are_distinct_and_ranked_and_asking_for_them_changes_nothing(local):
    letters = abnf("$main = (b | d | e | g | p | t | v | m | n)<1-4>;")
    one, many = (local.recognize(wav("B, M, T"), letters, n_best=n, threshold=0) for n in (1, 20))
    assert many.alternatives[0] == many.match == one.match
    assert 1 < len({h.text for h in many.alternatives}) == len(many.alternatives) <= 20
    confidences = [h.confidence for h in many.alternatives]
    assert confidences == sorted(confidences, reverse=True)
    assert sum(confidences) <= 1.001
    assert one.match.language_score == pytest.approx(3 * np.log(1 / 9))


def test_synonyms_pool_their_confidence_and_homophones_share_it(local):
    same, different = (
        abnf(f"$main = right {{out=1}} | write {{out={n}}} | left {{out=3}};") for n in (1, 2)
    )
    assert local.recognize(wav("right"), same).confidence > 0.8
    assert local.recognize(wav("right"), different).confidence < 0.7


@pytest.mark.parametrize(
    "samples",
    [np.zeros(RATE), np.zeros(3), hiss(3), hiss(1) + 0.2],
    ids=["zeros", "tiny", "hiss", "offset"],
)
@pytest.mark.parametrize("threshold", [None, 0])
def test_silence_is_no_input(local, samples, threshold):
    assert local.recognize(as_file(samples), YES_NO, threshold=threshold).status == "no_input"


@pytest.mark.parametrize(
    "parts",
    [
        [0.3, hiss(0.4, 0.2) * np.exp(-np.arange(3200) / 700), 0.3],
        [hiss(2, 0.1)],
        [tone("5", 0.5)],
        ["what time do you close on Sundays"],
        ["banana"],
    ],
    ids=["cough", "static", "tone", "sentence", "word"],
)
def test_noise_and_other_speech_are_no_match(local, parts):
    result = local.recognize(wav(*parts), YES_NO)
    assert (result.status, result.text, result.interpretation) == ("no_match", "", None)
    assert 0 <= result.confidence < 0.2


def test_a_threshold_of_zero_turns_rejection_off(local):
    assert local.recognize(wav("banana"), YES_NO, threshold=0).status == "match"


def test_faint_speech_is_still_heard(local):
    assert local.recognize(as_file(line("yes") * 0.02), YES_NO).interpretation is True


def test_repeated_digits_do_not_collapse_and_the_last_is_not_clipped(local):
    assert (
        local.recognize(wav("one one eight eight eight"), "builtin:digits").interpretation
        == "11888"
    )


def test_a_minute_of_speech_comes_out_whole(local):
    said = ["four", "nine", "two", "seven", "five", "zero"] * 20
    assert (
        local.recognize(
            wav(*said), abnf("$main = (zero|two|four|five|seven|nine)<1->;")
        ).text.split()
        == said
    )


def test_a_word_that_no_dictionary_has_is_recognized(local):
    names = Grammar.from_phrases(["Zorblat", "Fendrixon", "Quimbledon", "help"])
    assert local.recognize(wav("Fendrixon"), names).text == "Fendrixon"


def test_a_word_that_cannot_be_said_is_an_error_even_for_silence(local):
    with pytest.raises(InvalidRequestError, match=r'g\.grxml:3: "да" cannot be said'):
        local.recognize(wav(1), xml("yes\nда"))


@pytest.mark.parametrize(
    "entry",
    [
        "<alias>pineapple</alias>",
        "<phoneme>ˈpaɪnˌæpəl</phoneme>",
        '<phoneme alphabet="x-sampa">"paIn%{p@l</phoneme>',
        '<phoneme alphabet="x-arpabet">P AY1 N AE2 P AH0 L</phoneme>',
    ],
)
def test_a_pls_lexicon_gives_the_pronunciation(local, entry):
    pls = f'<lexicon alphabet="ipa"><lexeme><grapheme>菠萝</grapheme>{entry}</lexeme></lexicon>'
    grammar = abnf(
        "$main = 菠萝 | apple | lemon;",
        "lexicon <l.pls>; root $main;",
        files={"l.pls": pls.encode()},
    )
    assert local.recognize(wav("pineapple"), grammar).text == "菠萝"


def test_left_recursion_and_garbage_work_by_voice(local):
    grammar = abnf(
        "$main = $GARBAGE $list; $list = $list and $fruit | $fruit; "
        "$fruit = apples | lemons | cherries;"
    )
    result = local.recognize(
        wav("could you bring me lemons and cherries and apples"), grammar, threshold=0
    )
    assert result.text == "lemons and cherries and apples"


@pytest.mark.parametrize(
    ("name", "said", "value"),
    [
        ("boolean", "yeah, that's right", True),
        ("digits?length=5", "double five, oh, twenty three", "55023"),
        ("number", "two thousand and forty one", "2041"),
        ("currency", "twelve dollars and fifty cents", "USD12.50"),
        ("date", "next Tuesday", "20261020"),
        ("time", "a quarter to nine", "0845?"),
        ("phone", "five five five, one two one two", "5551212"),
        ("alphanum?pattern=AA99", "B as in Boston, kilo, four, seven", "BK47"),
    ],
)
def test_builtins_by_voice(local, name, said, value):
    assert (
        local.recognize(
            wav(said), f"builtin:{name}", today="2026-10-14", threshold=0
        ).interpretation
        == value
    )


def test_validation_picks_the_best_hypothesis_that_passes(local):
    # The grammar cannot tell its two fours apart, so only the test can.
    grammar = abnf('$main = {out=""} ((one {out+=1} | four {out+=4} | for {out+=8}))<2>;')
    audio = wav("one four")
    assert local.recognize(audio, grammar.with_options(check_digit="luhn")).interpretation == "18"
    assert (
        local.recognize(audio, grammar.with_options(valid_values=["1-4", "88"])).interpretation
        == "14"
    )
    assert (
        local.recognize(audio, grammar.with_options(valid_values=["99"]), threshold=0).status
        == "no_match"
    )


@pytest.mark.parametrize(
    "filler", ["phone_loop", "tuned_phone_loop", "garbage_lexicon", "garbage_unigrams"]
)
def test_spotting_finds_phrases_within_other_speech(local, filler):
    garbage = ["I would like some", "and then some", "please"] if "garbage" in filler else []
    grammar = Grammar.from_file(PIZZA).with_options(
        rules=["topping"], spotting=Spotting(filler=filler, garbage=garbage)
    )
    result = local.recognize(
        wav("I would like some pepperoni, and then some mushrooms please"), grammar
    )
    assert [found["value"] for found in result.interpretation] == ["pepperoni", "mushrooms"]
    between = "some" if garbage else "..."
    assert f"{between} (TOPPING( mushrooms )TOPPING)" in result.match.tree
    assert local.recognize(wav("when do you close"), grammar).status == "no_match"


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"threshold": 1.5}, "request"),
        ({"threshold": float("nan")}, "request"),
        ({"n_best": 0}, "request"),
        ({"n_best": 51}, "request"),
        ({"today": "soon"}, "request"),
        ({"time_zone": "../etc"}, "request"),
        ({"language": "it-IT"}, "language"),
        ({"sample_rate": 8000}, "audio"),
    ],
)
def test_a_wrong_option_is_refused_alike_in_and_out_of_process(local, remote, options, kind):
    errors = []
    for client in (local, remote):
        with pytest.raises(InvalidRequestError) as caught:
            client.recognize(wav("yes"), YES_NO, **options)
        errors.append((caught.value.kind, str(caught.value)))
    assert errors[0] == errors[1]
    assert errors[0][0] == kind
