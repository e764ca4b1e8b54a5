"""The most probable parse of a sentence: Earley's algorithm, best first, over the network."""

import heapq
import string
import unicodedata
from collections.abc import Container, Sequence
from typing import Literal, NamedTuple

from trunkline.language import network as nets
from trunkline.language.grammar.compiled import GARBAGE, BoundGrammar, CompiledGrammar, TagInfo
from trunkline.language.grammar.special_rules import BREAK_COST
from trunkline.language.grammar.spellings import other_spellings
from trunkline.language.grammar.tree import Leaf, Node
from trunkline.language.lexicon import numerals, spoken
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.runtime.errors import InputError

MAX_STEPS = 400_000
MAX_TREE_PARTS = 50_000
_GARBAGE_COST = 30.0
_OTHER_SPELLING_COST = 5.0
_MOST_STATES_AHEAD = 100
_KEY_MARK = "\t"
_SPELLED = frozenset((*numerals.UNITS, *numerals.TENS, *string.ascii_lowercase, "oh", "double"))


class Unit(NamedTuple):
    """One piece of input."""

    text: str
    kind: Literal["typed", "word", "filler", "key"]
    """A typed word may match a word or garbage; the decoder has already told the two apart."""
    is_before_pause: bool = False


class Parse(NamedTuple):
    tree: Node
    log_prob: float


def fold(word: str) -> str:
    """The form in which words are compared: no case, no accents, no marks around it."""
    if not word.isascii():
        plain = unicodedata.normalize("NFKD", word).replace("\u2019", "'")
        word = "".join(c for c in plain if unicodedata.category(c) not in ("Mn", "Cf"))
    return word if word == "." else word.casefold().strip(spoken.SENTENCE_MARKS)


def spoken_forms(token: str) -> list[tuple[str, ...]]:
    """The token itself, and how it is read aloud if it has digits or marks."""
    forms = [tuple(filter(None, map(fold, token.split())))]
    if not token.isalpha():
        try:
            forms += [tuple(map(fold, way)) for way in spoken.readings(token, cmu_dictionary())]
        except spoken.UnspeakableError:
            return forms
    return list(dict.fromkeys(forms))


class _StateIndex(NamedTuple):
    silent: list[nets.Arc]
    by_word: dict[str, list[tuple[tuple[str, ...], nets.Arc]]]


def _index(grammar: CompiledGrammar, state: int) -> _StateIndex:
    index: _StateIndex | None = grammar.index.get(state)
    if index is None:
        index, words = _StateIndex([], {}), grammar.network.words
        for arc in grammar.network.arcs(state):
            if arc.kind == nets.KEY:
                key = _KEY_MARK + words[arc.label]
                index.by_word.setdefault(key, []).append(((key,), arc))
            elif arc.kind != nets.WORD:
                index.silent.append(arc)
            else:
                for form in spoken_forms(words[arc.label]):
                    if form:
                        index.by_word.setdefault(form[0], []).append((form, arc))
                    else:
                        index.silent.append(arc)
                for form in () if state in grammar.wildcards else other_spellings(words[arc.label]):
                    costly = arc._replace(log_prob=arc.log_prob - _OTHER_SPELLING_COST)
                    index.by_word.setdefault(form[0], []).append((form, costly))
        grammar.index[state] = index
    return index


class _Ahead(NamedTuple):
    """What may come next at a state. It errs towards more: every call counts as optional."""

    words: list[Container[str]] | None
    """None for any word."""
    may_end: bool


def _ahead(grammar: CompiledGrammar, rule: int, state: int) -> _Ahead:
    ahead: _Ahead | None = grammar.ahead.get(state)
    if ahead is None:
        rules, reached, words = grammar.network.rules, [state], []
        for each in reached:
            index = _index(grammar, each)
            words += [index.by_word] if index.by_word else []
            if (
                len(reached) + len(index.silent) > _MOST_STATES_AHEAD
                or each in grammar.wildcards
                or any(arc.kind == nets.IMPORT for arc in index.silent)
            ):
                grammar.ahead[state] = ahead = _Ahead(None, True)
                return ahead
            targets = [arc.target for arc in index.silent]
            targets += [rules[arc.label][0] for arc in index.silent if arc.kind == nets.CALL]
            reached += [target for target in dict.fromkeys(targets) if target not in reached]
        ahead = grammar.ahead[state] = _Ahead(list(words), rules[rule][1] in reached)
    return ahead


_Call = tuple[CompiledGrammar, int, int]
"""A rule, and the position at which it began."""


class _Item(NamedTuple):
    """A rule begun at `origin` has reached `state`, by adding `part` to `previous`."""

    cost: float
    order: int
    grammar: CompiledGrammar
    rule: int
    origin: int
    state: int
    previous: "_Item | None"
    part: "_Item | Leaf | TagInfo | None"
    arc: nets.Arc | None = None
    in_garbage: bool = False


def match(bound: BoundGrammar, units: Sequence[Unit]) -> Parse | None:
    chart = _Chart(bound, units)
    whole = chart.parse()
    return Parse(chart.tree(whole), -whole.cost) if whole else None


def arcs_taken(
    bound: BoundGrammar, words: Sequence[str]
) -> list[tuple[CompiledGrammar, int, nets.Arc]] | None:
    """Each arc of the best parse, with the state that it leaves. None if there is no parse."""
    whole = _Chart(bound, [Unit(word, "word") for word in words]).parse()
    taken: list[tuple[CompiledGrammar, int, nets.Arc]] = []
    pending = [whole] if whole else []
    while pending and len(taken) < MAX_TREE_PARTS:
        item = pending.pop()
        if item.previous and item.arc:
            taken.append((item.grammar, item.previous.state, item.arc))
        pending += [link for link in (item.previous, item.part) if isinstance(link, _Item)]
    return taken if whole else None


def takes_more_keys(bound: BoundGrammar, keys: str) -> bool:
    chart = _Chart(bound, [Unit(key, "key") for key in keys])
    chart.parse()
    return any(word.startswith(_KEY_MARK) for index in chart.frontier for word in index.by_word)


def _is_spelled(word: str) -> bool:
    return bool(word) and (word in _SPELLED or any(map(str.isdigit, word)))


class _Chart:
    def __init__(self, bound: BoundGrammar, units: Sequence[Unit]) -> None:
        self._bound = bound
        self._units = [
            Unit(word, unit.kind, unit.is_before_pause or word.endswith(","))
            for unit in units
            for word in (unit.text.split() if unit.kind != "filler" else [unit.text])
            if unit.kind == "filler" or fold(word)
        ]
        self._keys = tuple(
            "" if kind == "filler" else _KEY_MARK + text if kind == "key" else fold(text)
            for text, kind, _ in self._units
        )
        self._agendas: list[list[_Item]] = [[] for _ in range(len(self._units) + 1)]
        self._callers: dict[_Call, list[tuple[_Item, nets.Arc]]] = {}
        self._finished: dict[_Call, _Item] = {}
        self._followed: dict[tuple[_Call, str], bool] = {}
        self._steps = 0
        self.frontier: list[_StateIndex] = []
        """The states reached by the whole input."""

    def parse(self) -> _Item | None:
        main = self._bound.grammar
        self._begin(main, 0, 0)
        for position, agenda in enumerate(self._agendas):
            seen = set()
            self._finished = {}
            while agenda:
                item = heapq.heappop(agenda)
                key = item.grammar, item.state, item.origin, item.in_garbage
                if key not in seen:
                    seen.add(key)
                    self._expand(item, position)
        return self._finished.get((main, 0, 0))

    def _begin(self, grammar: CompiledGrammar, rule: int, position: int) -> None:
        start = grammar.network.rules[rule][0]
        self._steps += 1
        item = _Item(0.0, self._steps, grammar, rule, position, start, None, None)
        heapq.heappush(self._agendas[position], item)

    def _step(
        self,
        item: _Item,
        position: int,
        arc: nets.Arc,
        part: "_Item | Leaf | TagInfo | None",
        in_garbage: bool = False,
    ) -> None:
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise InputError(
                f"{self._bound.grammar.name}: is so ambiguous that matching passed the limit of "
                f"{MAX_STEPS:,} steps. Remove repeats of things that can be empty."
            )
        cost = item.cost - arc.log_prob + (part.cost if isinstance(part, _Item) else 0.0)
        moved = _Item(cost, self._steps, *item[2:5], arc.target, item, part, arc, in_garbage)
        heapq.heappush(self._agendas[position], moved)

    def _expand(self, item: _Item, position: int) -> None:
        grammar = item.grammar
        if item.in_garbage:
            self._take_garbage(item, position, nets.Arc(nets.EMPTY, 0, item.state, 0.0))
        if item.state == grammar.network.rules[item.rule][1]:
            key = grammar, item.rule, item.origin
            is_inside = item.origin < position < len(self._keys)
            if is_inside and not self._is_followed(key, self._keys[position]):
                return
            if (info := grammar.rules[item.rule]) and info.is_whole:
                breaks = sum(u.is_before_pause for u in self._units[item.origin : position - 1])
                item = item._replace(cost=item.cost + BREAK_COST * breaks)
            if self._finished.setdefault(key, item) is item:
                for caller, arc in self._callers.get(key, ()):
                    self._step(caller, position, arc, item)
            return
        index, words = _index(grammar, item.state), grammar.network.words
        if position == len(self._keys):
            self.frontier.append(index)
        else:
            for form, arc in index.by_word.get(self._keys[position], ()):
                if self._keys[position : position + len(form)] == form:
                    # An open rule's word stays as it was typed: "José", "MacDonald".
                    is_own = item.state in grammar.wildcards and len(form) == 1
                    leaf = self._as_written(position) if is_own else Leaf(words[arc.label])
                    self._step(item, position + len(form), arc, leaf)
            wildcard, end = grammar.wildcards.get(item.state, (None, 0))
            if wildcard and wildcard.pattern.fullmatch(self._keys[position]):
                leaf = self._as_written(position)
                self._step(item, position + 1, nets.Arc(nets.EMPTY, 0, end, -wildcard.cost), leaf)
        for arc in index.silent:
            if arc.kind == nets.CALL:
                self._call(item, position, arc, grammar, arc.label)
            elif arc.kind != nets.IMPORT:
                tag = grammar.tags[arc.label] if arc.kind == nets.TAG else None
                self._step(item, position, arc, tag)
            elif (name := grammar.network.imports[arc.label]) == GARBAGE:
                self._take_garbage(item, position, arc)
            else:
                self._call(item, position, arc, self._bound.imports[name], 0)

    def _as_written(self, position: int) -> Leaf:
        return Leaf(self._units[position].text.strip(spoken.SENTENCE_MARKS))

    def _is_followed(self, call: _Call, word: str) -> bool:
        """Whether the word may come after a call.

        Without this, a rule that recurses on the right ends all its open calls at every word,
        at a cost that is quadratic in the sentence.
        """
        callees: dict[_Call, _Call | None] = {call: None}
        pending = [call]
        while pending:
            each = pending.pop()
            known = self._followed.get((each, word))
            for caller, arc in self._callers.get(each, ()) if known is None else ():
                words, may_end = _ahead(caller.grammar, caller.rule, arc.target)
                if known := words is None or any(word in some for some in words):
                    break
                outer = caller.grammar, caller.rule, caller.origin
                if may_end and outer not in callees:
                    callees[outer] = each
                    pending.append(outer)
            if known:
                inner: _Call | None = each
                while inner:
                    self._followed[inner, word], inner = True, callees[inner]
                return True
        self._followed.update(((each, word), False) for each in callees)
        return False

    def _take_garbage(self, item: _Item, position: int, arc: nets.Arc) -> None:
        if position < len(self._units) and self._units[position].kind in ("typed", "filler"):
            text, kind, _ = self._units[position]
            # A built-in's garbage is the example in "B as in boy", which the next character ends.
            if item.grammar.is_builtin and item.in_garbage and _is_spelled(self._keys[position]):
                return
            if kind == "typed":
                arc = arc._replace(log_prob=arc.log_prob - _GARBAGE_COST)
            self._step(item, position + 1, arc, Leaf(text, True), in_garbage=True)

    def _call(
        self, item: _Item, position: int, arc: nets.Arc, grammar: CompiledGrammar, rule: int
    ) -> None:
        key = grammar, rule, position
        if key not in self._callers:
            self._callers[key] = []
            self._begin(grammar, rule, position)
        self._callers[key].append((item, arc))
        if empty := self._finished.get(key):
            self._step(item, position, arc, empty)

    def tree(self, whole: _Item) -> Node:
        """Follow the links backwards. A made-up rule's parts go to the node that called it."""
        top = Node(None, [])
        nodes = [top]
        stack: list[tuple[_Item | None, Node]] = [(whole, top)]
        for _ in range(MAX_TREE_PARTS):
            if not stack:
                for node in nodes:
                    node.children.reverse()
                return top
            item, node = stack.pop()
            if item is None:
                continue
            stack.append((item.previous, node))
            if isinstance(item.part, _Item):
                info = item.part.grammar.rules[item.part.rule]
                if info is not None:
                    nodes.append(Node(info, []))
                    node.children.append(nodes[-1])
                    node = nodes[-1]
                stack.append((item.part, node))
            elif item.part is not None:
                node.children.append(item.part)
        raise InputError(
            f"{self._bound.grammar.name}: the parse has more than the limit of "
            f"{MAX_TREE_PARTS:,} parts. Remove repeats of things that can be empty."
        )
