"""Scores per frame and a graph in, the N best word sequences out."""

import contextlib
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trunkline.lm import beam
from trunkline.lm.graph import LinkedGraph, Spoken
from trunkline.lm.topology import Topology
from trunkline.runtime.arrays import Floats

_SLOTS = 2**15
_TRACES = 2**18
_spares: defaultdict[int, deque[beam.Workspace]] = defaultdict(lambda: deque(maxlen=2))


@dataclass(frozen=True)
class SearchOptions:
    n_best: int = 8
    language_weight: float = 1.0
    word_bonus: float = 0.0
    """Nats added for each word: more gives fewer deletions and more insertions."""
    beam: float = 20.0
    """Nats behind the best token at which a token is dropped: wider is surer and slower."""
    max_active: int = 2000
    """Search states kept per frame, which narrows the beam on very large networks."""
    widenings: int = 2
    """How often to try again with twice the beam when no path reaches the end."""


@dataclass(frozen=True)
class DecodedWord:
    spoken: Spoken
    start_frame: int
    end_frame: int
    acoustic_score: float
    """Over the word and the pause that follows it; the first word has the leading pause too."""
    free_score: float
    """What the best unit of each of the same frames adds up to."""


@dataclass(frozen=True)
class Path:
    words: list[DecodedWord]
    score: float
    acoustic_score: float
    language_score: float
    """The network's log probability, before `language_weight`."""


class Decoded(NamedTuple):
    paths: list[Path]
    """With distinct words, best first."""
    unfinished: Path | None
    """The best path that could take another word. Its score is that of all ways of doing so."""


def decode(
    scores: Floats, graph: LinkedGraph, topology: Topology, options: SearchOptions
) -> Decoded:
    """`scores` is [frame, column], in nats."""
    if len(scores) == 0:
        return Decoded([], None)
    with _workspace(options.n_best) as work:
        return _decode(np.array(scores, np.float32, order="C"), graph, topology, options, work)


@contextlib.contextmanager
def _workspace(n_best: int) -> Iterator[beam.Workspace]:
    """Making one costs as much as a short search, so a few of the usual sizes are kept."""
    spare = _spares[n_best]
    try:
        work = spare.pop()
    except IndexError:
        work = beam.workspace(n_best, _SLOTS, _TRACES)
    yield work
    if n_best in (1, SearchOptions.n_best):
        spare.append(work)


def _decode(
    scores: Floats,
    graph: LinkedGraph,
    topology: Topology,
    options: SearchOptions,
    work: beam.Workspace,
) -> Decoded:
    for attempt in range(options.widenings + 1):
        width = float(options.beam * 2**attempt)
        weights = beam.Weights(
            float(options.language_weight), float(options.word_bonus), width, options.max_active
        )
        beam.search(work, graph.graph, topology, weights, scores)
        if work.finals.slots[beam.FINISHED]["count"]:
            break
    free = np.concatenate([[0], np.cumsum(scores.max(axis=1), dtype=np.float64)]).tolist()

    def best(slot: int, limit: int) -> list[Path]:
        tokens = work.finals.tokens[slot, : min(work.finals.slots[slot]["count"], limit)].tolist()
        return [
            Path(_words(work.traces, trace, graph, free), score, acoustic, language)
            for score, acoustic, language, _, trace, _, _ in tokens
        ]

    unfinished = [replace(path, score=float(work.onward[0])) for path in best(beam.UNFINISHED, 1)]
    return Decoded(best(beam.FINISHED, options.n_best), unfinished[0] if unfinished else None)


def _words(
    traces: beam.Records, number: int, graph: LinkedGraph, free: list[float]
) -> list[DecodedWord]:
    chain = []
    while number >= 0:
        chain.append(traces[number].item())
        number = chain[-1][0]
    words, since, before = [], 0, 0.0
    for _, pronunciation, start, end, until, *_, acoustic, _ in reversed(chain):
        spoken = graph.spoken(pronunciation)
        words.append(DecodedWord(spoken, start, end, acoustic - before, free[until] - free[since]))
        since, before = until, acoustic
    return words
