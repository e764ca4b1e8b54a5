"""How likely a string of letters is as a person's name."""

import functools
import gzip
import math
from collections import Counter
from collections.abc import Mapping
from typing import Literal

from trunkline.runtime.packages import MODELS

FOLDER = MODELS / "names-en"
Kind = Literal["given", "family"]
_HEAD = {"given": 15, "family": 10}
"""A name's share is in proportion to one over its rank plus this."""
_UNLISTED_SHARE = 0.3
_ORDER, _BACKOFF_COUNT = 4, 8.0


@functools.cache
def shares(kind: Kind) -> Mapping[str, float]:
    """The commonest first."""
    names = gzip.decompress((FOLDER / f"{kind}.txt.gz").read_bytes()).decode().split()
    total = math.log(1 + len(names) / _HEAD[kind])
    return {name: 1 / (rank + _HEAD[kind]) / total for rank, name in enumerate(names)}


class NameModel:
    """The census's names, mixed with an n-gram of their letters for all others."""

    def __init__(self) -> None:
        self.shares: dict[str, float] = {}
        for weight, listed in ((0.75, shares("family")), (0.25, shares("given"))):
            for name, share in listed.items():
                key = name.replace("'", "")
                self.shares[key] = self.shares.get(key, 0) + weight * share
        text = "".join(map(_padded, self.shares))
        longest = Counter(text[at : at + _ORDER] for at in range(len(text) - _ORDER + 1))
        self._counts, self._totals = Counter[str](), Counter[str]()
        for gram, count in longest.items():
            for start in range(_ORDER if gram[-1] != "^" else 0):
                self._counts[gram[start:]] += count
                self._totals[gram[start:-1]] += count
        self._next = functools.lru_cache(2**16)(self._of_last_letter)

    def __contains__(self, letters: object) -> bool:
        return letters in self.shares

    def log_prob(self, letters: str) -> float:
        text = _padded(letters)
        spelled = math.prod(self._next(text[at : at + _ORDER]) for at in range(len(letters) + 1))
        listed = (1 - _UNLISTED_SHARE) * self.shares.get(letters, 0)
        return math.log(listed + _UNLISTED_SHARE * spelled + 1e-300)

    def _of_last_letter(self, gram: str) -> float:
        shorter = self._next(gram[1:]) if len(gram) > 1 else 1 / 27
        seen = self._totals[gram[:-1]]
        return (self._counts[gram] + _BACKOFF_COUNT * shorter) / (seen + _BACKOFF_COUNT)


def _padded(letters: str) -> str:
    return f"{'^' * (_ORDER - 1)}{letters}$"


@functools.cache
def name_model() -> NameModel:
    return NameModel()
