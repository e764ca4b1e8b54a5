"""Grammars as tokens of the n-gram (Erdogan, section 5.4).

The paper set the weights inside them by judgement, and blamed that for their failure. Here each
state's weights move towards how often the corpus takes its arcs.
"""

import dataclasses
import math
from collections import Counter

import numpy as np

from trunkline.language import network as nets
from trunkline.language.grammar import matcher
from trunkline.language.grammar.compiled import GARBAGE, BoundGrammar, CompiledGrammar
from trunkline.language.lexicon.dictionary import Phones
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.lm.left_recursion import without_left_recursion
from trunkline.runtime.arrays import Floats
from trunkline.training.language.classes import Words

# A corpus gathered in March says little of other months, so the written weights keep a share.
_MAX_TRUST, _COUNTS_FOR_HALF_TRUST = 0.7, 5
_TYPED_ONLY_LOG_PROB = math.log(3e-4)


class EmbeddedGrammar:
    def __init__(self, bound: BoundGrammar) -> None:
        self._bound = bound
        self.token = f"<{'_'.join(bound.grammar.name.split())}>"
        self._parses: dict[Words, list[tuple[CompiledGrammar, int, nets.Arc]] | None] = {}
        self._counts: Counter[tuple[CompiledGrammar, int, nets.Arc]] = Counter()

    def uses(self, builtin: str) -> bool:
        names = (self._bound.grammar.name, *self._bound.imports)
        return any(name.partition("?")[0].replace("grammar/", "") == builtin for name in names)

    def accepts(self, words: Words) -> bool:
        if words not in self._parses:
            self._parses[words] = matcher.arcs_taken(self._bound, words)
        return self._parses[words] is not None

    def count(self, words: Words) -> None:
        self._counts.update(self._parses[words] or ())

    def add_to(self, builder: nets.NetworkBuilder, sounds: dict[str, list[Phones]]) -> int:
        """Its root rule in `builder`. The pronunciations that it dictates are put in `sounds`."""
        imported = {
            name: self._copy(grammar, {}, builder, sounds)
            for name, grammar in self._bound.imports.items()
        }
        return self._copy(self._bound.grammar, imported, builder, sounds)

    def _copy(
        self,
        grammar: CompiledGrammar,
        imported: dict[str, int],
        builder: nets.NetworkBuilder,
        sounds: dict[str, list[Phones]],
    ) -> int:
        trained = dataclasses.replace(grammar.network, log_prob=self._trained(grammar))
        network = without_left_recursion(trained)
        rules = [builder.rule() for _ in network.rules]
        states = {
            old: new
            for rule, ends in zip(rules, network.rules, strict=True)
            for old, new in zip(ends, builder.rules[rule], strict=True)
        }
        pending = list(states)
        while pending:
            old = pending.pop()
            for kind, label, target, log_prob in network.arcs(old):
                if kind == nets.KEY or (
                    log_prob < _TYPED_ONLY_LOG_PROB and _is_small(network, old)
                ):
                    continue
                target = _past_silent_arcs(network, target)
                if target not in states:
                    states[target] = builder.state()
                    pending.append(target)
                ends = states[old], states[target]
                if kind == nets.WORD:
                    add_words(builder, *ends, _said(network, label, sounds), log_prob)
                elif kind == nets.CALL:
                    builder.arc(*ends, nets.CALL, rules[label], log_prob)
                elif kind == nets.IMPORT and network.imports[label] == GARBAGE:
                    builder.arc(*ends, nets.IMPORT, builder.import_label(GARBAGE), log_prob)
                elif kind == nets.IMPORT:
                    builder.arc(*ends, nets.CALL, imported[network.imports[label]], log_prob)
                else:
                    builder.arc(*ends, log_prob=log_prob)
        return rules[0]

    def _trained(self, grammar: CompiledGrammar) -> Floats:
        network = grammar.network
        log_probs = network.log_prob.copy()
        for state in {state for owner, state, _ in self._counts if owner is grammar}:
            span = slice(network.first_arc[state], network.first_arc[state + 1])
            counts = np.array([self._counts[grammar, state, arc] for arc in network.arcs(state)])
            counted = _MAX_TRUST * counts / (counts.sum() + _COUNTS_FOR_HALF_TRUST)
            written = np.exp(log_probs[span])
            mixed = counted + (1 - counted.sum()) * written / written.sum()
            log_probs[span] = np.log(np.maximum(mixed, 1e-30))
        return log_probs


def add_words(
    builder: nets.NetworkBuilder, source: int, target: int, words: list[str], log_prob: float
) -> None:
    for word in words[:-1]:
        builder.word(source, source := builder.state(), word, log_prob)
        log_prob = 0.0
    if words:
        builder.word(source, target, words[-1], log_prob)
    else:
        builder.arc(source, target, log_prob=log_prob)


def _said(network: nets.Network, label: int, sounds: dict[str, list[Phones]]) -> list[str]:
    token = network.words[label]
    if token not in network.pronunciations:
        return spoken_words(token)
    word = "a." if token.lower() == "a" else token.lower()
    sounds.setdefault(word, []).extend(network.pronunciations[token])
    return [word]


def _is_small(network: nets.Network, state: int) -> bool:
    """Among a few choices, a tiny weight marks a spelling that only typed text has."""
    return bool(network.first_arc[state + 1] - network.first_arc[state] < 50)


def _past_silent_arcs(network: nets.Network, state: int) -> int:
    """Tags mean nothing to the search, and each arc that it follows costs time."""
    for _ in range(8):
        arcs = list(network.arcs(state)) if _is_small(network, state) else []
        if len(arcs) != 1 or arcs[0].kind not in (nets.EMPTY, nets.TAG) or arcs[0].log_prob:
            break
        state = arcs[0].target
    return state
