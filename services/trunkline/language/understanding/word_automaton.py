"""Finds where a grammar's sentences end within a longer one, at a dictionary look-up a word.

It is the subset construction, done as words come. It runs no tag and takes no garbage, so the
matcher has the last word on what it finds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.language import network as nets
from trunkline.language.grammar.compiled import GARBAGE, BoundGrammar, CompiledGrammar
from trunkline.language.grammar.matcher import fold, spoken_forms

_MAX_DEPTH = 120
"""Of rules within rules, which is what bounds left recursion."""
_MAX_PLACES = 3000
"""Of the ways through a grammar that are followed at once."""
_MAX_REMEMBERED = 40_000
MAX_BYTES = 150 * _MAX_REMEMBERED


class _Place(NamedTuple):
    grammar: CompiledGrammar
    rule: int
    state: int
    callers: tuple[tuple[CompiledGrammar, int, int], ...]
    """Where each rule that is open goes on, the innermost last."""
    owed: tuple[str, ...] = ()
    """The rest of a token that is read as several words."""


class _Arcs(NamedTuple):
    silent: list[nets.Arc]
    by_word: dict[str, list[tuple[tuple[str, ...], int]]]


@dataclass
class _State:
    places: list[_Place]
    is_final: bool
    following: dict[str, "_State"] = field(default_factory=dict)


class WordAutomaton:
    """Several threads may use one: at worst, two of them work out the same step."""

    def __init__(self, bound: BoundGrammar) -> None:
        self._bound = bound
        self._arcs: dict[tuple[CompiledGrammar, int], _Arcs] = {}
        self._states: dict[frozenset[_Place], _State] = {}
        self._remembered = 0
        self._start: _State | None = None

    def may_begin(self, word: str) -> bool:
        return self._step(self._first(), word) is not None

    def lengths(self, words: Sequence[str]) -> list[int]:
        """How many of the first words are a sentence of the grammar, in each way that they are."""
        state, found = self._first(), []
        for length, word in enumerate(words, 1):
            if not (following := self._step(state, word)):
                break
            if (state := following).is_final:
                found.append(length)
        return found

    def _first(self) -> _State:
        if self._start is None or self._remembered > _MAX_REMEMBERED:
            self._states, self._remembered = {}, 0
            main = self._bound.grammar
            self._start = self._closed([_Place(main, 0, main.network.rules[0][0], ())])
        return self._start

    def _step(self, state: _State, word: str) -> _State | None:
        if word not in state.following:
            key, moved = fold(word), []
            for place in state.places:
                if not place.owed:
                    for owed, target in self._arcs_of(place).by_word.get(key, ()):
                        moved.append(_Place(place.grammar, place.rule, target, place.callers, owed))
                    wildcard, end = place.grammar.wildcards.get(place.state, (None, 0))
                    if wildcard and wildcard.pattern.fullmatch(key):
                        moved.append(place._replace(state=end))
                elif place.owed[0] == key:
                    moved.append(place._replace(owed=place.owed[1:]))
            if not moved:
                return None
            if (known := self._states.get(kernel := frozenset(moved))) is None:
                known = self._states[kernel] = self._closed(moved)
            state.following[word] = known
            self._remembered += 1
        return state.following[word]

    def _closed(self, first: Iterable[_Place]) -> _State:
        """With all that follows from those places without a word."""
        pending = list(dict.fromkeys(first))
        seen, state = set(pending), _State([], False)
        for place in pending:
            if place.owed or self._arcs_of(place).by_word or place.state in place.grammar.wildcards:
                state.places.append(place)
            if place.owed:
                continue
            if place.state != place.grammar.network.rules[place.rule][1]:
                onward = self._silent_steps(place)
            elif place.callers:
                onward = [_Place(*place.callers[-1], place.callers[:-1])]
            else:
                onward, state.is_final = [], True
            for each in onward:
                if each not in seen and len(seen) < _MAX_PLACES:
                    seen.add(each)
                    pending.append(each)
        self._remembered += len(state.places)
        return state

    def _silent_steps(self, place: _Place) -> list[_Place]:
        grammar, rule, _, callers, _ = place
        found = []
        for arc in self._arcs_of(place).silent:
            if arc.kind == nets.CALL:
                called, number = grammar, arc.label
            elif arc.kind != nets.IMPORT:
                found.append(_Place(grammar, rule, arc.target, callers))
                continue
            elif (name := grammar.network.imports[arc.label]) != GARBAGE:
                called, number = self._bound.imports[name], 0
            else:
                continue
            if len(callers) < _MAX_DEPTH:
                deeper = (*callers, (grammar, rule, arc.target))
                found.append(_Place(called, number, called.network.rules[number][0], deeper))
        return found

    def _arcs_of(self, place: _Place) -> _Arcs:
        if (found := self._arcs.get(place[:3:2])) is None:
            found, network = _Arcs([], {}), place.grammar.network
            for arc in network.arcs(place.state):
                if arc.kind == nets.WORD:
                    for form in spoken_forms(network.words[arc.label]):
                        if form:
                            found.by_word.setdefault(form[0], []).append((form[1:], arc.target))
                        else:
                            found.silent.append(arc)
                elif arc.kind != nets.KEY:
                    found.silent.append(arc)
            self._arcs[place.grammar, place.state] = found
        return found
