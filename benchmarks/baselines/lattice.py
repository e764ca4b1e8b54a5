"""A word lattice, from the word ends that the beam search leaves behind. For CTC models."""

import functools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from trunkline.lm import beam
from trunkline.lm.decoder import DecodedWord, SearchOptions
from trunkline.lm.graph import LinkedGraph
from trunkline.lm.topology import Topology

START, END = 0, 1
_ENDINGS = 100


class Arc(NamedTuple):
    target: int
    word: DecodedWord | None
    """None on the way to `END`."""
    language: float
    """The n-gram's log probability."""
    score: float
    """As the search counted it: acoustics, bonuses and the weighted `language`."""


class WordEnds(NamedTuple):
    graph: LinkedGraph
    traces: beam.Records
    finals: beam.Records
    """The tokens that reached the end of the graph."""


class Lattice(NamedTuple):
    arcs: dict[int, list[Arc]]
    """By the node that they leave."""
    to_end: np.ndarray
    """[node]: the score of the best way from there to `END`."""


@functools.cache
def _workspace(n_best: int) -> beam.Workspace:
    """With room for so many word ends that none is collected."""
    return beam.workspace(n_best, 2**15, 2**22)._replace(
        finals=beam.workspace(_ENDINGS, 2, 1).finals
    )


def search(
    scores: np.ndarray, graph: LinkedGraph, topology: Topology, options: SearchOptions
) -> WordEnds:
    work = _workspace(options.n_best)
    weights = beam.Weights(
        options.language_weight, options.word_bonus, options.beam, options.max_active
    )
    beam.search(work, graph.graph, topology, weights, np.array(scores, np.float32, order="C"))
    finals = work.finals.tokens[beam.FINISHED, : work.finals.slots[beam.FINISHED]["count"]]
    return WordEnds(graph, work.traces[: work.counters[1]].copy(), finals[finals["trace"] >= 0])


def word_lattice(
    ends: WordEnds, scores: np.ndarray, phone_bonuses: dict[str, float], options: SearchOptions
) -> Lattice:
    """Words that end in one frame and state are joined, which makes paths that no token took."""
    graph, traces, finals = ends
    # A word that is still voiced at its end may not be followed by its own last phone.
    voiced = np.where(traces["end"] == traces["until"], traces["pronunciation"], -1)
    nodes = 2 + _numbered(traces["until"], traces["stack"], traces["node"], voiced)
    # One row for each word end, and then one for each way to finish.
    before = np.concatenate([traces["previous"], finals["trace"]])
    sources = np.append(nodes, START)[before]
    targets = np.concatenate([nodes, np.full(len(finals), END)])
    acoustic, language = (
        np.concatenate([traces[name], finals[name]]) - np.append(traces[name], 0)[before]
        for name in ("acoustic", "language")
    )
    said, which = np.unique(traces["pronunciation"], return_inverse=True)
    spoken = [graph.spoken(number) for number in said.tolist()]
    bonuses = np.array([sum(map(phone_bonuses.get, each.phones)) for each in spoken])
    gains = acoustic + options.language_weight * language
    gains[: len(traces)] += bonuses[which] + options.word_bonus

    frames = np.append(traces["until"], np.full(len(finals), len(scores) + 1))
    steps = np.split(np.arange(len(frames)), np.flatnonzero(np.diff(frames)) + 1)
    from_start, to_end = np.full((2, nodes.max(initial=END) + 1), -np.inf)
    from_start[START] = to_end[END] = 0
    for step in steps:
        np.maximum.at(from_start, targets[step], from_start[sources[step]] + gains[step])
    for step in reversed(steps):
        np.maximum.at(to_end, sources[step], to_end[targets[step]] + gains[step])

    free = np.concatenate([[0], np.cumsum(scores.max(axis=1), dtype=np.float64)])
    kept = np.flatnonzero(
        from_start[sources] + gains + to_end[targets] > to_end[START] - options.beam
    )
    arcs: defaultdict[int, dict[tuple, Arc]] = defaultdict(dict)
    for row in kept[np.argsort(gains[kept], kind="stable")].tolist():
        word, target = None, int(targets[row])
        if target != END:
            trace, since = traces[row], frames[before[row]] if before[row] >= 0 else 0
            times = int(trace["start"]), int(trace["end"])
            best = free[frames[row]] - free[since]
            word = DecodedWord(spoken[which[row]], *times, acoustic[row], best)
        arc = Arc(target, word, float(language[row]), float(gains[row]))
        arcs[int(sources[row])][target, word and word.spoken.word] = arc
    return Lattice({node: list(own.values()) for node, own in arcs.items()}, to_end)


def _numbered(*columns: np.ndarray) -> np.ndarray:
    """The same number for equal rows."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        keys = np.unique(keys * 2**32 + column + 1, return_inverse=True)[1]
    return keys
