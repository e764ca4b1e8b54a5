"""The probabilities of a TINA grammar: for each category, which child follows which.

Hirschman et al., "Integrating Syntax and Semantics into Spoken Language Understanding", under
"Training Parse Probabilities". The paper counts sibling pairs, and refuses a sentence with a pair
that it has not seen. A grammar that is induced from examples, and not written by a linguist, would
then refuse most sentences, so a robust one backs off in the manner of Witten and Bell.
"""

import collections
from collections.abc import Callable, Iterable, Mapping
from typing import Protocol

EDGE = ""
"""Stands before a category's first child, and after its last."""
# A caller may ask for an agent at any time, however few of the examples do.
_EVEN_SHARE = 0.3
Pairs = Mapping[str, Mapping[str, int]]
"""How often each child followed each sibling."""
Estimate = Callable[[str, str], float]


def symbol(category: str) -> str:
    """A category as a child. No word has a space, so the two cannot be confused."""
    return f"$ {category}"


def opening(state: str) -> str:
    """Stands before the root's first child in a dialog state."""
    return f"@ {state}" if state else EDGE


def is_word(child: str) -> bool:
    return bool(child) and " " not in child


class Rule(Protocol):
    """A category's network. A context is as much of its children so far as it remembers."""

    def probability(self, context: str, child: str) -> float: ...
    def after(self, context: str, child: str) -> str: ...


class Siblings:
    """A bigram over a category's children."""

    def __init__(self, pairs: Pairs, back_off: Estimate | None = None) -> None:
        self._back_off = back_off
        self._rows = {
            context: (row, sum(row.values()) + (len(row) if back_off else 0))
            for context, row in pairs.items()
        }

    def probability(self, context: str, child: str) -> float:
        row, total = self._rows.get(context) or ({}, 0)
        if self._back_off is None:
            return row.get(child, 0) / total if total else 0.0
        lower = self._back_off(context, child)
        return (row.get(child, 0) + len(row) * lower) / total if total else lower

    def after(self, context: str, child: str) -> str:
        return child


class Root(Siblings):
    """Its first child depends on the dialog state, as far as that state has been seen."""

    def __init__(self, pairs: Pairs, is_robust: bool) -> None:
        super().__init__(pairs)
        self._in_state = Siblings(pairs, self._in_any_state)
        self._firsts = pairs[EDGE]
        self._even_share = _EVEN_SHARE if is_robust else 0.0

    def probability(self, context: str, child: str) -> float:
        if context and not context.startswith("@ "):
            return super().probability(context, child)
        seen = (
            self._in_state.probability(context, child)
            if context
            else self._in_any_state(context, child)
        )
        even = (child in self._firsts) / len(self._firsts)
        return seen + self._even_share * (even - seen)

    def _in_any_state(self, _: str, child: str) -> float:
        return super().probability(EDGE, child)


class LexicalClass:
    """Each of its K phrases has the probability 1/K."""

    def __init__(self, phrases: Iterable[str]) -> None:
        self._phrases = set(phrases)
        self._beginning = collections.Counter({EDGE: len(self._phrases)})
        for words in map(str.split, self._phrases):
            self._beginning.update(" ".join(words[: end + 1]) for end in range(len(words)))

    def probability(self, context: str, child: str) -> float:
        if child == EDGE:
            count = int(context in self._phrases)
        else:
            count = self._beginning.get(self.after(context, child), 0)
        return count and count / self._beginning[context]

    def after(self, context: str, child: str) -> str:
        return f"{context} {child}" if context else child


def unigram(tables: Iterable[Pairs], unseen: Iterable[str] = ()) -> Estimate:
    """Of the children in these tables, with a little left for `unseen`. No category is empty."""
    counts: collections.Counter[str] = collections.Counter()
    for pairs in tables:
        for row in pairs.values():
            counts.update(row)
    others = set(unseen)
    spare = len(counts) if others else 0
    total = counts.total() + spare
    shares = {child: count / total for child, count in counts.items()}
    for child in others:
        shares[child] = shares.get(child, 0.0) + spare / len(others) / total
    first = 1 - shares.get(EDGE, 0.0)

    def estimate(context: str, child: str) -> float:
        if context == EDGE:
            return 0.0 if child == EDGE else shares.get(child, 0.0) / first
        return shares.get(child, 0.0)

    return estimate


def pooled(tables: Iterable[Pairs]) -> Pairs:
    together: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for pairs in tables:
        for context, row in pairs.items():
            together[context].update(row)
    return dict(together)
