"""Paths to ranked candidates: those that have a meaning, with probability pooled by meaning."""

import copy
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from trunkline.errors import SemanticsError
from trunkline.grammar.matcher import Unit
from trunkline.rerank.readings import Reader, Reading
from trunkline.rpc.proto.common_pb2 import Path

DEPTH = 8
"""How many paths count as evidence. It is fixed, so that asking for more changes no confidence."""
_NEGLIGIBLE_NATS = 14.0
_CHANGE_OF_KIND_NATS = 2.0


@dataclass(frozen=True)
class Candidate:
    path: Path
    reading: Reading
    share: float
    """The posterior of this path."""
    pooled_share: float
    """The posterior of its meaning."""


def rank(paths: Sequence[Path], reader: Reader, wanted: int) -> list[Candidate]:
    """Best first. Paths are parsed only as far as they are wanted or weigh anything."""
    read: list[tuple[Path, Reading]] = []
    evidence = 0
    for path in _with_homophones_settled(paths):
        counts = len(read) < DEPTH and (
            not read or path.score > read[0][0].score - _NEGLIGIBLE_NATS
        )
        if not counts and len(read) >= wanted:
            break
        if all(word.is_filler for word in path.words):
            continue
        try:
            reading = reader.read(
                [Unit(w.text, "filler" if w.is_filler else "word") for w in path.words]
            )
        except SemanticsError:
            if not read:
                raise
            # The caller did not say this, so its faulty tag must not fail the call. Stopping
            # here spends a looping script's time limit only once.
            break
        if reading:
            read.append((path, reading))
            evidence += counts
    if not read:
        return []
    weights = [math.exp(path.score - read[0][0].score) for path, _ in read]
    shares = [weight / sum(weights[:evidence]) for weight in weights]
    pooled: defaultdict[str, float] = defaultdict(float)
    for (_, reading), share in zip(read[:evidence], shares, strict=False):
        pooled[reading.meaning] += share
    candidates = [
        Candidate(
            path, reading, share if number < evidence else 0.0, pooled.get(reading.meaning, share)
        )
        for number, ((path, reading), share) in enumerate(zip(read, shares, strict=True))
    ]
    return sorted(candidates, key=lambda candidate: -round(candidate.pooled_share, 4))


def _with_homophones_settled(paths: Sequence[Path]) -> list[Path]:
    """Of paths that tie, "o" is the likelier among letters, and "oh" among digits. Best first."""
    ties: defaultdict[float, list[Path]] = defaultdict(list)
    for path in paths:
        ties[round(path.score, 4)].append(copy.deepcopy(path))
    for tied in (tied for tied in ties.values() if len(tied) > 1):
        changes = [_changes_of_kind(path) for path in tied]
        for path, count in zip(tied, changes, strict=True):
            path.score -= _CHANGE_OF_KIND_NATS * (count - min(changes))
    return sorted((path for tied in ties.values() for path in tied), key=lambda path: -path.score)


def _changes_of_kind(path: Path) -> int:
    is_letter = [len(word.text) == 1 and word.text.isalpha() for word in path.words]
    return sum(one != other for one, other in itertools.pairwise(is_letter))
