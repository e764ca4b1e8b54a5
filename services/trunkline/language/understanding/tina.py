"""A parser in the manner of TINA: a parse score, and the probability of each next word.

Hirschman et al., "Integrating Syntax and Semantics into Spoken Language Understanding", under
"Training Parse Probabilities". A word's probability is the product of the sibling transitions that
link it to the word before, summed over the parses so far. Unlike in the paper,
the parses advance together within a beam, and not best first, so that the hypotheses of an N-best
list share the work on their beginnings; and there are no traces or agreement features.
"""

import collections
import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

from trunkline.language.understanding import tina_rules as rules
from trunkline.language.understanding.tina_rules import EDGE, Pairs
from trunkline.language.understanding.word_classes import UNKNOWN
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files import model_files
from trunkline.runtime.files.bundle import Bundle

FILE = "tina.json"
VERSION = 1
_MAX_PARSES = 6
_LEAST_SHARE = 1e-3
_MAX_OPENINGS = 8
"""How many categories may begin at one word, which is what bounds left recursion."""
_CACHED_MOVES = 2**15


class Tree(NamedTuple):
    category: str
    children: Sequence["Tree | str"]
    """A lexical class has only words."""


class Parse(NamedTuple):
    tree: Tree
    log_prob: float
    """Of the best tree, in nats."""
    score: float
    """For each word, or the shortest hypothesis would always win. Unlike the paper's, it leaves
    out the 1/K of class members: the recognizer has paid that, and one town of thousands, said
    alone, would lose to any common word."""


_Frames = tuple[tuple[str, str], ...]
"""The categories that are open, from the outermost, each with its context."""
_Moves = list[tuple[_Frames, float]]
_Trace = tuple["_Trace", int, _Frames] | None
"""For each word, how many frames it left as they were, and those that follow them."""
_Beam = dict[_Frames, tuple[float, float, _Trace]]
"""For the parses that are alike from here on: their share, and the best one's log probability."""


class Tina:
    def __init__(
        self,
        root: str,
        pairs: Mapping[str, Pairs],
        classes: Mapping[str, Sequence[str]],
        is_robust: bool,
    ) -> None:
        """A robust grammar takes unseen pairs, and any word in a child of the root."""
        self._stored = {"root": root, "robust": is_robust, "pairs": pairs, "classes": classes}
        self._root = root
        self._class_sizes = {name: len(phrases) for name, phrases in classes.items()}
        children = {
            name: {c for row in table.values() for c in row} for name, table in pairs.items()
        }
        self._vocabulary = {c for each in children.values() for c in each if rules.is_word(c)}
        self._vocabulary.update(w for each in classes.values() for p in each for w in p.split())
        self._inner = {
            name: tuple(other for other in (*pairs, *classes) if rules.symbol(other) in each)
            for name, each in children.items()
        }
        self._open = {name for name in self._inner[root] if is_robust and name in pairs} - {root}
        self._rules: dict[str, rules.Rule] = {
            name: rules.Siblings(table, rules.unigram([table]) if is_robust else None)
            for name, table in pairs.items()
        }
        self._rules |= {name: rules.LexicalClass(each) for name, each in classes.items()}
        self._rules[root] = rules.Root(pairs[root], is_robust)
        if self._open:
            self._share_among_open(pairs)
        self._moves = functools.lru_cache(_CACHED_MOVES)(self._find_moves)
        self._beginnings = functools.lru_cache(_CACHED_MOVES)(self._find_beginnings)

    def _share_among_open(self, pairs: Mapping[str, Pairs]) -> None:
        self._vocabulary.add(UNKNOWN)
        shared = rules.pooled(pairs[name] for name in self._open)
        anywhere = rules.Siblings(shared, rules.unigram([shared], self._vocabulary))
        inner = tuple(sorted({child for name in self._open for child in self._inner[name]}))
        for name in self._open:
            self._rules[name] = rules.Siblings(pairs[name], anywhere.probability)
            self._inner[name] = inner

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        stored = bundle.json(FILE, VERSION)
        if not _is_sound(stored):
            raise ModelError(f"{bundle.place(FILE)}: is damaged. Train the model again.")
        return cls(stored["root"], stored["pairs"], stored["classes"], stored["robust"])

    def files(self) -> dict[str, bytes]:
        return {FILE: model_files.json_bytes(VERSION, self._stored, indent=None)}

    def parse(self, words: Sequence[str], state: str = "") -> Parse | None:
        return self.parse_all([words], state)[0]

    def parse_all(self, word_lists: Iterable[Sequence[str]], state: str = "") -> list[Parse | None]:
        """None for a list that has no parse."""
        known: dict[tuple[int, str], _Beam] = {}
        start, parses = self._start(state), []
        for words in word_lists:
            beam = start
            for word in words:
                if (id(beam), word) not in known:
                    known[id(beam), word] = self._pruned(self._advance(beam, word))
                beam = known[id(beam), word]
            parses.append(self._finish(beam, words))
        return parses

    def next_words(self, words: Sequence[str], state: str = "") -> dict[str, float]:
        """The likeliest first. The empty string is the end of the sentence."""
        beam = self._start(state)
        for word in words:
            beam = self._pruned(self._advance(beam, word))
        found = {
            word: sum(share for share, _, _ in self._advance(beam, word).values())
            for word in self._vocabulary
        }
        found[EDGE] = sum(share * self._ending(frames) for frames, (share, _, _) in beam.items())
        return {w: p for w, p in sorted(found.items(), key=lambda item: (-item[1], item[0])) if p}

    def _start(self, state: str) -> _Beam:
        return {((self._root, rules.opening(state)),): (1.0, 0.0, None)}

    def _find_moves(
        self, frame: tuple[str, str], word: str, openings: int = _MAX_OPENINGS
    ) -> tuple[_Moves, float]:
        """Each way for a category to go on with a word; and the probability that it ends."""
        category, context = frame
        rule = self._rules[category]
        moves: _Moves = []
        if (ending := rule.probability(context, EDGE)) == 1:
            return moves, ending
        if probability := rule.probability(context, word):
            moves.append((((category, rule.after(context, word)),), probability))
        if openings and (inner := self._inner.get(category)):
            for child, ways in self._beginnings(inner, word, openings - 1):
                if probability := rule.probability(context, child):
                    moves += [(((category, child), *way), probability * p) for way, p in ways]
        return moves, ending

    def _find_beginnings(
        self, categories: tuple[str, ...], word: str, openings: int
    ) -> list[tuple[str, _Moves]]:
        """Those of the categories that can begin with the word, which are few."""
        found = ((name, self._find_moves((name, EDGE), word, openings)[0]) for name in categories)
        return [(rules.symbol(name), moves) for name, moves in found if moves]

    def _advance(self, beam: _Beam, word: str) -> _Beam:
        word = word if word in self._vocabulary else UNKNOWN
        onward: _Beam = {}
        for frames, (share, best, trace) in beam.items():
            closing, kept = 1.0, len(frames)
            while kept and closing > 1e-30:
                kept -= 1
                moves, ending = self._moves(frames[kept], word)
                for opened, probability in moves:
                    new, step = frames[:kept] + opened, closing * probability
                    mine = best + math.log(step)
                    if (other := onward.get(new)) is None:
                        onward[new] = share * step, mine, (trace, kept, opened)
                    elif mine > other[1]:
                        onward[new] = other[0] + share * step, mine, (trace, kept, opened)
                    else:
                        onward[new] = other[0] + share * step, other[1], other[2]
                closing *= ending
        return onward

    def _pruned(self, beam: _Beam) -> _Beam:
        ranked = sorted(beam.items(), key=lambda item: -item[1][0])
        least = _LEAST_SHARE * ranked[0][1][0] if ranked else 0.0
        kept = [item for item in ranked[:_MAX_PARSES] if item[1][0] >= least]
        # All the others may be halfway through a name that the next word does not go on with.
        for number, item in enumerate(ranked):
            if item[0][-1][0] in self._open:
                kept += [item] if number >= len(kept) else []
                break
        total = sum([share for _, (share, _, _) in kept])
        return {frames: (share / total, best, trace) for frames, (share, best, trace) in kept}

    def _ending(self, frames: _Frames) -> float:
        return math.prod(self._rules[name].probability(context, EDGE) for name, context in frames)

    def _finish(self, beam: _Beam, words: Sequence[str]) -> Parse | None:
        ends = [
            (best + math.log(ending), trace)
            for frames, (_, best, trace) in beam.items()
            if (ending := self._ending(frames))
        ]
        if not (ends and words):
            return None
        log_prob, trace = max(ends, key=lambda end: end[0])
        tree = _tree(self._root, trace, words)
        return Parse(tree, log_prob, (log_prob + self._member_nats(tree)) / len(words))

    def _member_nats(self, tree: Tree) -> float:
        nats, waiting = 0.0, [tree]
        while waiting:
            category, children = waiting.pop()
            nats += math.log(self._class_sizes.get(category, 1))
            waiting += [child for child in children if not isinstance(child, str)]
        return nats


def train_tina(
    trees: Iterable[Tree],
    classes: Mapping[str, Iterable[str]] | None = None,
    states: Iterable[str] = (),
    is_robust: bool = False,
) -> Tina:
    """The trees have one root. `classes` has each class's phrases, `states` each tree's state."""
    members = {name: sorted(set(phrases)) for name, phrases in (classes or {}).items()}
    pairs: dict[str, dict[str, collections.Counter[str]]] = {}
    root, each_state = "", iter(states)
    for tree in trees:
        root, state = tree.category, next(each_state, "")
        for node in _nodes(tree, members):
            chain = [c if isinstance(c, str) else rules.symbol(c.category) for c in node.children]
            links = list(zip([EDGE, *chain], [*chain, EDGE], strict=True))
            if state and node is tree:
                links.append((rules.opening(state), chain[0]))
            table = pairs.setdefault(node.category, {})
            for before, child in links:
                table.setdefault(before, collections.Counter())[child] += 1
    return Tina(root, pairs, members, is_robust)


def _nodes(tree: Tree, classes: Mapping[str, object]) -> Iterator[Tree]:
    if tree.category not in classes:
        yield tree
        for child in tree.children:
            if not isinstance(child, str):
                yield from _nodes(child, classes)


def _tree(root: str, trace: _Trace, words: Sequence[str]) -> Tree:
    steps = []
    while trace:
        trace, kept, opened = trace
        steps.append((kept, opened))
    open_nodes: list[list[Tree | str]] = [[]]
    for word, (kept, opened) in zip(words, reversed(steps), strict=True):
        del open_nodes[kept + 1 :]
        for category, _ in opened[1:]:
            children: list[Tree | str] = []
            open_nodes[-1].append(Tree(category, children))
            open_nodes.append(children)
        open_nodes[-1].append(word)
    return Tree(root, open_nodes[0])


def _is_sound(stored: Mapping[str, Any]) -> bool:
    try:
        rows = [row for table in stored["pairs"].values() for row in table.values()]
        return (
            isinstance(stored["robust"], bool)
            and stored["root"] in stored["pairs"]
            and all(type(count) is int and 0 < count < 2**53 for r in rows for count in r.values())
            and all(table[EDGE] and EDGE not in table[EDGE] for table in stored["pairs"].values())
            and all(p and p == " ".join(p.split()) for c in stored["classes"].values() for p in c)
        )
    except (KeyError, TypeError, AttributeError):
        return False
