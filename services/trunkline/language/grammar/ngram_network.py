"""An n-gram model as a rule of a network: a state for each history, and empty arcs to back off.

A search may back off though the longer n-gram exists, which can only raise a sentence's score.
"""

import math
from collections.abc import Callable

import numpy as np

from trunkline.language import network as nets
from trunkline.language.grammar.compiled import CompiledGrammar, RuleInfo, Scope
from trunkline.language.grammar.limits import MAX_NGRAMS
from trunkline.language.ngram.arpa import read_arpa
from trunkline.language.ngram.model import END, START, START_ID, UNKNOWN, NgramModel
from trunkline.runtime.arrays import Doubles, Positions
from trunkline.runtime.errors import GrammarError, InputError

Emit = Callable[[int, int, str, float], None]
"""Adds a token between two states. Its first arc, if it adds any, has the log probability."""
_NO_BACKOFF = 1e-4


class NgramRule:
    def __init__(self, builder: nets.NetworkBuilder, rule: int, model: NgramModel, emit: Emit):
        """`<unk>` is left to the caller, for whom `no_history` is the state of the unigrams."""
        tables = [model.ngrams(n) for n in range(1, model.order + 1)]
        grams = [tuple(gram) for table in tables for gram in table[0].tolist()]
        weights = _weights(model).tolist()
        backoffs = weights[len(grams) :]
        histories = {gram[:-1] for gram in grams}
        histories |= {g for g, b in zip(grams, backoffs, strict=True) if abs(b) > _NO_BACKOFF}
        states = {history: builder.state() for history in sorted(histories | {()})}

        def state_after(words: tuple[int, ...]) -> int:
            while words not in states:
                words = words[1:]
            return states[words]

        start, end = builder.rules[rule]
        self.no_history = states[()]
        builder.arc(start, state_after((START_ID,)))
        self._arcs: list[int] = []
        self._weighed_by: list[int] = []

        def add(weight: int, source: int, target: int, token: str | None) -> None:
            before = builder.arc_count
            if token is None:
                builder.arc(source, target, log_prob=weights[weight])
            else:
                emit(source, target, token, weights[weight])
            if builder.arc_count > before:
                self._arcs.append(before)
                self._weighed_by.append(weight)

        for number, gram in enumerate(grams):
            token = model.words[gram[-1]]
            if token == END:
                add(number, states[gram[:-1]], end, None)
            elif token not in (START, UNKNOWN):
                add(number, states[gram[:-1]], state_after(gram), token)
            if gram in states:
                add(len(grams) + number, states[gram], state_after(gram[1:]), None)

    def reweighted(self, network: nets.Network, placing: Positions, model: NgramModel) -> Doubles:
        """The network's weights under another model that has the same n-grams."""
        log_probs = network.log_prob.astype(np.float64)
        log_probs[placing[self._arcs]] = np.minimum(_weights(model)[self._weighed_by], 0)
        return log_probs


def _weights(model: NgramModel) -> Doubles:
    """All the log probabilities, and then all the back-off weights, in nats."""
    tables = [model.ngrams(n) for n in range(1, model.order + 1)]
    columns = [table[column] for column in (1, 2) for table in tables]
    return np.concatenate(columns, dtype=np.float64) * math.log(10)


def is_arpa(name: str, content: bytes) -> bool:
    by_name = name.lower().removesuffix(".gz").endswith((".arpa", ".lm"))
    return by_name or content.lstrip().startswith(b"\\data\\")


def compile_arpa(name: str, content: bytes) -> CompiledGrammar:
    """A grammar of any sentence of the model's words, whose interpretation is its text."""
    builder = nets.NetworkBuilder()
    top, sentence = builder.rule(), builder.rule()
    builder.arc(*builder.rules[top], nets.CALL, sentence)
    try:
        model = read_arpa(content, name)
    except InputError as error:
        raise GrammarError(str(error)) from None
    if sum(len(model.ngrams(n)[0]) for n in range(1, model.order + 1)) > MAX_NGRAMS:
        raise GrammarError(f"{name}: has more than the limit of {MAX_NGRAMS:,} n-grams. Prune it.")
    NgramRule(builder, sentence, model, builder.word)
    info = RuleInfo("sentence", "sentence", Scope(name, "", is_sisr=False))
    return CompiledGrammar(name, builder.build(), [None, info], [], {}, language="")
