"""A plain exhaustive decoder: list every sentence, then align each one to the frames."""

import itertools
import math

from trunkline.language.network import CALL, WORD


def sentences(network, max_words):
    """{words: best log probability}, by relaxing every arc until nothing improves."""
    reached = [{} for _ in range(network.state_count)]
    for start, _ in network.rules:
        reached[start][()] = 0.0
    changed = True
    while changed:
        changed = False
        for state in range(network.state_count):
            for arc in network.arcs(state):
                if arc.kind == CALL:
                    steps = dict(reached[network.rules[arc.label][1]])
                else:
                    steps = {(network.words[arc.label],) if arc.kind == WORD else (): 0.0}
                for (before, a), (step, b) in itertools.product(
                    list(reached[state].items()), steps.items()
                ):
                    words, total = before + step, a + b + arc.log_prob
                    old = reached[arc.target].get(words, -math.inf)
                    if len(words) <= max_words and total > old + 1e-9:
                        reached[arc.target][words] = total
                        changed = True
    return reached[network.rules[0][1]]


def align(phones, scores, topology):
    """The best score of the phones, after optional silence, over all the frames."""
    chain = [len(topology.column) - 1, *phones]
    states = range(len(topology.leave))
    entering, inside = {0: 0.0, 1: 0.0}, {}
    for frame in scores:
        moved = {(i, 0): score for i, score in entering.items() if i < len(chain)}
        for (i, state), score in inside.items():
            for to in states:
                total = score + topology.transition[state, to]
                moved[i, to] = max(moved.get((i, to), -math.inf), total)
        inside = {(i, s): v + frame[topology.column[chain[i], s]] for (i, s), v in moved.items()}
        entering = {}
        for (i, state), score in inside.items():
            if not (topology.needs_change[state] and chain[i + 1 : i + 2] == [chain[i]]):
                total = score + topology.leave[state]
                entering[i + 1] = max(entering.get(i + 1, -math.inf), total)
    return entering.get(len(chain), -math.inf)


def decode(network, phones, scores, topology, language_weight, word_bonus):
    """(score, acoustic, language, words) for every sentence that fits, best first."""
    results = []
    for words, language in sentences(network, len(scores)).items():
        ways = itertools.product(*(network.pronunciations[word] for word in words))
        said = [[phones.index(p) for word in way for p in word] for way in ways]
        aligned = [(align(way, scores, topology), topology.bonus[way].sum()) for way in said]
        acoustic, bonus = max(aligned, key=sum)
        if acoustic > -math.inf:
            total = acoustic + bonus + language_weight * language + word_bonus * len(words)
            results.append((total, acoustic, language, words))
    return sorted(results, reverse=True)
