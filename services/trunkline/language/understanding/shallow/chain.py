"""The shallow parser's two models: log-linear weights, and a linear-chain CRF's search."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.language.understanding.sentences import Span
from trunkline.language.understanding.shallow.features import Rows
from trunkline.runtime.arrays import Doubles, Floats

OUTSIDE = "O"
_SCORE_RANGE = 60.0
_BEAM = 12.0


def tag_set(labels: Sequence[str]) -> list[str]:
    """So a tag of odd number begins a constituent, and the next number continues it."""
    return [OUTSIDE, *(f"{mark}-{label}" for label in labels for mark in "BI")]


def tags_of(spans: Sequence[Span], length: int) -> list[str]:
    tags = [OUTSIDE] * length
    for label, start, end in spans:
        tags[start:end] = [f"B-{label}", *[f"I-{label}"] * (end - start - 1)]
    return tags


def spans_of(tags: Sequence[str]) -> tuple[Span, ...]:
    """A tag with no `B-` or `I-` continues a constituent of its label, as an `I-` does."""
    spans: list[Span] = []
    for at, tag in enumerate(tags):
        label = re.sub("^[BI]-", "", tag)
        if spans and not tag.startswith("B-") and spans[-1][::2] == (label, at):
            spans[-1] = spans[-1]._replace(end=at + 1)
        elif tag != OUTSIDE:
            spans.append(Span(label, at, at + 1))
    return tuple(spans)


def allowed_steps(tag_count: int) -> NDArray[np.bool_]:
    """From each tag, and in the last row from the sentence's start, to each tag."""
    before, after = np.ogrid[: tag_count + 1, :tag_count]
    allowed: NDArray[np.bool_] = (
        (after % 2 == 1) | (after == 0) | (before == after) | (before == after - 1)
    )
    return allowed


@dataclass(frozen=True)
class Weights:
    """Features score parts, and an outcome sums its parts, so that like outcomes learn together."""

    keys: NDArray[np.uint32]
    """Sorted. Feature `n` owns `parts` and `values` from `starts[n]` up to `starts[n + 1]`."""
    starts: NDArray[np.int32]
    parts: NDArray[np.uint16]
    values: NDArray[np.float16]
    outcomes: Floats
    """One where a part (row) belongs to an outcome (column)."""

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], name: str, count: int) -> "Weights":
        found = cls(*(arrays[f"{name}.{field}"] for field in cls.__dataclass_fields__))
        if not (
            all(a.ndim == 1 and a.dtype.kind in "iu" for a in (found.keys, found.starts))
            and found.parts.dtype == np.uint16
            and len(found.starts) == len(found.keys) + 1 > 1
            and found.starts[0] == 0
            and (np.diff(found.starts) >= 0).all()
            and found.parts.shape == found.values.shape == (found.starts[-1],)
            and found.outcomes.shape[1:] == (count,)
            and found.parts.max(initial=0) < len(found.outcomes)
            and np.isfinite(found.values).all()
            and np.isfinite(found.outcomes).all()
        ):
            raise ValueError(f"the weights of the {name} do not fit together")
        return found

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        return {f"{name}.{field}": getattr(self, field) for field in self.__dataclass_fields__}

    @functools.cached_property
    def _matrix(self) -> Any:
        return _sparse(self.values.astype(np.float32), self.parts, self.starts, len(self.outcomes))

    def scores(self, rows: Rows) -> Doubles:
        """For each row and outcome, in nats below the row's best."""
        keys = np.asarray(rows.keys)
        at = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        values = np.asarray(rows.values) * (self.keys[at] == keys)
        sums = _sparse(values, at, np.asarray(rows.starts), len(self.keys)) @ self._matrix
        scores = sums.toarray().astype(np.float64) @ self.outcomes
        below: Doubles = np.maximum(scores - scores.max(axis=1, keepdims=True), -_SCORE_RANGE)
        return below


def _sparse(values: Floats, columns: NDArray[Any], starts: NDArray[Any], width: int) -> Any:
    # SciPy is slow to import, which commands with no parser are spared.
    import scipy.sparse

    indices = columns.astype(np.int32), starts.astype(np.int32)
    return scipy.sparse.csr_array((values, *indices), shape=(len(starts) - 1, width))


class Path(NamedTuple):
    spans: tuple[Span, ...]
    span_probabilities: tuple[float, ...]
    probability: float


class Chain:
    """Searches several sentences at once, since NumPy's cost is by the call."""

    def __init__(self, labels: Sequence[str], transitions: Floats) -> None:
        self._tags = tag_set(labels)
        allowed = allowed_steps(len(self._tags))
        if transitions.shape != allowed.shape or not (np.abs(transitions) < _SCORE_RANGE).all():
            raise ValueError("the transitions do not fit the labels")
        self._factors = np.exp(transitions.astype(np.float64)) * allowed
        self._into = np.where(allowed, transitions, -np.inf).astype(np.float32).T.copy()

    def best_paths(self, scores: Doubles, lengths: Sequence[int]) -> list[Path]:
        """`scores` has the sentences' words one after another."""
        is_word = np.arange(max(lengths, default=0)) < np.array(lengths)[:, None]
        if not is_word.any():
            return [Path((), (), 1.0) for _ in lengths]
        padded = np.full((*is_word.shape, len(self._tags)), -_SCORE_RANGE)
        padded[..., 0] = 0
        padded[is_word] = scores
        forward, backward, scaled = self._sums(np.exp(padded), is_word)
        return [
            self._path(tags, forward[n], backward[n], scaled[n])
            for n, tags in enumerate(self._viterbi(padded.astype(np.float32), lengths))
        ]

    def _viterbi(self, scores: Floats, lengths: Sequence[int]) -> list[list[int]]:
        best, steps = scores.copy(), self._into[:, :-1]
        best[:, 0] += self._into[:, -1]
        for at in range(1, scores.shape[1]):
            before = best[:, at - 1]
            # Most of a large tag set is far behind at any word, and is not followed.
            live = np.flatnonzero((before >= before.max(axis=1, keepdims=True) - _BEAM).any(axis=0))
            best[:, at] += (before[:, live, None] + steps.T[live]).max(axis=1)
        paths = []
        for own, length in zip(best, lengths, strict=True):
            tags: list[int] = []
            for at in reversed(range(length)):
                tags.append(int((own[at] + steps[tags[-1]] if tags else own[at]).argmax()))
            paths.append(tags[::-1])
        return paths

    def _sums(
        self, factors: Doubles, is_word: NDArray[np.bool_]
    ) -> tuple[Doubles, Doubles, Doubles]:
        """Forward and backward sums, and the words' factors, scaled so that all paths sum to 1."""
        steps, forward, backward = self._factors[:-1], factors.copy(), np.ones_like(factors)
        for at in range(factors.shape[1]):
            forward[:, at] *= forward[:, at - 1] @ steps if at else self._factors[-1]
            total = forward[:, at].sum(axis=1, keepdims=True)
            forward[:, at] /= total
            factors[:, at] /= total
        for at in reversed(range(1, factors.shape[1])):
            onward = (factors[:, at] * backward[:, at]) @ steps.T
            backward[:, at - 1] = np.where(is_word[:, at, None], onward, 1.0)
        return forward, backward, factors

    def _path(self, tags: list[int], forward: Doubles, backward: Doubles, scaled: Doubles) -> Path:
        steps = self._factors[[-1, *tags][:-1], tags] * scaled[range(len(tags)), tags]
        spans = spans_of([self._tags[tag] for tag in tags])
        probabilities = []
        for _, start, end in spans:
            last, inside = tags[end - 1], tags[start] + 1
            ending = backward[end - 1, last]
            if end < len(tags):
                ending -= self._factors[last, inside] * scaled[end, inside] * backward[end, inside]
            within = forward[start, tags[start]] * steps[start + 1 : end].prod()
            probabilities.append(min(max(float(within * ending), 0.0), 1.0))
        return Path(spans, tuple(probabilities), min(float(steps.prod()), 1.0))
