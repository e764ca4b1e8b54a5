"""Hypotheses to ranked candidates, with probability pooled by meaning.

Hirschman et al. ("Adding Parse Probabilities") take the hypothesis with the best sum of the
recognizer's score and a weight times the normalised parse score. Here that sum gives each a
probability, and the meaning with the most wins, since a list is mostly one meaning in many words.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.rerank.readings import Reading
from trunkline.runtime.rpc.proto.common_pb2 import Path


class Entry(NamedTuple):
    """One of an N-best list."""

    score: float
    reading: Reading | None
    """None if it has no meaning, and only takes probability from those that have."""
    path: Path | None = None
    counts: bool = True
    """False if it is only wanted as an alternative: asking for more changes no confidence."""


@dataclass(frozen=True)
class Candidate:
    reading: Reading
    path: Path
    """Empty for text."""
    share: float
    """The posterior of these words."""
    pooled_share: float
    """The posterior of all the words that have its meaning."""
    belief: float
    """The same, as far as the parser is sure of that meaning in each."""


def rank(
    entries: Sequence[Entry], parse_weight: float = 0.0, score_scale: float = 1.0
) -> list[Candidate]:
    """Best first."""
    if not entries:
        return []
    shares = _shares(entries, parse_weight, score_scale)
    pooled: defaultdict[str, float] = defaultdict(float)
    beliefs: defaultdict[str, float] = defaultdict(float)
    for entry, share in zip(entries, shares, strict=True):
        if entry.reading and entry.counts:
            pooled[entry.reading.meaning] += share
            beliefs[entry.reading.meaning] += share * entry.reading.probability
    candidates = [
        Candidate(
            reading,
            path or Path(),
            share if counts else 0.0,
            pooled.get(reading.meaning, share),
            beliefs.get(reading.meaning, share * reading.probability),
        )
        for (_, reading, path, counts), share in zip(entries, shares, strict=True)
        if reading
    ]
    return sorted(
        candidates, key=lambda c: (c.reading.meaning not in pooled, -round(c.belief, 4), -c.share)
    )


def _shares(entries: Sequence[Entry], parse_weight: float, score_scale: float) -> list[float]:
    """Parse scores move probability among the entries that have one, and never to or from the rest.

    So free speech and a grammar compete on the recognizer's scores alone.
    """
    top = max(entry.score for entry in entries)
    plain = [max(score_scale * (entry.score - top), -1e30) for entry in entries]
    combined = {
        number: plain[number] + score_scale * parse_weight * entry.reading.parse_score
        for number, entry in enumerate(entries)
        if entry.reading and entry.reading.parse_score is not None
    }
    if counted := [number for number in combined if entries[number].counts]:
        shift = _log_sum([plain[n] for n in counted]) - _log_sum([combined[n] for n in counted])
        least = min(combined[number] for number in counted)
        for number, score in combined.items():
            plain[number] = shift + (score if entries[number].counts else min(score, least))
    total = _log_sum([score for score, entry in zip(plain, entries, strict=True) if entry.counts])
    return [math.exp(min(score - total, 0)) for score in plain]


def _log_sum(logs: Sequence[float]) -> float:
    top = max(logs)
    return top + math.log(sum(math.exp(log - top) for log in logs))
