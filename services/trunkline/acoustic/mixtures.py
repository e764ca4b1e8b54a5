"""Gaussian mixtures with diagonal covariances, one for each state, scored as matrix products."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from trunkline.runtime.arrays import Floats, Positions

# No Gaussian falls further than this behind a frame's best, so one odd frame cannot sink a path.
_FLOOR_NATS = np.float32(-70)


def moments(frames: Floats) -> Floats:
    """[frame, 1 + 2 * size]: one, the frame and its square. A log density is linear in these."""
    return np.concatenate([np.ones_like(frames[:, :1]), frames, frames**2], axis=1)


@dataclass(frozen=True, eq=False)
class Mixtures:
    sizes: Positions
    """[state]: how many Gaussians it has. They lie in the order of the states."""
    weights: Floats
    means: Floats
    """[Gaussian, feature], as are the variances."""
    variances: Floats

    @functools.cached_property
    def starts(self) -> Positions:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    @functools.cached_property
    def owners(self) -> Positions:
        """[Gaussian]: its state."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @functools.cached_property
    def _coefficients(self) -> Floats:
        precisions = 1 / self.variances.astype(np.float64)
        spread = (np.log(2 * np.pi / precisions) + self.means**2 * precisions).sum(axis=1)
        constant = np.log(self.weights) - spread / 2
        columns = [constant[:, None], self.means * precisions, -precisions / 2]
        return np.concatenate(columns, axis=1, dtype=np.float32)

    def gaussians(self, states: Positions) -> Positions:
        """Those of the states, in order."""
        sizes = self.sizes[states]
        shifts = self.starts[states] - (np.cumsum(sizes) - sizes)
        result: Positions = np.arange(sizes.sum()) + np.repeat(shifts, sizes)
        return result

    def densities(self, terms: Floats, states: Positions) -> tuple[Floats, Floats, Floats]:
        """From `moments`: the weighted densities [Gaussian, frame] of the states, their sums
        [state, frame], and for each frame the log of the factor that both were divided by."""
        gaussians = self.gaussians(states)
        values = self._coefficients[gaussians] @ terms.T
        peaks = values.max(axis=0)
        values -= peaks
        np.exp(np.maximum(values, _FLOOR_NATS, out=values), out=values)
        bounds = np.concatenate([[0], np.cumsum(self.sizes[states])])
        members = np.ones(len(gaussians), np.float32), np.arange(len(gaussians)), bounds
        return values, sparse.csr_array(members) @ values, peaks

    def log_likelihoods(self, frames: Floats) -> Floats:
        """[frame, state]"""
        _, sums, peaks = self.densities(moments(frames), np.arange(len(self.sizes)))
        result: Floats = (np.log(sums) + peaks).T
        return result

    def check(self) -> None:
        count = (int(self.sizes.sum()),)
        if not (self.sizes.ndim == 1 and self.sizes.min() > 0 and self.means.ndim == 2):
            raise ValueError("a state has no Gaussians")
        if not self.weights.shape == self.means.shape[:1] == count:
            raise ValueError("its sizes do not agree")
        in_range = self.weights.min() > 0 and self.variances.min() > 0
        if not (self.means.shape == self.variances.shape and in_range):
            raise ValueError("its variances or weights are wrong")
        with np.errstate(all="ignore"):
            if not np.isfinite(self._coefficients).all():
                raise ValueError("it holds numbers that are not finite")
