"""The Viterbi and forward-backward searches that both of the paper's methods use."""

import math
from typing import NamedTuple

import numpy as np

from trunkline.runtime.arrays import Doubles, Flags, Positions


class Lattice(NamedTuple):
    """Arcs in the order of their sources. Paths run from the lowest node to the highest."""

    sources: Positions
    targets: Positions
    log10_scores: Doubles

    def best_path(self) -> Flags:
        """Whether each arc is on it."""
        sources, last = self.sources.tolist(), int(self.targets.max())
        best, came_by = [-math.inf] * (last + 1), [-1] * (last + 1)
        best[sources[0]] = 0.0
        arcs = zip(sources, self.targets.tolist(), self.log10_scores.tolist(), strict=True)
        for arc, (source, target, score) in enumerate(arcs):
            if best[source] + score > best[target]:
                best[target], came_by[target] = best[source] + score, arc
        on_path = np.zeros(len(sources), bool)
        while (arc := came_by[last]) >= 0:
            on_path[arc], last = True, sources[arc]
        return on_path

    def posteriors(self) -> Doubles:
        """The probability that the path takes each arc."""
        scores, last = self.log10_scores * math.log(10), int(self.targets.max())
        forward = _sums(self.sources, self.targets, scores, int(self.sources[0]), last + 1)
        backward = _sums(self.targets[::-1], self.sources[::-1], scores[::-1], last, last + 1)
        through = forward[self.sources] + scores + backward[self.targets]
        posteriors: Doubles = np.exp(np.minimum(through - forward[last], 0))
        return posteriors


def _sums(
    sources: Positions, targets: Positions, scores: Doubles, start: int, size: int
) -> Doubles:
    """The log of the total probability of the paths from `start` to each node."""
    totals = [-1e300] * size
    totals[start] = 0.0
    for source, target, score in zip(
        sources.tolist(), targets.tolist(), scores.tolist(), strict=True
    ):
        new, old = totals[source] + score, totals[target]
        if new < old:
            new, old = old, new
        totals[target] = new + math.log1p(math.exp(old - new)) if new - old < 40 else new
    return np.array(totals)
