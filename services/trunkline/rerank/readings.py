"""What a sequence of words or keys means under the active grammars."""

import datetime
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from trunkline.language.grammar import builtin, matcher
from trunkline.language.grammar.compiled import BoundGrammar, TagInfo
from trunkline.language.grammar.matcher import Unit
from trunkline.language.grammar.semantics import Interpreter
from trunkline.language.grammar.tree import Node, labelled_parse, logical_parse
from trunkline.language.keys import KEYS
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.lexicon.numerals import UNITS
from trunkline.language.lexicon.spoken import combinations
from trunkline.language.understanding.ranges import with_dashes_said
from trunkline.language.understanding.word_classes import word_set
from trunkline.rerank.validation import Validator
from trunkline.runtime.rpc.proto.common_pb2 import ActiveGrammar

FREE_SPEECH = -1
"""The `grammar_index` of an application's own reading."""
TYPED_KEYS = re.compile(rf"[{KEYS}\s]+")
_CURRENCY = re.compile(r"builtin:(?:\w+/)?currency", re.IGNORECASE)
_RANGE = re.compile(r"builtin:(?:\w+/)?(?:date|time)range", re.IGNORECASE)
_ADDRESS = re.compile(r"builtin:(?:\w+/)?address", re.IGNORECASE)
_SHORT_WORDS = word_set("am an as at be el em en er ex in is it my oh on or so to uh um")
_MAX_SPOKEN_WAYS = 12


@dataclass(frozen=True)
class Reading:
    grammar_index: int
    text: str
    interpretation: Any
    tree: str
    meaning: str
    """Equal for readings that an application could not tell apart."""
    parse_score: float | None = None
    """Only free speech has this, and what follows."""
    probability: float = 1.0
    """That these words have this interpretation."""
    slot_probabilities: Mapping[str, float] = field(default_factory=dict)
    is_out_of_scope: bool = False
    is_answer: bool = False
    """The words are wholly a value of the slot that was asked for."""
    is_responsive: bool = False
    """They give that slot a value, or say yes or no to a confirmation."""
    has_street: bool = False
    """It is a `builtin:address` with a street, which may be any words."""

    @property
    def is_decoy(self) -> bool:
        """Words that a built-in listens for only so that they are not taken for an answer."""
        return self.is_out_of_scope and self.grammar_index != FREE_SPEECH


class GrammarReader:
    """Serves one request."""

    def __init__(
        self, active: Sequence[ActiveGrammar], bound: Sequence[BoundGrammar], today: datetime.date
    ) -> None:
        self._log_probs = [grammar.log_prob for grammar in active]
        self._validators = [Validator(grammar.validation) for grammar in active]
        self._bound = bound
        self._interpreter = Interpreter(today)

    def read(self, units: Sequence[Unit]) -> Reading | None:
        """By the likeliest grammar that accepts them; of equals, the first."""
        parses = [
            (-parse.log_prob - self._log_probs[number], number, parse.tree)
            for number, bound in enumerate(self._bound)
            if (parse := matcher.match(bound, units))
        ]
        parses.sort(key=lambda item: (round(item[0], 4), item[1]))
        for _, number, tree in parses:
            if reading := self._reading(number, tree):
                return reading
        # A decoy keeps its share of the probability, and is a no-match if it wins.
        for _, number, tree in parses if any(unit.kind == "word" for unit in units) else ():
            if builtin.is_decoy(tree):
                return Reading(number, " ".join(tree.words()), None, "", "", is_out_of_scope=True)
        return None

    def read_text(self, text: str) -> Reading | None:
        """As written; failing that as keys; failing that with its numerals read aloud."""
        written = text.split()
        if reading := self.read([Unit(word, "typed") for word in written]):
            return reading
        if TYPED_KEYS.fullmatch(text) and (reading := self.read_keys("".join(written))):
            return reading
        if any(_includes(bound, _RANGE) for bound in self._bound):
            said = with_dashes_said(text)
            is_whole = said != text and with_dashes_said(said) == said
            if is_whole and (reading := self.read_text(said)):
                return reading
        if any(_includes(bound, _ADDRESS) for bound in self._bound):
            reading = self.read([Unit(part, "typed") for w in written for part in _spelled(w)])
            if reading and "postal_code" in str(reading.interpretation):
                return reading
        if not all(word.isalpha() for word in written):
            # A typed 1250 is then an amount, since "twelve fifty" would be 12.50.
            if any(_includes(bound, _CURRENCY) for bound in self._bound):
                amounts = spoken_words(text, as_amounts=True)
                if reading := self.read([Unit(word, "typed") for word in amounts]):
                    return reading
            for way in combinations([_ways_to_say(word) for word in written], _MAX_SPOKEN_WAYS):
                if reading := self.read([Unit(word, "typed") for word in way]):
                    return reading
        return None

    def read_keys(self, keys: str) -> Reading | None:
        return self.read([Unit(key, "key") for key in keys])

    def takes_more_keys(self, keys: str) -> bool:
        return any(matcher.takes_more_keys(bound, keys) for bound in self._bound)

    def _reading(self, number: int, tree: Node) -> Reading | None:
        is_spotting = self._bound[number].grammar.is_spotting
        if is_spotting:
            tree = Node(None, [c for c in tree.children if not isinstance(c, Node) or c.words()])
        phrases = [child for child in tree.children if isinstance(child, Node)]
        values = self._interpreter.interpret(tree) if phrases else None
        if values is None or not all(map(self._validators[number].passes, values)):
            return None
        text, value = " ".join(tree.words()), values[0]
        if is_spotting:
            value = [
                {
                    "rule": phrase.rule and phrase.rule.name,
                    "text": " ".join(phrase.words()),
                    "value": v,
                }
                for phrase, v in zip(phrases, values, strict=True)
            ]
        # With no tags, SISR's default is the last rule's words alone, which says too little.
        has_tags = any(isinstance(part, TagInfo) for part in tree.walk())
        key = json.dumps([number, values if has_tags else text.casefold()], sort_keys=True)
        written = (labelled_parse if is_spotting else logical_parse)(tree)
        return Reading(number, text, value, written, key, has_street=builtin.has_street(tree))


def _includes(bound: BoundGrammar, uri: re.Pattern[str]) -> bool:
    return any(uri.match(name) for name in (bound.grammar.name, *bound.imports))


def _spelled(word: str) -> list[str]:
    """Another recognizer groups a code's characters in any way: "w20 a b" is W2 0AB."""
    plain = matcher.fold(word).strip("-")
    is_code = any(map(str.isdigit, plain)) or word.isupper() or not re.search("[aeiouy]", plain)
    if not (is_code or (len(plain) == 2 and plain not in _SHORT_WORDS)) or len(plain) > 8:
        return [plain]
    return [UNITS[int(c)] if c in "0123456789" else c for c in plain if c.isalnum()]


def _ways_to_say(word: str) -> list[tuple[str, ...]]:
    """Numerals come as words first, since the written form has just failed to match."""
    forms = matcher.spoken_forms(word)
    return forms[1:] + forms[:1] if any(map(str.isdigit, word)) else forms
