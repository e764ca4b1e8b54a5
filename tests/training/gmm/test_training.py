"""Baum-Welch and the tree, on frames drawn from models that are known."""

import itertools
import random

import numpy as np
import pytest
from scipy import special, stats

from trunkline.acoustic.mixtures import Mixtures
from trunkline.language.lexicon.language import Language, Rule
from trunkline.language.lexicon.tying import FIRST_PHONE_STATE, SILENCE
from trunkline.training.gmm import baum_welch, decision_tree
from trunkline.training.gmm.baum_welch import Example
from trunkline.training.gmm.trellis import Chains

LANGUAGE = Language(
    "xx", list("ABCD"), {"early": ["A", "B"]}, rules=[Rule(c, [c.upper()], [], []) for c in "abcd"]
)
CENTRES = {"a": (6, 0), "b": (0, 6), "c": (-6, 0), "d": (0, -6)}
WORDS = ["ac", "bc", "dc", "ab", "ba", "da", "cd"]


def said(words, rng, shift=0.0):
    """Each state lasts 4 frames on average. "c" sounds different after "a" and "b"."""
    rows = [(0, 0, -4, 0)] * int(rng.integers(5, 15))
    for word in words:
        for before, letter in zip(" " + word, word, strict=False):
            colour = 3 * (letter == "c" and before in "ab")
            for position in range(3):
                rows += [(*CENTRES[letter], 2 * position, colour)] * int(rng.geometric(0.25))
        rows += [(0, 0, -4, 0)] * int(rng.integers(3, 9))
    return Example((rng.normal(rows, 0.5) + shift).astype(np.float32), words)


def corpus(count, seed=0, shift=0.0):
    rng, choice = np.random.default_rng(seed), random.Random(seed)
    return [said(choice.choices(WORDS, k=choice.randint(1, 2)), rng, shift) for _ in range(count)]


@pytest.fixture(scope="module")
def examples():
    return [*corpus(150), said(["ad"], np.random.default_rng(1))]


@pytest.fixture(scope="module")
def phones(examples):
    return baum_welch.reestimate(baum_welch.flat_start(LANGUAGE, "", examples), examples, 12)


@pytest.fixture(scope="module")
def triphones(phones, examples):
    return decision_tree.tie(phones, examples, 100)


def test_mixtures_give_the_textbook_density():
    rng = np.random.default_rng(0)
    means, variances, frames = rng.uniform(0.5, 2, (3, 5, 4)).astype(np.float32)
    weights = np.array([0.2, 0.8, 1, 0.5, 0.5], np.float32)
    each = stats.norm.logpdf(frames[:, None], means, variances**0.5).sum(axis=2) + np.log(weights)
    expected = [special.logsumexp(part, axis=1) for part in np.split(each, [2, 3], axis=1)]
    mixtures = Mixtures(np.array([2, 1, 2]), weights, means, variances)
    assert pytest.approx(np.array(expected), abs=1e-4) == mixtures.log_likelihoods(frames).T


def test_forward_backward_equals_the_sum_over_all_paths(phones):
    frames = np.random.default_rng(0).normal((5, 0, 0, 0), 1, (5, 4)).astype(np.float32)
    chain = Chains(LANGUAGE, phones.tying).of(["a"])
    stay = phones.stay[chain.states].astype(float)
    moves = np.diag(stay)
    for source, target, probability in zip(*chain.arcs, strict=True):
        moves[source, target] += probability * (1 - stay[source])
    assert moves.sum(axis=1) + chain.final * (1 - stay) == pytest.approx(1)
    flat = baum_welch.flat_start(LANGUAGE, "", [Example(frames, ["a"])])
    mixtures = Mixtures(
        flat.mixtures.sizes,
        flat.mixtures.weights,
        phones.mixtures.means,
        flat.mixtures.variances + 9,
    )
    hmms = type(phones)(LANGUAGE, "", phones.tying, mixtures, phones.stay)
    likelihoods = np.exp(mixtures.log_likelihoods(frames).astype(float))[:, chain.states]
    paths = np.array(list(itertools.product(range(len(stay)), repeat=5)))
    weights = chain.initial[paths[:, 0]] * (chain.final * (1 - stay))[paths[:, -1]]
    weights *= moves[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    weights *= likelihoods[np.arange(5), paths].prod(axis=1)

    found = baum_welch.fit(hmms, chain, frames)

    assert found.log_likelihood == pytest.approx(np.log(weights.sum()), abs=1e-3)
    expected = [np.bincount(nodes, weights) / weights.sum() for nodes in paths.T]
    assert found.occupancy == pytest.approx(np.array(expected), abs=2e-4)


def test_every_pass_raises_the_likelihood(examples):
    hmms, likelihoods = baum_welch.flat_start(LANGUAGE, "", examples), []
    for _ in range(5):
        counts = baum_welch.count(hmms, examples)
        hmms = baum_welch.updated(hmms, counts)
        likelihoods.append(counts.log_likelihood)
    assert np.all(np.diff(likelihoods) > 0)


def test_a_flat_start_finds_the_phones_and_silence(phones):
    middles = phones.mixtures.means[FIRST_PHONE_STATE + 1 :: 3, :2]
    assert middles == pytest.approx(np.array(list(CENTRES.values())), abs=0.3)
    assert phones.mixtures.means[SILENCE] == pytest.approx([0, 0, -4, 0], abs=0.3)
    assert np.median(phones.stay[FIRST_PHONE_STATE:]) == pytest.approx(0.75, abs=0.06)


def test_splitting_finds_a_states_two_sounds(phones, examples):
    counts = baum_welch.count(phones, examples)
    assert len(baum_welch.split(phones, counts.frames, 2, 1e6).mixtures.weights) == 14
    mixtures = baum_welch.reestimate(
        baum_welch.split(phones, counts.frames, 2, 20), examples[:50], 30
    ).mixtures
    middle_of_c = mixtures.gaussians(np.array([FIRST_PHONE_STATE + 7]))
    assert sorted(mixtures.means[middle_of_c, 3]) == pytest.approx([0, 3], abs=0.4)


def test_the_tree_ties_contexts_that_sound_alike(phones, examples):
    hmms = decision_tree.tie(phones, examples, 170)
    after_a, after_b, _, after_d = hmms.tying.states[:4, 2, hmms.tying.edge, 1]
    assert after_a == after_b != after_d
    assert hmms.mixtures.means[[after_a, after_d], 3] == pytest.approx([3, 0], abs=0.3)


def test_no_tied_state_has_less_than_the_minimum_occupancy(phones, triphones, examples):
    assert baum_welch.count(triphones, examples).frames[14:].min() > 90
    assert decision_tree.tie(phones, examples, 1e6) is phones


def test_rare_contexts_back_off_to_a_diphone_and_then_to_the_phone(phones, triphones):
    tying, (a, b, d) = triphones.tying, (0, 1, 3)
    assert (tying.states[a, d, a] == tying.states[tying.unknown, d, a]).all()
    assert tying.states[a, d, a].min() >= tying.independent_count
    assert (tying.states[a, d, b] == phones.tying.states[a, d, b]).all()


def test_a_prior_holds_a_model_back_and_the_untied_phones_follow(triphones):
    shifted = corpus(40, seed=5, shift=0.4)
    free, held = (
        (
            baum_welch.reestimate(triphones, shifted, 2, prior).mixtures.means
            - triphones.mixtures.means
        )
        for prior in (1, 1000)
    )
    assert np.median(free[2:14]) == pytest.approx(0.4, abs=0.1)
    assert np.median(free[14:]) == pytest.approx(0.4, abs=0.1)
    assert np.median(held) < 0.1


def test_a_transcript_too_long_for_its_audio_is_left_out(phones):
    assert baum_welch.count(phones, [Example(np.zeros((4, 4), np.float32), ["ab"])]).examples == 0
