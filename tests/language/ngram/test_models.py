import itertools
import random

import numpy as np
import pytest

from trunkline.language.ngram.arpa import arpa_bytes, read_arpa
from trunkline.language.ngram.estimation import SMOOTHINGS, train
from trunkline.language.ngram.mixing import best_weights, mix
from trunkline.runtime.errors import InputError


def random_text(rng, letters="abcde"):
    words = rng.sample(letters, rng.randint(1, len(letters))) + ["<unk>"] * rng.randint(0, 1)
    text = [rng.choices(words, k=rng.randint(0, 6)) for _ in range(rng.choice([0, 1, 2, 5, 60]))]
    return text * rng.choice([1, 1, 7])


def random_model(rng):
    unseen = ["z"] * rng.randint(0, 1)
    smoothing, min_count = rng.choice(SMOOTHINGS), rng.choice([1, 1, 2, 4])
    return train(random_text(rng), rng.randint(1, 4), smoothing, unseen, min_count)


def every_ngram(model):
    """[histories, words, order]"""
    ids = list(itertools.product(range(len(model.words)), repeat=model.order))
    return np.array(ids, np.int32).reshape(-1, len(model.words), model.order)


def sums(model):
    ids = every_ngram(model)
    return (10 ** model.log10_probs(ids.reshape(-1, model.order))).reshape(len(ids), -1).sum(1)


def prob(model, text):
    *history, word = text.split()
    state = ()
    for earlier in history:
        _, state = model.score(state, earlier)
    return 10 ** model.score(state, word)[0]


@pytest.mark.parametrize("seed", range(60))
def test_every_model_sums_to_one_after_every_history(seed):
    rng = random.Random(seed)
    models = [random_model(rng) for _ in range(3)]
    mixed = mix(models, [1, rng.random(), rng.choice([0, 2])])
    for model in [*models, mixed]:
        assert sums(model) == pytest.approx(1, abs=1e-7)
    assert sums(read_arpa(arpa_bytes(mixed), "m")) == pytest.approx(1, abs=1e-5)


def test_kneser_ney_matches_a_model_worked_by_hand():
    model = train([["a", "b"], ["b"]], order=2)
    # Words before: a 1, b 2, </s> 1. So n1 = 2, n2 = 1, D1 = 1 - 2 (2/4) (1/2), and D2 falls to 1.
    left = (0.5 + 1 + 0.5) / 4
    a, b = 0.5 / 4 + left / 4, 1 / 4 + left / 4
    assert [prob(model, w) for w in ("a", "b", "<unk>")] == pytest.approx([a, b, left / 4])
    # Bigrams: n1 = 3, n2 = 1, so D1 = 1 - 2 (3/5) (1/3).
    assert prob(model, "a b") == pytest.approx(0.4 + 0.6 * b)
    assert prob(model, "a a") == pytest.approx(0.6 * a)


def test_deleted_interpolation_trusts_histories_only_where_held_out_text_does():
    rng = random.Random(0)
    words = [f"w{n}" for n in range(30)]
    noise = [rng.choices(words, k=8) for _ in range(300)]
    chains = [words[n : n + 8] for n in rng.choices(range(22), k=300)]
    assert prob(train(chains, 2, "deleted-interpolation"), "w3 w4") > 0.95
    model = train(noise, 2, "deleted-interpolation")
    assert np.median(10 ** model.ngrams(1).log10_backoffs[3:]) > 0.8


@pytest.mark.parametrize("seed", range(15))
def test_word_by_word_scores_add_up_to_the_sentence_scores(seed):
    rng = random.Random(seed)
    model, sentences = random_model(rng), random_text(rng, "abcxy")[:8]
    for sentence, score in zip(sentences, model.score_sentences(sentences), strict=True):
        state, total = model.start_state, 0
        for word in [*sentence, "</s>"]:
            log10, state = model.score(state, word)
            total += log10
        assert score.log10 == pytest.approx(total)
        assert score.oov_count == sum(word not in model.words[3:] for word in sentence)


def test_rows_depend_only_on_the_words_and_ngrams():
    text = [line.split() for line in ("c a b", "b a", "a a c b")]
    one, other = train(text), train(text[::-1] * 2, smoothing="deleted-interpolation")
    for model in (other, mix([one, other], [1, 0]), read_arpa(arpa_bytes(one), "m")):
        assert model.words == one.words
        assert all(np.array_equal(model.ngrams(n).ids, one.ngrams(n).ids) for n in (1, 2, 3))


def test_sentence_marks_in_the_text_are_not_doubled():
    assert arpa_bytes(train([["<s>", "a", "</s>"]])) == arpa_bytes(train([["a"]]))


def test_a_mix_is_the_weighted_sum_and_a_lacking_word_has_no_share():
    one, other = train([["a", "b", "c"]]), train([["x", "b", "c"], ["c"]], order=2)
    mixed = mix([one, other], [3, 1])
    assert prob(mixed, "<s> a") == pytest.approx(0.75 * prob(one, "<s> a"))
    assert prob(mixed, "a b") == pytest.approx(0.75 * prob(one, "a b") + 0.25 * prob(other, "b"))
    assert prob(mixed, "a b c") == pytest.approx(
        0.75 * prob(one, "a b c") + 0.25 * prob(other, "b c")
    )


def test_mixed_by_history_a_model_has_no_say_after_a_word_that_it_lacks():
    one, other = train([["a", "b", "c"]]), train([["x", "b", "d"], ["c"]])
    mixed = mix([one, other], [1, 1], by_history=True)
    assert prob(mixed, "<s> a") == pytest.approx(0.5 * prob(one, "<s> a"))
    assert prob(mixed, "a b c") == pytest.approx(prob(one, "a b c"))
    share = prob(one, "b") / (prob(one, "b") + prob(other, "b"))
    assert prob(mixed, "b d") == pytest.approx((1 - share) * prob(other, "b d"))
    for history in ("<s>", "b", "a b", "x b", "c a"):
        assert sum(prob(mixed, f"{history} {w}") for w in mixed.words[1:]) == pytest.approx(1)


def test_best_weights_find_the_share_of_each_source():
    one, other = train([["a"] * 200] * 5), train([["b"] * 200] * 5)
    held_out = [["a"] * 200] * 3 + [["b"] * 200, ["never", "seen"]]
    assert best_weights([one, other], held_out) == pytest.approx([0.75, 0.25], abs=0.01)
    assert best_weights([one, other], []) == [0.5, 0.5]


@pytest.mark.parametrize("weights", [[1], [0, 0], [2, -1], [1, float("nan")], [1, float("inf")]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        mix([train([["a"]])] * 2, weights)
