"""The hidden-event model of Alumäe, "Automatic Compound Word Reconstruction for Speech
Recognition of Compounding Languages", section 3.2: a trigram in which `<CC>` is a word.
"""

from dataclasses import dataclass

import numpy as np

from trunkline.compound.lattice import Lattice
from trunkline.compound.particles import CONNECTOR, Decisions
from trunkline.language.ngram.model import START_ID, NgramModel
from trunkline.runtime.arrays import Doubles, Flags, Ints, Positions


@dataclass(frozen=True)
class HiddenEventModel:
    trigram: NgramModel

    def decide(self, ids: Ints, is_open: Flags) -> Decisions:
        lattice = self._lattice(ids, is_open)
        on_path = lattice.targets[lattice.best_path()]
        joins = np.zeros(len(ids), bool)
        joins[on_path // 2] = on_path % 2
        return Decisions(joins, _join_probabilities(lattice))

    def probabilities(self, ids: Ints, is_open: Flags) -> Doubles:
        return _join_probabilities(self._lattice(ids, is_open))

    def _lattice(self, ids: Ints, is_open: Flags) -> Lattice:
        """Node `2 i + 1` is token `i` after a connector, and node `2 i` the same after none."""
        possible = np.stack([np.ones(len(ids), bool), is_open], axis=1)
        at, was_joined, joins = np.nonzero(possible[:-1, :, None] & possible[1:, None, :])
        connector = np.full(len(at), self.trigram.word_ids[CONNECTOR], np.int32)
        before = np.where(was_joined, connector, ids[at - 1])
        following = np.where(joins, connector, ids[at + 1])
        scores = self.trigram.log10_probs(np.stack([before, ids[at], following], axis=1))
        after_connector = np.stack([ids[at], connector, ids[at + 1]], axis=1)[joins == 1]
        scores[joins == 1] += self.trigram.log10_probs(after_connector)
        scores[following == START_ID] = 0
        return Lattice(2 * at + was_joined, 2 * (at + 1) + joins, scores)


def _join_probabilities(lattice: Lattice) -> Doubles:
    joining: Positions = lattice.targets % 2
    return np.minimum(np.bincount(lattice.targets // 2, lattice.posteriors() * joining), 1.0)
