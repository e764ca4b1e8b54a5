"""The types of slots: phrase lists and grammars, as ways from words to a value."""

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
from trunkline.language.understanding.builtin_values import normal_value
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import GrammarError, shown

_CACHE_BYTES = 256 * 2**20
_REMEMBERED_VALUES = 4096


class Listed(NamedTuple):
    words: tuple[str, ...]
    value: str
    weight: float


class ListType:
    def __init__(self, phrases: Sequence[Listed]) -> None:
        self.phrases = phrases
        self.size_bytes = 500 * len(phrases)
        self._values: dict[str, list[str]] = {}
        for phrase in sorted(phrases, key=lambda phrase: -phrase.weight):
            values = self._values.setdefault(_spelling(phrase.words), [])
            if phrase.value not in values:
                values.append(phrase.value)

    def value(self, words: tuple[str, ...], today: datetime.date, looks_back: bool) -> Any:
        values = self._values.get(_spelling(words))
        return values and (values[0] if len(values) == 1 else {"one_of": list(values)})


class GrammarType:
    def __init__(self, grammar: CompiledGrammar, builtin_name: str = "") -> None:
        self.grammar, self.builtin_name = grammar, builtin_name
        self.size_bytes = grammar.size_bytes + 500 * _REMEMBERED_VALUES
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

    def _value(self, words: tuple[str, ...], today: datetime.date, looks_back: bool) -> Any:
        """None if the words are no value. An N-best list asks for the same words many times."""
        return self._read([matcher.Unit(word, "typed") for word in words], today, looks_back)

    def keyed(self, keys: str, today: datetime.date, looks_back: bool) -> Any:
        return self._read([matcher.Unit(key, "key") for key in keys], today, looks_back)

    def takes_more_keys(self, keys: str) -> bool:
        return matcher.takes_more_keys(self.bound, keys)

    def _read(self, units: Sequence[matcher.Unit], today: datetime.date, looks_back: bool) -> Any:
        parse, words = matcher.match(self.bound, units), [unit.text for unit in units]
        values = self._interpreter(today).interpret(parse.tree) if parse else None
        if not values:
            return None
        return normal_value(self.builtin_name, values[0], words, today, looks_back)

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


def _spelling(words: Sequence[str]) -> str:
    """The same for "la guardia" and "LaGuardia", and for "j. f. k." and "JFK"."""
    return "".join(map(matcher.fold, words)).replace("'", "")
