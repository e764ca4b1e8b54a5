"""The types of slots: phrase lists and grammars, as ways from words to a value."""

import bisect
import datetime
import functools
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

from trunkline.language.grammar import matcher
from trunkline.language.grammar.compiled import (
    BUILTIN_PREFIX,
    GARBAGE,
    BoundGrammar,
    CompiledGrammar,
    is_builtin,
)
from trunkline.language.grammar.compiler import Source, compile_grammar
from trunkline.language.grammar.semantics import Interpreter
from trunkline.language.grammar.spellings import shortened, singulars
from trunkline.language.understanding.builtin_values import Dates, normal_value
from trunkline.language.understanding.word_automaton import MAX_BYTES, WordAutomaton
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import GrammarError, shown

_CACHE_BYTES = 256 * 2**20
_REMEMBERED_VALUES = 4096


class Listed(NamedTuple):
    words: tuple[str, ...]
    value: str
    weight: float
    is_name: bool = False
    """The list writes it with a capital."""


class ListType:
    """A phrase is matched as it is spelled; failing that, as people vary it."""

    builtin_name = ""

    def __init__(self, phrases: Sequence[Listed]) -> None:
        self.phrases = phrases
        self.size_bytes = 800 * len(phrases)
        self._exact: dict[str, list[Listed]] = {}
        self._loose: dict[str, list[Listed]] = {}
        for phrase in sorted(phrases, key=lambda phrase: -phrase.weight):
            self._exact.setdefault(_spelling(phrase.words), []).append(phrase)
            if len(phrase.words) > 1:
                rest = phrase.words[phrase.words[0] == "the" :]
                for key in {_loose_spelling(phrase.words), _loose_spelling(rest)}:
                    self._loose.setdefault(key, []).append(phrase)
        self._keys = sorted({*self._exact, *self._loose})

    def value(self, words: tuple[str, ...], today: datetime.date, dates: Dates) -> Any:
        return one_of([phrase.value for phrase in self.listed(words)])

    def listed(self, words: tuple[str, ...]) -> Sequence[Listed]:
        """The rows that the words name, by falling weight."""
        if found := self._spelled(words):
            return found
        for last in singulars(words[-1]) if words else ():
            # "Williams" is not "William", though "William's" is.
            rows = self._spelled((*words[:-1], last))
            if found := [row for row in rows if "'" in words[-1] or not row.is_name]:
                return found
        return ()

    def lengths(self, words: tuple[str, ...]) -> list[int]:
        """How many of the first words are a phrase, in each way that they are."""
        found = []
        for length in range(1, len(words) + 1):
            if self.listed(said := words[:length]):
                found.append(length)
            elif not (self._begins(_spelling(said)) or self._begins(_loose_spelling(said))):
                break
        return found

    def may_begin(self, word: str) -> bool:
        keys = _spelling((word,)), _loose_spelling((word,))
        return any(map(self._begins, keys)) or bool(self.listed((word,)))

    def completions(self, words: tuple[str, ...]) -> list[Listed]:
        """The longer phrases that begin with these words."""
        key = _spelling(words)
        first, last = (bisect.bisect_right(self._keys, each) for each in (key, key + "\uffff"))
        rows = (row for each in self._keys[first:last] for row in self._exact.get(each, ()))
        return [row for row in rows if row.words[: len(words)] == words]

    @functools.cached_property
    def vocabulary(self) -> frozenset[str]:
        return frozenset(word for phrase in self.phrases for word in phrase.words)

    def _spelled(self, words: tuple[str, ...]) -> Sequence[Listed]:
        return self._exact.get(_spelling(words)) or self._loose.get(_loose_spelling(words), ())

    def _begins(self, key: str) -> bool:
        at = bisect.bisect_left(self._keys, key)
        return at < len(self._keys) and self._keys[at].startswith(key)


class GrammarType:
    def __init__(self, grammar: CompiledGrammar, builtin_name: str = "") -> None:
        self.grammar, self.builtin_name = grammar, builtin_name
        self.size_bytes = grammar.size_bytes + 500 * _REMEMBERED_VALUES + MAX_BYTES
        imports = {}
        for name in grammar.network.imports:
            if is_builtin(name):
                imports[name] = compile_grammar(Source(name, builtin=name))
            elif name != GARBAGE:
                raise GrammarError(
                    f"{grammar.place(name)}: nothing fills {shown(name)} in a slot's type. "
                    "Refer to the list's file."
                )
        self.bound = BoundGrammar(grammar, imports)
        self.value = functools.lru_cache(_REMEMBERED_VALUES)(self._value)
        automaton = WordAutomaton(self.bound)
        self.lengths, self.may_begin = automaton.lengths, automaton.may_begin

    def _value(self, words: tuple[str, ...], today: datetime.date, dates: Dates) -> Any:
        """None if the words are no value. An N-best list asks for the same words many times."""
        return self._read([matcher.Unit(word, "typed") for word in words], today, dates)

    def keyed(self, keys: str, today: datetime.date, dates: Dates) -> Any:
        return self._read([matcher.Unit(key, "key") for key in keys], today, dates)

    def takes_more_keys(self, keys: str) -> bool:
        return matcher.takes_more_keys(self.bound, keys)

    def _read(self, units: Sequence[matcher.Unit], today: datetime.date, dates: Dates) -> Any:
        parse, words = matcher.match(self.bound, units), [unit.text for unit in units]
        values = self._interpreter(today).interpret(parse.tree) if parse else None
        if not values:
            return None
        return normal_value(self.builtin_name, values[0], words, today, dates)

    def _interpreter(self, today: datetime.date) -> Interpreter:
        """A user's tags get a fresh one each time, so that no caller's words reach another."""
        if not self.builtin_name:
            return Interpreter(today)
        if getattr(_threads, "today", None) != today:
            _threads.today, _threads.interpreter = today, Interpreter(today)
        interpreter: Interpreter = _threads.interpreter
        return interpreter


SlotType = ListType | GrammarType
_threads = threading.local()
slot_types: Cache[SlotType] = Cache(_CACHE_BYTES, lambda found: found.size_bytes)


def builtin_type(uri: str) -> SlotType:
    def make() -> GrammarType:
        name = uri.removeprefix(BUILTIN_PREFIX).partition("?")[0].rpartition("/")[2].lower()
        return GrammarType(compile_grammar(Source(uri, builtin=uri)), name.strip())

    return slot_types.get(uri, make)


def one_of(values: Sequence[Any]) -> Any:
    """The value if they are all the same, and None if there is none."""
    distinct = list({repr(value): value for value in values}.values())
    return {"one_of": distinct} if len(distinct) > 1 else next(iter(distinct), None)


def _spelling(words: Sequence[str]) -> str:
    """The same for "la guardia" and "LaGuardia", and for "j. f. k." and "JFK"."""
    return "".join(map(_plain, words))


def _loose_spelling(words: Sequence[str]) -> str:
    """Also the same for "mill street" and "Mill St"."""
    return "".join(map(shortened, map(_plain, words)))


@functools.lru_cache(_REMEMBERED_VALUES)
def _plain(word: str) -> str:
    return matcher.fold(word).replace("'", "")
