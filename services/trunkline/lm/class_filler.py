"""Spotting with a class n-gram, whose tokens are garbage words and the rules to spot.

This is section 3.3.2 of Facco et al.: the grammar finds its phrases in the training sentences,
and each gives way to its rule. The smoothing is Kneser-Ney, where the paper has shift-beta.
"""

import math
from collections.abc import Sequence

from trunkline.language import network as nets
from trunkline.language.grammar import matcher
from trunkline.language.grammar.compiled import GARBAGE, BoundGrammar
from trunkline.language.grammar.ngram_network import NgramRule
from trunkline.language.grammar.tree import Leaf, Node
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.ngram.estimation import train

_RULE_MARK = "$"
_UNKNOWN_LOG_PROB = math.log(0.1)


def rules_to_spot(bound: BoundGrammar) -> dict[str, int]:
    """The rule that each import of `class_ngram` stands for."""
    grammar = bound.grammar
    found: dict[str, int] = {}
    loop = next(grammar.network.arcs(grammar.network.rules[0][0])).target
    for arc in grammar.network.arcs(loop):
        if arc.kind == nets.CALL and (rule := grammar.rules[arc.label]):
            found.setdefault(_RULE_MARK + rule.name, arc.label)
    return found


def class_ngram(bound: BoundGrammar, sentences: Sequence[str], order: int) -> nets.Network:
    """It imports each rule, and `GARBAGE` for words that the sentences lack."""
    rules = rules_to_spot(bound)
    tokens = [_tokens(bound, sentence) for sentence in sentences]
    builder = nets.NetworkBuilder()

    def emit(source: int, target: int, token: str, log_prob: float) -> None:
        if token in rules:
            builder.arc(source, target, nets.IMPORT, builder.import_label(token), log_prob)
        else:
            builder.word(source, target, token, log_prob)

    model = train([each for each in tokens if each] or [list(rules)], order, vocabulary=rules)
    anywhere = NgramRule(builder, builder.rule(), model, emit).no_history
    builder.arc(anywhere, anywhere, nets.IMPORT, builder.import_label(GARBAGE), _UNKNOWN_LOG_PROB)
    return builder.build()


def _tokens(bound: BoundGrammar, sentence: str) -> list[str]:
    parse = matcher.match(bound, [matcher.Unit(word, "typed") for word in sentence.split()])
    tokens = []
    for part in parse.tree.children if parse else []:
        if isinstance(part, Leaf):
            tokens += spoken_words(part.text)
        elif isinstance(part, Node) and part.rule and part.words():
            tokens.append(_RULE_MARK + part.rule.name)
    return tokens
