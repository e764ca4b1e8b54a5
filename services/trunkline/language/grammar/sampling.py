"""Random sentences of a grammar."""

import math
import random

from trunkline.language import network as nets
from trunkline.language.grammar.compiled import GARBAGE, CompiledGrammar, is_builtin
from trunkline.language.grammar.compiler import Source, compile_grammar

_MAX_STEPS = 3000
_TRIES_PER_SENTENCE = 20


class Sampler:
    """Follows the grammar's weights. A slot shows as `<name>`, and garbage as `...`."""

    def __init__(self, grammar: CompiledGrammar, seed: int = 0) -> None:
        self._grammar = grammar
        self._rng = random.Random(seed)
        self._builtins: dict[str, CompiledGrammar] = {}

    def sentences(self, count: int) -> list[str]:
        """Up to `count` different ones."""
        found: dict[str, None] = {}
        for _ in range(count * _TRIES_PER_SENTENCE):
            if len(found) < count and (words := self._walk()):
                found[" ".join(words)] = None
        return list(found)

    def _walk(self) -> list[str] | None:
        """None at a dead end, or when recursion runs away."""
        words: list[str] = []
        stack: list[tuple[nets.Network, int, int]] = [
            (self._grammar.network, *self._grammar.network.rules[0])
        ]
        for _ in range(_MAX_STEPS):
            if not stack:
                return words
            network, state, end = stack.pop()
            if state == end:
                continue
            span = slice(network.first_arc[state], network.first_arc[state + 1])
            weights = list(map(math.exp, network.log_prob[span].tolist()))
            if not weights:
                return None
            [at] = self._rng.choices(range(span.start, span.stop), weights)
            kind, label = int(network.kind[at]), int(network.label[at])
            stack.append((network, int(network.target[at]), end))
            if kind in (nets.WORD, nets.KEY):
                words.append(network.words[label])
            elif kind == nets.CALL:
                stack.append((network, *network.rules[label]))
            elif kind == nets.IMPORT and is_builtin(name := network.imports[label]):
                inner = self._builtin(name).network
                stack.append((inner, *inner.rules[0]))
            elif kind == nets.IMPORT:
                words.append("..." if name == GARBAGE else f"<{name.partition(':')[2]}>")
        return None

    def _builtin(self, uri: str) -> CompiledGrammar:
        if uri not in self._builtins:
            self._builtins[uri] = compile_grammar(Source(uri, builtin=uri))
        return self._builtins[uri]
