"""Rewrite rules that call themselves before any word, on which a search would never advance.

This is the left-corner transform. Every rule is first made to consume something, and its callers
get a way around it where it could be empty. A rule that opens with a call to its own group then
starts with a word of any rule in the group and, at that rule's end, carries on from each place
that had opened with a call to it. Sentences and their best weights stay the same.
"""

import dataclasses
import heapq
import math

from trunkline.language.network import CALL, EMPTY, TAG, Arc, Network, NetworkBuilder
from trunkline.runtime.errors import GrammarError

MAX_COPIED_ARCS = 200_000


def without_left_recursion(network: Network) -> Network:
    if not (network.kind == CALL).any():
        return network
    empty, openings = _openings(network)
    groups = _recursive_groups(openings)
    if not groups:
        return network

    builder = NetworkBuilder()
    builder.state_count = network.state_count
    root_start, root_end = builder.rules[builder.rule()]

    def copy(source: int, arc: Arc, target: int, may_skip: bool = True) -> None:
        builder.arc(source, target, arc.kind, arc.label + (arc.kind == CALL), arc.log_prob)
        if may_skip and arc.kind == CALL and arc.label in empty:
            builder.arc(source, target, log_prob=arc.log_prob + empty[arc.label])

    copy(root_start, Arc(CALL, 0, 0, 0.0), root_end)
    allowed = 4 * len(network.kind) + MAX_COPIED_ARCS
    for rule, (_, old_end) in enumerate(network.rules):
        group = groups.get(rule, {rule})
        start, end = builder.rules[builder.rule()]
        twin = {state: builder.state() for state in _states(network, group)}
        for state, source in twin.items():
            for arc in network.arcs(state):
                copy(source, arc, twin[arc.target])
        for arc in (arc for member in sorted(group) for arc in openings[member]):
            if arc.kind == CALL and arc.label in group:
                finished = twin[network.rules[arc.label][1]]
                builder.arc(finished, twin[arc.target], log_prob=arc.log_prob)
            else:
                copy(start, arc, twin[arc.target], may_skip=False)
        builder.arc(twin[old_end], end)
        if builder.arc_count > allowed:
            raise GrammarError(
                f"its left recursion takes more than {MAX_COPIED_ARCS:,} arcs to remove. "
                "Write the recursion as a repeat."
            )
    return dataclasses.replace(
        builder.build(network.pronunciations), words=network.words, imports=network.imports
    )


def _openings(network: Network) -> tuple[dict[int, float], list[list[Arc]]]:
    """The best log probability of each rule that can be empty, and each rule's first real arcs.

    One best-first pass over all rules: a call is stepped over once its rule proves to be empty.
    """
    empty: dict[int, float] = {}
    openings: list[list[Arc]] = [[] for _ in network.rules]
    waiting: dict[int, list[tuple[float, int, int]]] = {}
    agenda = [(0.0, start, rule) for rule, (start, _) in enumerate(network.rules)]
    heapq.heapify(agenda)
    best: dict[int, float] = {}
    while agenda:
        cost, state, rule = heapq.heappop(agenda)
        if best.get(state, math.inf) <= cost:
            continue
        best[state] = cost
        if state == network.rules[rule][1]:
            empty[rule] = -cost
            for before, target, caller in waiting.get(rule, []):
                heapq.heappush(agenda, (before + cost, target, caller))
        for arc in network.arcs(state):
            after = cost - arc.log_prob
            if arc.kind in (EMPTY, TAG):
                heapq.heappush(agenda, (after, arc.target, rule))
                continue
            openings[rule].append(arc._replace(log_prob=-after))
            if arc.kind == CALL:
                waiting.setdefault(arc.label, []).append((after, arc.target, rule))
                if arc.label in empty:
                    heapq.heappush(agenda, (after - empty[arc.label], arc.target, rule))
    return empty, openings


def _recursive_groups(openings: list[list[Arc]]) -> dict[int, set[int]]:
    """For each left-recursive rule, the rules on cycles with it (Kosaraju's algorithm)."""
    callees = [{arc.label for arc in arcs if arc.kind == CALL} for arcs in openings]
    callers: list[list[int]] = [[] for _ in openings]
    for rule, called in enumerate(callees):
        for callee in called:
            callers[callee].append(rule)
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(rule, False) for rule in range(len(openings))]
    while stack:
        rule, done = stack.pop()
        if done:
            finished.append(rule)
        elif rule not in seen:
            seen.add(rule)
            stack += [(rule, True), *((callee, False) for callee in callees[rule])]
    groups: dict[int, set[int]] = {}
    for first in reversed(finished):
        group, pending = set(), [first]
        while pending:
            if (rule := pending.pop()) in seen:
                seen.remove(rule)
                group.add(rule)
                pending += callers[rule]
        if len(group) > 1 or (group and first in callees[first]):
            groups.update(dict.fromkeys(group, group))
    return groups


def _states(network: Network, rules: set[int]) -> list[int]:
    pending = [state for rule in rules for state in network.rules[rule]]
    found = set(pending)
    while pending:
        fresh = {arc.target for arc in network.arcs(pending.pop())} - found
        found |= fresh
        pending += fresh
    return sorted(found)
