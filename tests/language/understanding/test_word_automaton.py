import random

import pytest

from testkit.grammars import abnf_text
from trunkline.language.grammar import matcher
from trunkline.language.grammar.compiler import Source, compile_grammar
from trunkline.language.grammar.sampling import Sampler
from trunkline.language.understanding.slot_types import GrammarType, builtin_type


def own_type(rules):
    return GrammarType(compile_grammar(Source("g.abnf", abnf_text(rules).encode())))


@pytest.mark.parametrize("name", ["date", "time", "currency", "digits?length=4"])
def test_it_agrees_with_the_matcher(name):
    kind, rng = builtin_type(f"builtin:{name}"), random.Random(0)
    sentences = [text.lower().split() for text in Sampler(kind.grammar).sentences(30)]
    for words in sentences:
        words = [*words, *rng.choice(sentences)[:2]]
        expected = [
            length
            for length in range(1, len(words) + 1)
            if matcher.match(kind.bound, [matcher.Unit(w, "typed") for w in words[:length]])
        ]
        assert kind.lengths(words) == expected, words


@pytest.mark.parametrize(
    ("rules", "text", "lengths"),
    [
        ("$main = $main and go | go;", "go and go and stop", [1, 3]),
        ("$main = go [$main];", "go go go", [1, 2, 3]),
        ("$main = gate 21 | gate;", "gate twenty one please", [1, 3]),
        ("$main = at $<builtin:time>;", "at noon today", [2]),
    ],
)
def test_recursion_numerals_and_imports(rules, text, lengths):
    assert own_type(rules).lengths(text.split()) == lengths
