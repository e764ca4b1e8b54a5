"""Networks expanded to phones, and joined into the one graph that a search reads."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.language import network as nets
from trunkline.language.lexicon.dictionary import Phones
from trunkline.language.lexicon.lexicon import pronounce
from trunkline.lm.left_recursion import without_left_recursion
from trunkline.runtime.arrays import Doubles, Floats, Ints
from trunkline.runtime.errors import GrammarError
from trunkline.runtime.kernels import kernel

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
_TOP_NODES = 4

ARC = np.dtype([("kind", "i4"), ("label", "i4"), ("target", "i4")], align=True)
Arcs = NDArray[np.void]


class Graph(NamedTuple):
    """The search starts at node 0."""

    first_arc: Ints
    arcs: Arcs
    log_prob: Floats
    """[arc]. It is an array of its own, so that a dialog state swaps only this."""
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
    starts: Ints
    """[rule]: its first node."""
    imports: Sequence[str]
    spoken: Sequence[Spoken]
    other_log_probs: Sequence[Floats] = ()

    @property
    def size_bytes(self) -> int:
        return sum(part.nbytes for part in self.graph) + 200 * len(self.spoken)


@dataclass(frozen=True, eq=False)
class LinkedGraph:
    graph: Graph
    parts: Sequence[Expansion]

    def reweighted(self, first_part: Floats) -> "LinkedGraph":
        """With other weights for the arcs of its first part."""
        log_prob = self.graph.log_prob.copy()
        start = self.graph.first_arc[_TOP_NODES]
        log_prob[start : start + len(first_part)] = first_part
        return LinkedGraph(self.graph._replace(log_prob=log_prob), self.parts)

    def spoken(self, pronunciation: int) -> Spoken:
        for part in self.parts:
            if pronunciation < len(part.spoken):
                break
            pronunciation -= len(part.spoken)
        return part.spoken[pronunciation]


def expand(
    network: nets.Network,
    phones: Sequence[str],
    is_filler: bool = False,
    other_log_probs: Iterable[Floats] = (),
) -> Expansion:
    """Give each state a prefix tree of the pronunciations of the words that leave it.

    `other_log_probs` are further weights for the arcs of a network with no left recursion.
    """
    given, network = network, without_left_recursion(network)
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
    source, arcs, origin, nodes = _grow_trees(tables, starts, ends, lexicon, tree_bound, arc_bound)
    order = np.argsort(source, kind="stable")
    arcs, origin, first_arc = arcs[order], origin[order], np.zeros(nodes + 1, np.int32)
    np.cumsum(np.bincount(source, minlength=nodes), out=first_arc[1:])
    shares = 1 / np.repeat(counts, counts)
    own, *others = (
        _push(first_arc, arcs, origin, log_probs, shares, network.state_count)
        for log_probs in (network.log_prob, *(other_log_probs if network is given else ()))
    )
    keys = np.array([0 if is_filler else _word_key(entry.word) for entry in spoken], np.int64)
    # Removing left recursion puts a new root before the rules.
    starts = starts if network is given else np.delete(starts, 1)
    return Expansion(Graph(first_arc, arcs, own, keys), starts, network.imports, spoken, others)


def link(
    roots: Sequence[tuple[str, float]],
    parts: Mapping[str, Expansion],
    imports: Mapping[str, Mapping[str, tuple[str, int]]],
    silence: int,
) -> LinkedGraph:
    """Join `parts` below a choice of weighted `roots`, with optional silence before it.

    `imports[part][name]` is the part and the rule that an import of `name` in `part` stands for.
    """
    quiet, choice, end = 1, 2, 3
    sizes = [len(part.graph.first_arc) - 1 for part in parts.values()]
    node_base = dict(zip(parts, np.cumsum([_TOP_NODES, *sizes]).tolist(), strict=False))

    def entry(name: str, rule: int) -> int:
        return int(node_base[name] + parts[name].starts[rule])

    top = [(PHONE, silence, quiet), (EMPTY, 0, choice), (EMPTY, 0, choice)]
    top += [(CALL, entry(name, 0), end) for name, _ in roots] + [(RETURN, 0, 0)]
    top_log_probs = np.array([0, 0, 0, *(log_prob for _, log_prob in roots), 0], np.float32)
    arcs = np.concatenate([np.array(top, ARC), *(p.graph.arcs for p in parts.values())], dtype=ARC)
    first_arcs = [np.array([0, 2, 3, len(top) - 1], np.int32)]
    arc_base, word_base = len(top), 0
    for name, part in parts.items():
        entries = np.array([entry(*imports[name][wanted]) for wanted in part.imports], np.int32)
        own = arcs[arc_base : arc_base + len(part.graph.arcs)]
        _relocate(own, node_base[name], word_base, entries)
        first_arcs.append(part.graph.first_arc[:-1] + np.int32(arc_base))
        arc_base += len(part.graph.arcs)
        word_base += len(part.spoken)
    first_arc = np.concatenate([*first_arcs, np.array([arc_base], np.int32)])
    log_probs = np.concatenate([top_log_probs, *(p.graph.log_prob for p in parts.values())])
    keys = np.concatenate([part.graph.word_key for part in parts.values()])
    return LinkedGraph(Graph(first_arc, arcs, log_probs, keys), list(parts.values()))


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


@kernel()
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


@kernel()
def _grow_trees(
    tables: tuple[Ints, Ints, Ints, Ints, Floats],
    starts: Ints,
    ends: Ints,
    lexicon: tuple[Ints, Ints, Ints],
    tree_bound: int,
    arc_bound: int,
) -> tuple[Ints, Arcs, Ints, int]:
    """Each arc's source, the arcs, the network arc that weighs each, and the count of nodes."""
    first_arc, kinds, labels, targets, log_probs = tables
    first_variant, first_phone, phones = lexicon
    states = nodes = len(first_arc) - 1
    source, arcs, count = np.empty(arc_bound, np.int32), np.empty(arc_bound, ARC), 0
    last_child = np.full(states + tree_bound, -1, np.int32)
    sibling = np.empty(arc_bound, np.int32)
    origin = np.empty(arc_bound, np.int32)

    def add(at: int, start: int, kind: int, label: int, target: int, weighed_by: int) -> int:
        source[at], origin[at] = start, weighed_by
        arc = arcs[at]
        arc["kind"], arc["label"], arc["target"] = kind, label, target
        return at + 1

    is_end = np.zeros(states, np.bool_)
    for end in ends:
        is_end[end] = True
        count = add(count, end, RETURN, 0, 0, -1)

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
            kind, label, target = kinds[a], labels[a], targets[a]
            if kind == nets.CALL and only_returns(target):
                # A tail call needs no stack, so right recursion costs what a loop does.
                count = add(count, state, EMPTY, 0, starts[label], a)
            elif kind == nets.CALL:
                count = add(count, state, CALL, starts[label], target, a)
            elif kind == nets.IMPORT:
                count = add(count, state, _IMPORT, label, target, a)
            elif kind == nets.KEY:
                continue
            elif kind != nets.WORD or first_variant[label] == first_variant[label + 1]:
                count = add(count, state, EMPTY, 0, target, a)
            else:
                for variant in range(first_variant[label], first_variant[label + 1]):
                    node = state
                    for phone in phones[first_phone[variant] : first_phone[variant + 1]]:
                        branch = last_child[node]
                        while branch >= 0 and arcs[branch]["label"] != phone:
                            branch = sibling[branch]
                        if branch < 0:
                            branch = count
                            sibling[branch], last_child[node] = last_child[node], branch
                            count = add(count, node, PHONE, phone, nodes, -1)
                            nodes += 1
                        node = arcs[branch]["target"]
                    count = add(count, node, WORD, variant, target, a)
    return source[:count], arcs[:count], origin[:count], nodes


@kernel()
def _push(
    first_arc: Ints, arcs: Arcs, origin: Ints, log_probs: Floats, shares: Doubles, states: int
) -> Floats:
    """Each arc of a tree takes its share of the words below it, so the beam sees weights early."""
    pushed = np.zeros(len(arcs), np.float32)
    mass, log_mass = np.zeros(len(first_arc)), np.zeros(len(first_arc))
    # A node's children have higher numbers than it has.
    for node in range(len(first_arc) - 2, -1, -1):
        first, last = first_arc[node], first_arc[node + 1]
        if node >= states and last - first == 1 and arcs[first]["kind"] == PHONE:
            child = arcs[first]["target"]
            mass[node], log_mass[node] = mass[child], log_mass[child]
            continue
        for a in range(first, last):
            if arcs[a]["kind"] == PHONE:
                mass[node] += mass[arcs[a]["target"]]
            elif arcs[a]["kind"] == WORD:
                mass[node] += np.exp(np.float64(log_probs[origin[a]])) * shares[arcs[a]["label"]]
        if node >= states:
            log_mass[node] = np.log(max(mass[node], 1e-300))
        for a in range(first, last):
            if arcs[a]["kind"] == PHONE:
                pushed[a] = log_mass[arcs[a]["target"]] - log_mass[node]
            elif origin[a] >= 0:
                pushed[a] = log_probs[origin[a]] - log_mass[node]
    return pushed
