"""Frequent phrases as single tokens, chosen by mutual information (Erdogan, section 5.2)."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence

JOINER = "+"
_ROUNDS, _PHRASES_PER_ROUND = 3, 20
_MIN_COUNT, _MIN_NATS = 30, 1.0
Tokens = list[str]


def with_phrases(sentences: list[Tokens], is_word: Callable[[str], bool]) -> list[Tokens]:
    """Each round joins the pairs that add most to the mutual information of adjacent tokens."""
    for _ in range(_ROUNDS):
        singles = Counter(itertools.chain.from_iterable(sentences))
        pairs = Counter(pair for tokens in sentences for pair in itertools.pairwise(tokens))
        total = singles.total()
        gains = {
            (first, second): count * math.log(count * total / (singles[first] * singles[second]))
            for (first, second), count in pairs.items()
            if count >= _MIN_COUNT and is_word(first) and is_word(second)
        }
        worthy = (pair for pair, gain in gains.items() if gain > pairs[pair] * _MIN_NATS)
        best = sorted(worthy, key=gains.__getitem__, reverse=True)[:_PHRASES_PER_ROUND]
        chosen = set(best)
        sentences = [_joined(tokens, chosen) for tokens in sentences]
    return sentences


def _joined(tokens: Sequence[str], pairs: Collection[tuple[str, str]]) -> Tokens:
    joined: Tokens = []
    for token in tokens:
        if joined and (joined[-1], token) in pairs:
            joined[-1] += JOINER + token
        else:
            joined.append(token)
    return joined
