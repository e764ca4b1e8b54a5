"""Recursive transition networks over words (Facco et al., section 3.3).

Grammars, phrase lists and fillers all take this form. `lm` expands it to phones and searches
it; `rerank` matches text against it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trunkline.runtime.arrays import Floats, Ints, Positions

# What an arc does. Plain numbers, since compiled code reads them too.
EMPTY = 0
WORD = 1
"""Consumes `words[label]`."""
KEY = 2
"""Consumes the telephone key `words[label]`."""
TAG = 3
"""Consumes nothing, and leaves `label` in the parse."""
CALL = 4
"""Passes through rule `label` of this network."""
IMPORT = 5
"""Passes through the network named `imports[label]`, which must consume something."""


class Arc(NamedTuple):
    kind: int
    label: int
    target: int
    log_prob: float


@dataclass(frozen=True, eq=False)
class Network:
    """Rule 0 is the root. A rule has one start state and one end state, which no arc leaves."""

    first_arc: Ints
    """State `s` owns the arcs from `first_arc[s]` up to `first_arc[s + 1]`."""
    kind: Ints
    label: Ints
    target: Ints
    log_prob: Floats
    """Natural logarithms, never above zero."""
    rules: Sequence[tuple[int, int]]
    words: Sequence[str]
    imports: Sequence[str]
    pronunciations: Mapping[str, Sequence[tuple[str, ...]]] = field(default_factory=dict)
    """Phones for the words that are not to be looked up in the lexicon."""

    @property
    def state_count(self) -> int:
        return len(self.first_arc) - 1

    def arcs(self, state: int) -> Iterator[Arc]:
        span = slice(self.first_arc[state], self.first_arc[state + 1])
        columns = (self.kind, self.label, self.target, self.log_prob)
        return map(Arc, *(column[span].tolist() for column in columns))


class NetworkBuilder:
    def __init__(self) -> None:
        self.rules: list[tuple[int, int]] = []
        self.state_count = 0
        self._arcs: list[float] = []
        self._words: dict[str, int] = {}
        self._imports: dict[str, int] = {}

    @property
    def arc_count(self) -> int:
        return len(self._arcs) // 5

    def state(self) -> int:
        self.state_count += 1
        return self.state_count - 1

    def rule(self) -> int:
        self.rules.append((self.state(), self.state()))
        return len(self.rules) - 1

    def word_label(self, word: str) -> int:
        return self._words.setdefault(word, len(self._words))

    def import_label(self, name: str) -> int:
        return self._imports.setdefault(name, len(self._imports))

    def arc(
        self, source: int, target: int, kind: int = EMPTY, label: int = 0, log_prob: float = 0.0
    ) -> None:
        self._arcs += (source, kind, label, target, log_prob)

    def word(self, source: int, target: int, word: str, log_prob: float = 0.0) -> None:
        self.arc(source, target, WORD, self.word_label(word), log_prob)

    def placing(self) -> Positions:
        """Where `build` puts each arc, in the order in which they were added."""
        return np.argsort(np.argsort(self._arcs[::5], kind="stable"))

    def build(
        self, pronunciations: Mapping[str, Sequence[tuple[str, ...]]] | None = None
    ) -> Network:
        table = np.array(self._arcs, np.float64).reshape(-1, 5)
        table = table[np.argsort(table[:, 0], kind="stable")]
        source, kind, label, target = (table[:, i].astype(np.int32) for i in range(4))
        return Network(
            first_arc=np.searchsorted(source, np.arange(self.state_count + 1)).astype(np.int32),
            kind=kind,
            label=label,
            target=target,
            log_prob=np.minimum(table[:, 4], 0).astype(np.float32),
            rules=self.rules,
            words=list(self._words),
            imports=list(self._imports),
            pronunciations=pronunciations or {},
        )
