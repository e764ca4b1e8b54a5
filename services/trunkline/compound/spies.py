"""Spies's compound model, as in Alumäe, "Automatic Compound Word Reconstruction for Speech
Recognition of Compounding Languages", section 3.1. A word has at most `MAX_PARTICLES` here.
"""

from dataclasses import dataclass

import numpy as np

from trunkline.compound.lattice import Lattice
from trunkline.compound.particles import Decisions
from trunkline.language.ngram.model import START_ID, NgramModel
from trunkline.runtime.arrays import Doubles, Flags, Ints

MAX_PARTICLES = 6


@dataclass(frozen=True)
class SpiesModel:
    tails: NgramModel
    """A trigram of the text without its heads."""
    heads: NgramModel
    """A bigram of each compound's heads."""
    last_heads: NgramModel
    """A bigram of each compound's tail, then its last head."""
    head_counts: Ints
    tail_counts: Ints
    """By word id, as a compound's tail."""

    def decide(self, ids: Ints, is_open: Flags) -> Decisions:
        lattice = self._lattice(ids, is_open)
        taken = lattice.best_path().astype(np.float64)
        return Decisions(_inside(lattice, taken) > 0.5, _inside(lattice, lattice.posteriors()))

    def _lattice(self, ids: Ints, is_open: Flags) -> Lattice:
        """A node is the place of a word's last particle, and how many heads it has."""
        gains = self._head_scores(ids, is_open)
        parts = []
        for heads in range(MAX_PARTICLES):
            ends = np.flatnonzero(np.isfinite(gains[1:, heads])) + 1
            rows, heads_before = np.nonzero(np.isfinite(gains[ends - heads - 1]))
            ends = ends[rows]
            before = ends - heads - 1
            trigrams = np.stack([ids[before - heads_before - 1], ids[before], ids[ends]], axis=1)
            scores = np.where(ids[ends] == START_ID, 0, self.tails.log10_probs(trigrams))
            nodes = before * MAX_PARTICLES + heads_before, ends * MAX_PARTICLES + heads
            parts.append((*nodes, scores + gains[ends, heads]))
        sources, targets, scores = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(sources, kind="stable")
        return Lattice(sources[order], targets[order], scores[order])

    def _head_scores(self, ids: Ints, is_open: Flags) -> Doubles:
        """[tail's place, heads]: the paper's equation without the tail's trigram, or -inf."""
        before = np.roll(ids, 1)
        follows_head = is_open & (self.head_counts[before] > 0)
        first = self.heads.log10_probs(np.stack([np.full_like(ids, START_ID), ids], axis=1))
        further = self.heads.log10_probs(np.stack([before, ids], axis=1))
        share = np.maximum(self.head_counts[before], 1) / max(self.head_counts.sum(), 1)
        gain = self.last_heads.log10_probs(np.stack([ids, before], axis=1)) - np.log10(share)
        gain[self.tail_counts[ids] == 0] = -np.inf
        scores, chain = np.zeros((len(ids), MAX_PARTICLES)), first
        for heads in range(1, MAX_PARTICLES):
            chain = np.where(follows_head, np.roll(chain, 1), -np.inf)
            scores[:, heads] = chain + gain
            chain = chain + further
        return scores


def _inside(lattice: Lattice, weights: Doubles) -> Doubles:
    """For each gap, the total weight of the words that span it."""
    ends, heads = np.divmod(lattice.targets, MAX_PARTICLES)
    totals = np.zeros(ends.max() + 1)
    for back in range(MAX_PARTICLES - 1):
        spans = heads > back
        totals += np.bincount(ends[spans] - back, weights[spans], len(totals))
    return np.minimum(totals, 1.0)
