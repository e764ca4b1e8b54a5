"""The compiled inner loop: time-synchronous Viterbi beam search with N-best tokens.

A search state is a call stack, a graph node and a state of the node's phone. Each holds the N
best tokens whose words differ, so with an infinite beam the N-best list is exact. Calls are
expanded as tokens reach them. All memory is allocated beforehand, and a table that is full drops
the token, which bounds the work per frame whatever the graph.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.lm.graph import CALL, PHONE, RETURN, WORD, Graph
from trunkline.lm.topology import Topology
from trunkline.runtime.arrays import Doubles, Floats, Ints
from trunkline.runtime.kernels import kernel

Records = NDArray[np.void]
Record = Any

TOKEN = np.dtype(
    [
        ("score", "f8"), ("acoustic", "f8"), ("language", "f8"),
        ("history", "i8"),  # a hash of the words so far
        ("trace", "i4"),  # the last finished word
        ("start", "i4"), ("end", "i4"),  # the voiced frames of the current word
    ],
    align=True,
)  # fmt: skip
SLOT = np.dtype(
    [("stack", "i4"), ("node", "i4"), ("phone", "i4"), ("state", "i4"), ("count", "i4"),
     ("bucket", "i4")],
    align=True,
)  # fmt: skip
TRACE = np.dtype(
    [("previous", "i4"), ("pronunciation", "i4"), ("start", "i4"), ("end", "i4"), ("until", "i4"),
     ("moved_to", "i4"), ("stack", "i4"), ("node", "i4"), ("acoustic", "f8"), ("language", "f8")],
    align=True,
)  # fmt: skip
"""A word's end. Those with one `until`, `stack` and `node` are one node of a word lattice."""
NO_PHONE = -1
TOP_STACK = -1
FINISHED, UNFINISHED = 0, 1
_MIX = 0x5851F42D4C957F2D
_HISTOGRAM_BINS = 128


class Table(NamedTuple):
    """A hash table from search states to their tokens."""

    buckets: Ints
    """A slot's number plus one, or zero. The length is a power of two."""
    slots: Records
    tokens: Records
    """[slot, rank]"""
    size: Ints


class Workspace(NamedTuple):
    even: Table
    odd: Table
    between: Table
    """Tokens between words, within one frame."""
    stacks: Table
    """Call stacks: the caller's stack, and the node to return to."""
    finals: Table
    """After the last frame: the `FINISHED` tokens, and the `UNFINISHED` ones between words."""
    onward: Doubles
    """The log of the summed probability of starting another word after the last frame."""
    queue: Records
    queue_slots: Ints
    traces: Records
    counters: Ints
    """The lengths of `queue` and `traces`."""
    scratch: Records
    floor: Doubles
    """The score that a token of the next frame must reach, and the beam that sets it."""
    histogram: Ints


class Weights(NamedTuple):
    language: float
    word_bonus: float
    beam: float
    max_active: int


# Nothing here allocates, so Numba's reference counting, its main overhead, is turned off.
_kernel, _inline = kernel(_nrt=False), kernel(_nrt=False, forceinline=True)


@_inline
def _slot(table: Table, stack: int, node: int, phone: int, state: int) -> int:
    """Find or add a search state; -1 if the table is full."""
    mask = len(table.buckets) - 1
    bucket = ((((stack * 1000003 + node) * 8191 + phone) * 5 + state) * _MIX >> 32) & mask
    while table.buckets[bucket]:
        index = int(table.buckets[bucket] - 1)
        old = table.slots[index]
        if (old["node"], old["stack"], old["phone"], old["state"]) == (node, stack, phone, state):
            return index
        bucket = (bucket + 1) & mask
    index = int(table.size[0])
    if index == len(table.slots):
        return -1
    table.size[0] = table.buckets[bucket] = index + 1
    new = table.slots[index]
    new["stack"], new["node"], new["phone"], new["state"] = stack, node, phone, state
    new["count"], new["bucket"] = 0, bucket
    return index


@_inline
def _clear(table: Table) -> None:
    for index in range(table.size[0]):
        table.buckets[table.slots[index]["bucket"]] = 0
    table.size[0] = 0


@_inline
def _offer(table: Table, index: int, token: Record, score: float) -> int:
    """Copy the token into the slot's ranking with a new score. Its rank, or -1 if it lost."""
    if index < 0:
        return -1
    tokens, count = table.tokens, table.slots[index]["count"]
    if count == tokens.shape[1] and score <= tokens[index, count - 1]["score"]:
        return -1
    rank = 0
    while rank < count and tokens[index, rank]["history"] != token["history"]:
        rank += 1
    if rank < count:
        if score <= tokens[index, rank]["score"]:
            return -1
    elif count < tokens.shape[1]:
        table.slots[index]["count"] = count + 1
    else:
        rank = count - 1
    while rank > 0 and tokens[index, rank - 1]["score"] < score:
        tokens[index, rank] = tokens[index, rank - 1]
        rank -= 1
    tokens[index, rank] = token
    tokens[index, rank]["score"] = score
    return rank


@_inline
def _raise_floor(floor: Doubles, score: float) -> None:
    floor[0] = max(floor[0], score - floor[1])


@_kernel
def _stay(
    now: Table, after: Table, frame: Floats, time: int, cutoff: float, topology: Topology,
    floor: Doubles,
) -> None:  # fmt: skip
    """Move tokens on within their phones."""
    for index in range(now.size[0]):
        slot = now.slots[index]
        for state in range(len(topology.leave)):
            gain = topology.transition[slot["state"], state] + 0.0
            gain += frame[topology.column[slot["phone"], state]]
            target = -1
            for rank in range(slot["count"]):
                token = now.tokens[index, rank]
                score = token["score"] + gain
                if token["score"] < cutoff or score <= floor[0]:
                    break
                if rank == 0:
                    target = _slot(after, slot["stack"], slot["node"], slot["phone"], state)
                    _raise_floor(floor, score)
                placed = _offer(after, target, token, score)
                if placed >= 0:
                    after.tokens[target, placed]["acoustic"] += gain
                    if topology.voiced[state]:
                        after.tokens[target, placed]["end"] = time + 1


@_inline
def _enqueue(
    work: Workspace,
    stack: int,
    node: int,
    barred: int,
    token: Record,
    score: float,
    log_prob: float,
) -> int:
    """Bring a token to a node between words. Its place in the queue, or -1 if it lost."""
    index = _slot(work.between, stack, node, barred, 0)
    place: int = work.counters[0]
    if place == len(work.queue) or _offer(work.between, index, token, score) < 0:
        return -1
    work.queue[place] = token
    work.queue[place]["score"] = score
    work.queue[place]["language"] += log_prob
    work.queue_slots[place] = index
    work.counters[0] = place + 1
    return place


@_inline
def _follow(
    work: Workspace, after: Table, graph: Graph, topology: Topology, weights: Weights,
    frame: Floats, time: int, best_entry: float, stack: int, node: int, barred: int,
    token: Record, starts_word: bool,
) -> None:  # fmt: skip
    """Take every arc out of a node. `barred` is a phone that may not come next."""
    for a in range(graph.first_arc[node], graph.first_arc[node + 1]):
        arc = graph.arcs[a]
        kind, label, log_prob = arc["kind"], arc["label"], graph.log_prob[a]
        score = token["score"] + weights.language * log_prob
        if kind == PHONE:
            if len(frame) == 0 and starts_word:
                _offer(work.finals, UNFINISHED, token, score)
                work.onward[0] = np.logaddexp(work.onward[0], score)
            if len(frame) == 0 or label == barred:
                continue
            gain = frame[topology.column[label, 0]]
            score += topology.bonus[label]
            if score + gain > work.floor[0]:
                index = _slot(after, stack, arc["target"], label, 0)
                rank = _offer(after, index, token, score + gain)
                if rank >= 0:
                    _raise_floor(work.floor, score + gain)
                    entered = after.tokens[index, rank]
                    entered["acoustic"] += gain
                    entered["language"] += log_prob
                    entered["end"] = time + 1
                    if starts_word:
                        entered["start"] = time
        elif score + best_entry <= work.floor[0]:
            continue
        elif kind == WORD:
            _end_word(work, graph, a, stack, barred, token, score + weights.word_bonus, time)
        elif kind == CALL:
            inner = _slot(work.stacks, stack, arc["target"], 0, 0)
            if inner >= 0:
                _enqueue(work, inner, label, barred, token, score, log_prob)
        elif kind != RETURN:
            _enqueue(work, stack, arc["target"], barred, token, score, log_prob)
        elif stack != TOP_STACK:
            caller = work.stacks.slots[stack]
            _enqueue(work, caller["stack"], caller["node"], barred, token, score, 0.0)
        elif len(frame) == 0:
            _offer(work.finals, FINISHED, token, score)


@_inline
def _end_word(
    work: Workspace, graph: Graph, a: int, stack: int, barred: int, token: Record,
    score: float, time: int,
) -> None:  # fmt: skip
    arc, number = graph.arcs[a], work.counters[1]
    if number == len(work.traces):
        return
    work.scratch[1] = token
    ended = work.scratch[1]
    ended["trace"] = number
    if graph.word_key[arc["label"]]:
        mixed = (token["history"] + graph.word_key[arc["label"]]) * _MIX
        ended["history"] = mixed ^ (mixed >> 29)
    if _enqueue(work, stack, arc["target"], barred, ended, score, graph.log_prob[a]) >= 0:
        trace = work.traces[number]
        trace["previous"], trace["pronunciation"] = token["trace"], arc["label"]
        trace["start"], trace["end"], trace["until"] = token["start"], token["end"], time
        trace["stack"], trace["node"] = stack, arc["target"]
        trace["acoustic"] = token["acoustic"]
        trace["language"] = token["language"] + graph.log_prob[a]
        work.counters[1] = number + 1


@_kernel
def _advance(
    work: Workspace, now: Table, after: Table, graph: Graph, topology: Topology, weights: Weights,
    frame: Floats, time: int, cutoff: float,
) -> None:  # fmt: skip
    """Move tokens into their next phones; with an empty frame, to the end of the graph."""
    best_entry = -np.inf if len(frame) else 0.0
    for phone in range(len(topology.column) - 1 if len(frame) else 0):
        best_entry = max(best_entry, frame[topology.column[phone, 0]] + topology.bonus[phone])
    for index in range(now.size[0]):
        slot = now.slots[index]
        leave = topology.leave[slot["state"]]
        barred = slot["phone"] if topology.needs_change[slot["state"]] else NO_PHONE
        for rank in range(slot["count"]):
            score = now.tokens[index, rank]["score"]
            if score < cutoff or score + leave + best_entry <= work.floor[0]:
                break
            work.scratch[0] = now.tokens[index, rank]
            token = work.scratch[0]
            token["score"] += leave
            token["acoustic"] += leave
            _follow(work, after, graph, topology, weights, frame, time, best_entry,
                    slot["stack"], slot["node"], barred, token, False)  # fmt: skip
    place = 0
    while place < work.counters[0]:
        slot = work.between.slots[work.queue_slots[place]]
        _follow(work, after, graph, topology, weights, frame, time, best_entry,
                slot["stack"], slot["node"], slot["phone"], work.queue[place], True)  # fmt: skip
        place += 1
    work.counters[0] = 0
    _clear(work.between)


@_kernel
def _prune(now: Table, weights: Weights, histogram: Ints) -> tuple[int, float]:
    """The best slot, and the beam that keeps about `max_active` slots."""
    best = 0
    for index in range(now.size[0]):
        if now.tokens[index, 0]["score"] > now.tokens[best, 0]["score"]:
            best = index
    if now.size[0] <= weights.max_active:
        return best, weights.beam
    step = weights.beam / _HISTOGRAM_BINS
    histogram[:] = 0
    for index in range(now.size[0]):
        behind = now.tokens[best, 0]["score"] - now.tokens[index, 0]["score"]
        histogram[min(int(behind / step), _HISTOGRAM_BINS)] += 1
    kept = 0
    for depth in range(_HISTOGRAM_BINS):
        kept += histogram[depth]
        if kept >= weights.max_active:
            return best, step * (depth + 1)
    return best, weights.beam


@_kernel
def _collect_traces(work: Workspace, now: Table) -> None:
    """Drop the traces that no token leads to. A trace always lies after its predecessor."""
    traces = work.traces
    for number in range(work.counters[1]):
        traces[number]["moved_to"] = -1
    for index in range(now.size[0]):
        for rank in range(now.slots[index]["count"]):
            number = now.tokens[index, rank]["trace"]
            while number >= 0 and traces[number]["moved_to"] < 0:
                traces[number]["moved_to"] = 0
                number = traces[number]["previous"]
    kept = 0
    for number in range(work.counters[1]):
        if traces[number]["moved_to"] == 0:
            traces[number]["moved_to"] = kept
            kept += 1
            if traces[number]["previous"] >= 0:
                traces[number]["previous"] = traces[traces[number]["previous"]]["moved_to"]
    for index in range(now.size[0]):
        for rank in range(now.slots[index]["count"]):
            token = now.tokens[index, rank]
            if token["trace"] >= 0:
                token["trace"] = traces[token["trace"]]["moved_to"]
    for number in range(work.counters[1]):
        if traces[number]["moved_to"] >= 0:
            traces[traces[number]["moved_to"]] = traces[number]
    work.counters[1] = kept


@_kernel
def search(
    work: Workspace, graph: Graph, topology: Topology, weights: Weights, scores: Floats
) -> None:
    """Leave the best complete paths in `work.finals`. `scores` must have a frame."""
    now, after = work.even, work.odd
    for table in (now, after, work.between, work.stacks):
        _clear(table)
    work.finals.slots[FINISHED]["count"] = work.finals.slots[UNFINISHED]["count"] = 0
    work.onward[0] = -np.inf
    work.counters[:] = 0
    first = work.scratch[0]
    first["score"] = first["acoustic"] = first["language"] = 0.0
    first["history"], first["trace"], first["start"], first["end"] = 0, -1, 0, 0
    _enqueue(work, TOP_STACK, 0, NO_PHONE, first, 0.0, 0.0)
    cutoff = -np.inf
    for time in range(len(scores)):
        frame = scores[time]
        work.floor[0], work.floor[1] = -np.inf, weights.beam
        if now.size[0]:
            best, beam = _prune(now, weights, work.histogram)
            slot, score = now.slots[best], now.tokens[best, 0]["score"]
            cutoff, work.floor[1] = score - beam, min(beam + 1.0, weights.beam)
            for state in range(len(topology.leave)):
                gain = frame[topology.column[slot["phone"], state]]
                _raise_floor(work.floor, score + topology.transition[slot["state"], state] + gain)
        _stay(now, after, frame, time, cutoff, topology, work.floor)
        _advance(work, now, after, graph, topology, weights, frame, time, cutoff)
        _clear(now)
        now, after = after, now
        if work.counters[1] > len(work.traces) // 2:
            _collect_traces(work, now)
    work.floor[0] = -np.inf
    _advance(work, now, after, graph, topology, weights, scores[0, :0], len(scores), -np.inf)


def workspace(n_best: int, slots: int, traces: int) -> Workspace:
    """`slots` is a power of two. Pages that a search never touches cost no memory."""

    def table(size: int, depth: int) -> Table:
        buckets, tokens = np.zeros(2 * size, np.int32), np.empty((size, depth), TOKEN)
        return Table(buckets, np.empty(size, SLOT), tokens, np.zeros(1, np.int32))

    return Workspace(
        even=table(slots, n_best),
        odd=table(slots, n_best),
        between=table(slots, n_best),
        stacks=table(4 * slots, 0),
        finals=table(2, n_best),
        onward=np.empty(1),
        queue=np.empty(4 * slots, TOKEN),
        queue_slots=np.empty(4 * slots, np.int32),
        traces=np.empty(traces, TRACE),
        counters=np.zeros(2, np.int32),
        scratch=np.empty(2, TOKEN),
        floor=np.empty(2),
        histogram=np.empty(_HISTOGRAM_BINS + 1, np.int32),
    )
