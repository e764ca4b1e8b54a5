"""Baum-Welch re-estimation and mixture splitting (Facco et al., section 3.1; Rabiner, 1989)."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.acoustic.hmm import Hmms
from trunkline.acoustic.mixtures import Mixtures, moments
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.tying import FIRST_PHONE_STATE, Tying
from trunkline.runtime.arrays import Doubles, Floats, Positions
from trunkline.training.gmm.trellis import Chain, Chains, forward_backward

_VARIANCE_FLOOR = 0.02
"""As a share of the variance of all frames."""
_STAY_RANGE = (0.1, 0.98)
_FLAT_STAY, _FLAT_PAUSE_STAY = 0.7, 0.93
_SPLIT_DEVIATIONS = 0.2
_PAUSE_GAUSSIANS_FACTOR = 4
_LEAST_SHARE = np.float32(1e-4)


class Example(NamedTuple):
    frames: Floats
    words: Sequence[str]
    """Empty for noise."""


class Fit(NamedTuple):
    """How one example lies along its transcript."""

    chain: Chain
    terms: Floats
    states: Positions
    """Those that the chain uses, in order."""
    shares: Floats
    """[Gaussian of those states, frame]: the probability that it gave the frame."""
    occupancy: Floats
    """[frame, node]"""
    stays: Doubles
    """[node]: the expected count of its self-transitions."""
    log_likelihood: float


@dataclass
class Counts:
    sums: Doubles
    """[Gaussian]: the `moments` of its frames, weighted by its share of each."""
    stays: Doubles
    log_likelihood: float = 0.0
    examples: int = 0
    """Those that fitted their transcripts."""

    @property
    def frames(self) -> Doubles:
        return self.sums[:, 0]


def flat_start(language: Language, front_end: str, examples: Iterable[Example]) -> Hmms:
    """Every state begins as one Gaussian over all the frames."""
    total = np.sum([moments(e.frames).sum(axis=0, dtype=np.float64) for e in examples], axis=0)
    tying = Tying.independent(len(language.phones))
    stay = np.full(tying.state_count, _FLAT_STAY, np.float32)
    stay[:FIRST_PHONE_STATE] = _FLAT_PAUSE_STAY
    sums = np.tile(total, (len(stay), 1))
    return Hmms(language, front_end, tying, mixtures_of(sums, np.ones(len(stay), np.int64)), stay)


def reestimate(
    hmms: Hmms, examples: Iterable[Example], passes: int = 1, prior_frames: float = 1.0
) -> Hmms:
    """The same states and Gaussians, fitted to the examples, which are read once or twice a pass.

    Each Gaussian keeps its present self as if it were `prior_frames` frames: 10 or more adapt a
    model (MAP) to a little speech without forgetting the rest. Memory does not grow with the
    examples, and those that do not fit their transcripts are left out.
    """
    shared, plain = hmms.tying.independent_count, Tying.independent(hmms.tying.phone_count)
    for _ in range(passes):
        counts = count(hmms, examples)
        if len(hmms.stay) > shared:
            # The fillers and the rarest contexts use the untied phones, which must keep up.
            alone, first = count(hmms, examples, plain), FIRST_PHONE_STATE
            own = slice(*hmms.mixtures.starts[[first, shared]])
            counts.sums[own], counts.stays[first:shared] = (
                alone.sums[own],
                alone.stays[first:shared],
            )
        hmms = updated(hmms, counts, prior_frames)
    return hmms


def fits(hmms: Hmms, examples: Iterable[Example], tying: Tying | None = None) -> Iterator[Fit]:
    chains = Chains(hmms.language, tying or hmms.tying)
    return filter(None, (fit(hmms, chains.of(e.words), e.frames) for e in examples))


def fit(hmms: Hmms, chain: Chain, frames: Floats) -> Fit | None:
    """None if no path through the chain explains the frames."""
    states, rows = np.unique(chain.states, return_inverse=True)
    terms = moments(frames)
    shares, likelihoods, peaks = hmms.mixtures.densities(terms, states)
    log_likelihood, occupancy, by_state, stays = forward_backward(
        np.ascontiguousarray(likelihoods.T),
        rows,
        hmms.stay[chain.states].astype(np.float64),
        *chain.arcs,
        chain.initial,
        chain.final,
    )
    if not np.isfinite(log_likelihood):
        return None
    # The least shares count for nothing, and their products would be slow denormal numbers.
    shares /= np.repeat(likelihoods, hmms.mixtures.sizes[states], axis=0)
    shares *= shares > _LEAST_SHARE
    shares *= np.repeat(by_state, hmms.mixtures.sizes[states], axis=0)
    return Fit(chain, terms, states, shares, occupancy, stays, log_likelihood + float(peaks.sum()))


def count(hmms: Hmms, examples: Iterable[Example], tying: Tying | None = None) -> Counts:
    """The expectation step."""
    mixtures = hmms.mixtures
    sums = np.zeros((len(mixtures.weights), 1 + 2 * hmms.input_size))
    counts = Counts(sums, np.zeros(len(hmms.stay)))
    for found in fits(hmms, examples, tying):
        counts.sums[mixtures.gaussians(found.states)] += found.shares @ found.terms
        counts.stays += np.bincount(found.chain.states, found.stays, len(hmms.stay))
        counts.log_likelihood += found.log_likelihood
        counts.examples += 1
    return counts


def updated(hmms: Hmms, counts: Counts, prior_frames: float = 1.0) -> Hmms:
    """The maximization step. A state that had no frames stays as it is."""
    old = hmms.mixtures
    prior = moments(old.means).astype(np.float64)
    prior[:, 1 + hmms.input_size :] += old.variances
    state_prior = max(prior_frames, 1e-3) * old.sizes
    sums = counts.sums + (state_prior[old.owners] * old.weights)[:, None] * prior
    frames = np.bincount(old.owners, counts.frames)
    stay = (counts.stays + state_prior * hmms.stay) / (frames + state_prior)
    return dataclasses.replace(
        hmms, mixtures=mixtures_of(sums, old.sizes), stay=stay.clip(*_STAY_RANGE).astype(np.float32)
    )


def mixtures_of(sums: Doubles, sizes: Positions) -> Mixtures:
    """From each Gaussian's sum of `moments`."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    weights = sums[:, 0] / np.bincount(owners, sums[:, 0])[owners]
    means, variances = gaussians_of(sums, variance_floor(sums))
    return Mixtures(sizes, *(a.astype(np.float32) for a in (weights.clip(1e-8), means, variances)))


def variance_floor(sums: Doubles) -> Doubles:
    return _VARIANCE_FLOOR * gaussians_of(sums.sum(axis=0, keepdims=True), np.array(1e-6))[1]


def gaussians_of(sums: Doubles, floor: Doubles) -> tuple[Doubles, Doubles]:
    means, squares = np.split(sums[:, 1:] / sums[:, :1].clip(1e-30), 2, axis=1)
    return means, np.maximum(squares - means**2, floor)


def split(hmms: Hmms, frames: Doubles, most: int, least_frames: float) -> Hmms:
    """Halve each state's busiest Gaussians, up to `most`, while each half gets `least_frames`.

    `frames` is each Gaussian's count. Silence and noise are more varied, and may have more.
    """
    old, copies = hmms.mixtures, np.ones(len(frames), np.int64)
    for state, (start, size) in enumerate(zip(old.starts, old.sizes, strict=False)):
        limit = most * (_PAUSE_GAUSSIANS_FACTOR if state < FIRST_PHONE_STATE else 1)
        busiest = start + np.argsort(-frames[start : start + size])[: max(limit - size, 0)]
        copies[busiest[frames[busiest] >= 2 * least_frames]] = 2
    source = np.repeat(np.arange(len(frames)), copies)
    side = np.where(np.diff(source, prepend=-1), 1, -1) * (copies[source] - 1)
    # Signs that differ from split to split, or all of a state's Gaussians would lie on one line.
    signs = np.random.default_rng(len(source)).choice([-1, 1], old.means.shape)
    step = _SPLIT_DEVIATIONS * np.sqrt(old.variances) * signs
    mixtures = Mixtures(
        np.bincount(old.owners[source]),
        (old.weights / copies)[source].astype(np.float32),
        (old.means[source] + side[:, None] * step[source]).astype(np.float32),
        old.variances[source],
    )
    return dataclasses.replace(hmms, mixtures=mixtures)
