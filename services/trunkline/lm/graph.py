"""Networks expanded to phones, and joined into the one graph that a search reads."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from trunkline import network as nets
from trunkline.arrays import Floats, Ints
from trunkline.errors import GrammarError
from trunkline.lexicon.dictionary import Phones
from trunkline.lexicon.lexicon import pronounce
from trunkline.lm.left_recursion import without_left_recursion

MAX_NODES = 12_000_000

EMPTY = 0
PHONE = 1
"""Enters the target node, whose phone is `label`."""
WORD = 2
"""Ends the word whose pronunciation has the number `label`."""
CALL = 3
"""Goes to node `label`, and on to the target when that returns."""
RETURN = 4
_IMPORT = 5

ARC = np.dtype([("kind", "i4"), ("label", "i4"), ("target", "i4"), ("log_prob", "f4")], align=True)
Arcs = NDArray[np.void]


class Graph(NamedTuple):
    """The search starts at node 0."""

    first_arc: Ints
    arcs: Arcs
    word_key: NDArray[np.int64]
    """[pronunciation]: equal for equal words, and 0 for fillers, which tell no paths apart."""


class Spoken(NamedTuple):
    word: str
    phones: Phones
    is_filler: bool


@dataclass(frozen=True, eq=False)
class Expansion:
    """One network in phones. It is made once, whatever it is later joined to."""

    graph: Graph
    root: int
    imports: Sequence[str]
    spoken: Sequence[Spoken]

    @property
    def size_bytes(self) -> int:
        return sum(part.nbytes for part in self.graph) + 200 * len(self.spoken)


@dataclass(frozen=True, eq=False)
class LinkedGraph:
    graph: Graph
    parts: Sequence[Expansion]

    def spoken(self, pronunciation: int) -> Spoken:
        for part in self.parts:
            if pronunciation < len(part.spoken):
                break
            pronunciation -= len(part.spoken)
        return part.spoken[pronunciation]


def expand(network: nets.Network, phones: Sequence[str], is_filler: bool = False) -> Expansion:
    """Give each state a prefix tree of the pronunciations of the words that leave it."""
    network = without_left_recursion(network)
    spoken_labels = np.unique(network.label[network.kind == nets.WORD]).tolist()
    used = [network.words[label] for label in spoken_labels]
    found = pronounce(word for word in used if word not in network.pronunciations)
    spoken: list[Spoken] = []
    counts = np.zeros(len(network.words) + 1, np.int32)
    for label, word in zip(spoken_labels, used, strict=True):
        variants = found[word].variants if word in found else network.pronunciations[word]
        spoken += [Spoken(word, variant, is_filler) for variant in variants]
        counts[label + 1] = len(variants)
    first_variant = np.cumsum(counts, dtype=np.int32)
    first_phone = np.cumsum([0, *(len(entry.phones) for entry in spoken)], dtype=np.int32)
    labels = network.label[network.kind == nets.WORD]
    tree_bound = int(np.diff(first_phone[first_variant])[labels].sum(dtype=np.int64))
    if tree_bound > MAX_NODES:
        raise GrammarError(f"expands to {tree_bound:,} phones, past the limit of {MAX_NODES:,}.")

    starts, ends = np.array(network.rules, np.int32).T.copy()
    lexicon = first_variant, first_phone, _phone_numbers(spoken, phones)
    tables = network.first_arc, network.kind, network.label, network.target, network.log_prob
    arc_bound = tree_bound + len(network.kind) + int(counts[labels + 1].sum()) + len(ends)
    source, arcs, nodes = _grow_trees(tables, starts, ends, lexicon, tree_bound, arc_bound)
    keys = np.array([0 if is_filler else _word_key(entry.word) for entry in spoken], np.int64)
    return Expansion(_sorted_graph(source, arcs, nodes, keys), starts[0], network.imports, spoken)


def link(
    roots: Sequence[tuple[str, float]],
    parts: Mapping[str, Expansion],
    imports: Mapping[str, Mapping[str, str]],
    silence: int,
) -> LinkedGraph:
    """Join `parts` below a choice of weighted `roots`, with optional silence before it.

    `imports[part][name]` is the part that an import of `name` in `part` stands for.
    """
    quiet, choice, end = 1, 2, 3
    node_bases = np.cumsum([end + 1, *(len(p.graph.first_arc) - 1 for p in parts.values())])
    entry = {
        name: int(base + part.root)
        for (name, part), base in zip(parts.items(), node_bases, strict=False)
    }
    top = [(PHONE, silence, quiet, 0.0), (EMPTY, 0, choice, 0.0), (EMPTY, 0, choice, 0.0)]
    top += [(CALL, entry[name], end, log_prob) for name, log_prob in roots]
    top += [(RETURN, 0, 0, 0.0)]
    arcs = np.concatenate([np.array(top, ARC), *(p.graph.arcs for p in parts.values())], dtype=ARC)
    first_arcs = [np.array([0, 2, 3, len(top) - 1], np.int32)]
    arc_base, word_base = len(top), 0
    for (name, part), base in zip(parts.items(), node_bases, strict=False):
        entries = np.array([entry[imports[name][wanted]] for wanted in part.imports], np.int32)
        _relocate(arcs[arc_base : arc_base + len(part.graph.arcs)], base, word_base, entries)
        first_arcs.append(part.graph.first_arc[:-1] + np.int32(arc_base))
        arc_base += len(part.graph.arcs)
        word_base += len(part.spoken)
    first_arc = np.concatenate([*first_arcs, np.array([arc_base], np.int32)])
    keys = np.concatenate([part.graph.word_key for part in parts.values()])
    return LinkedGraph(Graph(first_arc, arcs, keys), list(parts.values()))


def link_one(part: Expansion, silence: int) -> LinkedGraph:
    return link([("", 0.0)], {"": part}, {}, silence)


def _word_key(word: str) -> int:
    digest = hashlib.blake2b(word.casefold().encode(), digest_size=7).digest()
    return int.from_bytes(digest, "little") + 1


def _phone_numbers(spoken: Sequence[Spoken], phones: Sequence[str]) -> Ints:
    number = {phone: index for index, phone in enumerate(phones)}
    try:
        return np.array([number[phone] for entry in spoken for phone in entry.phones], np.int32)
    except KeyError as error:
        word = next(entry.word for entry in spoken if error.args[0] in entry.phones)
        raise GrammarError(
            f'"{word}" needs the phone {error.args[0]}, which the acoustic model lacks.'
        ) from None


def _sorted_graph(source: Ints, arcs: Arcs, nodes: int, keys: NDArray[np.int64]) -> Graph:
    first_arc = np.zeros(nodes + 1, np.int32)
    np.cumsum(np.bincount(source, minlength=nodes), out=first_arc[1:])
    return Graph(first_arc, arcs[np.argsort(source, kind="stable")], keys)


@numba.njit(nogil=True, cache=True)
def _relocate(arcs: Arcs, node_base: int, word_base: int, entries: Ints) -> None:
    for arc in arcs:
        arc["target"] += node_base
        if arc["kind"] == WORD:
            arc["label"] += word_base
        elif arc["kind"] == CALL:
            arc["label"] += node_base
        elif arc["kind"] == _IMPORT:
            arc["kind"] = CALL
            arc["label"] = entries[arc["label"]]


@numba.njit(nogil=True, cache=True)
def _grow_trees(
    tables: tuple[Ints, Ints, Ints, Ints, Floats],
    starts: Ints,
    ends: Ints,
    lexicon: tuple[Ints, Ints, Ints],
    tree_bound: int,
    arc_bound: int,
) -> tuple[Ints, Arcs, int]:
    first_arc, kinds, labels, targets, log_probs = tables
    first_variant, first_phone, phones = lexicon
    states = nodes = len(first_arc) - 1
    source, arcs, count = np.empty(arc_bound, np.int32), np.empty(arc_bound, ARC), 0
    last_child = np.full(states + tree_bound, -1, np.int32)
    sibling = np.empty(arc_bound, np.int32)
    mass = np.full(states + tree_bound, -np.inf, np.float32)

    def add(at: int, start: int, kind: int, label: int, target: int, log_prob: float) -> int:
        source[at] = start
        arc = arcs[at]
        arc["kind"], arc["label"], arc["target"], arc["log_prob"] = kind, label, target, log_prob
        return at + 1

    is_end = np.zeros(states, np.bool_)
    for end in ends:
        is_end[end] = True
        count = add(count, end, RETURN, 0, 0, 0.0)

    def only_returns(state: int) -> bool:
        for _ in range(8):
            a = first_arc[state]
            if (
                first_arc[state + 1] != a + 1
                or log_probs[a]
                or kinds[a] not in (nets.EMPTY, nets.TAG)
            ):
                break
            state = targets[a]
        return bool(is_end[state])

    for state in range(states):
        for a in range(first_arc[state], first_arc[state + 1]):
            kind, label, target, log_prob = kinds[a], labels[a], targets[a], log_probs[a]
            if kind == nets.CALL and only_returns(target):
                # A tail call needs no stack, so right recursion costs what a loop does.
                count = add(count, state, EMPTY, 0, starts[label], log_prob)
            elif kind == nets.CALL:
                count = add(count, state, CALL, starts[label], target, log_prob)
            elif kind == nets.IMPORT:
                count = add(count, state, _IMPORT, label, target, log_prob)
            elif kind == nets.KEY:
                continue
            elif kind != nets.WORD or first_variant[label] == first_variant[label + 1]:
                count = add(count, state, EMPTY, 0, target, log_prob)
            else:
                variants = first_variant[label + 1] - first_variant[label]
                for variant in range(first_variant[label], first_variant[label + 1]):
                    node = state
                    for phone in phones[first_phone[variant] : first_phone[variant + 1]]:
                        branch = last_child[node]
                        while branch >= 0 and arcs[branch]["label"] != phone:
                            branch = sibling[branch]
                        if branch < 0:
                            branch = count
                            sibling[branch], last_child[node] = last_child[node], branch
                            count = add(count, node, PHONE, phone, nodes, 0.0)
                            nodes += 1
                        node = arcs[branch]["target"]
                        mass[node] = np.logaddexp(mass[node], log_prob - np.log(variants))
                    count = add(count, node, WORD, variant, target, log_prob)

    # Each arc takes its share of the words below it, so that the beam sees weights early.
    for a in range(count):
        if arcs[a]["kind"] == PHONE:
            arcs[a]["log_prob"] = mass[arcs[a]["target"]]
        if source[a] >= states:
            arcs[a]["log_prob"] -= mass[source[a]]
    return source[:count], arcs[:count], nodes
