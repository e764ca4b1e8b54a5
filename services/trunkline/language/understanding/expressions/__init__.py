"""What callers say in every application: yes, no, "hold on", closing words and the like."""

import functools
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from trunkline.language.grammar import matcher
from trunkline.language.grammar.compiled import SLOT_PREFIX, BoundGrammar, CompiledGrammar
from trunkline.language.grammar.compiler import compile_grammar
from trunkline.language.grammar.store import source_of
from trunkline.language.grammar.tree import Leaf, Node
from trunkline_client._proto.grammar_pb2 import Grammar, Phrase, PhraseList

MAX_WORDS = 40
"""Those after these are not read, and so are unknown."""
VALUE = "whatsit"
"""Stands for the words of a slot's value."""
UNKNOWN = ""
"""The kind of a word that is in no expression."""


class Action(NamedTuple):
    """The words in which a caller may repeat what is about to be done."""

    verbs: tuple[str, ...] = ("proceed",)
    nouns: tuple[str, ...] = ("request",)


NO_ACTION = Action()


class Expression(NamedTuple):
    kind: str
    """A rule's name in `expressions.abnf`, or UNKNOWN."""
    words: tuple[str, ...]


class Wording(tuple[Expression, ...]):
    """All the words of a turn, in order."""

    def has(self, *kinds: str) -> bool:
        return any(each.kind in kinds for each in self)

    def is_only(self, *kinds: str) -> bool:
        return bool(self) and all(each.kind in kinds for each in self)

    def words_outside(self, kinds: Collection[str]) -> tuple[str, ...]:
        return tuple(word for each in self if each.kind not in kinds for word in each.words)


def grammar(rule: str, action: Action = NO_ACTION, weight: float = 1.0) -> Grammar:
    """For a recognizer. `rule` is one of the public rules."""
    slots = {name: _listed(name, words) for name, words in action._asdict().items()}
    return Grammar(name=rule, content=_content(), rules=[rule], slots=slots, weight=weight)


@functools.lru_cache(4096)
def read(text: str, action: Action = NO_ACTION) -> Wording:
    """`text` is words in lower case, with "..." for any that were not made out."""
    words = text.split()
    units = [matcher.Unit(w, "filler" if w == "..." else "typed") for w in words[:MAX_WORDS]]
    parse = matcher.match(_bound(action), units) if units else None
    found = list(_expressions(parse.tree)) if parse else []
    rest = words[MAX_WORDS:] if parse else words
    return Wording([*found, *(Expression(UNKNOWN, (word,)) for word in rest)])


def _expressions(node: Node) -> Iterator[Expression]:
    for part in node.children:
        if isinstance(part, Leaf):
            yield Expression(UNKNOWN, (part.text,))
        elif isinstance(part, Node) and part.rule:
            if part.rule.name in ("text", "expression"):
                yield from _expressions(part)
            else:
                yield Expression(part.rule.name, tuple(part.words()))


@functools.cache
def _content() -> bytes:
    return Path(__file__).with_name("expressions.abnf").read_bytes()


def _listed(name: str, words: Sequence[str]) -> Grammar:
    return Grammar(name=name, phrases=PhraseList(phrases=[Phrase(text=word) for word in words]))


@functools.cache
def _compiled() -> CompiledGrammar:
    return compile_grammar(source_of(Grammar(name="expressions", content=_content())))


@functools.lru_cache(256)
def _bound(action: Action) -> BoundGrammar:
    imports = {
        SLOT_PREFIX + name: compile_grammar(source_of(_listed(name, words)))
        for name, words in action._asdict().items()
    }
    return BoundGrammar(_compiled(), imports)
