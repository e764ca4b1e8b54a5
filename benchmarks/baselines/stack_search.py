"""An A* search of a word lattice, in which the parser gives each next word its probability.

Hirschman et al., under "Training Parse Probabilities" and "Future Directions": a word's score is a
weighted sum of its acoustic score and its next-word probability, and a first Viterbi search gives
the estimate of what is still unseen. The paper's first search had word pairs with no probabilities.
Ours has an n-gram, so the parser takes a share of the language weight, and the n-gram keeps the
rest. The estimate is then no upper bound, so the finished hypotheses are sorted.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

from benchmarks.baselines.lattice import END, START, Arc, Lattice
from trunkline.language.understanding.tina import Tina
from trunkline.language.understanding.word_classes import UNKNOWN
from trunkline.lm.decoder import Path, SearchOptions

_BEHIND_NATS = 10.0
"""How far behind the best finished hypothesis the search stops."""
Words = tuple[str, ...]


class Predictor(Tina):
    def sentence(self, state: str) -> "NextWords":
        def step(beam: dict, word: str) -> tuple[dict, float]:
            if not word:
                return {}, sum(share * self._ending(f) for f, (share, _, _) in beam.items())
            onward = self._advance(beam, word)
            return self._pruned(onward), sum(share for share, _, _ in onward.values())

        return NextWords(self._start(state), step)


class NextWords:
    """The parses of one utterance's hypotheses, each made once."""

    def __init__(self, start: dict, step) -> None:
        self._known, self._step = {(): (start, 1.0)}, step

    def log_prob(self, words: Words) -> float:
        """Of the last word, whose predecessors were asked for before. "" ends the sentence."""
        if words not in self._known:
            self._known[words] = self._step(self._known[words[:-1]][0], words[-1])
        probability = self._known[words][1]
        return math.log(probability) if probability else -math.inf


def stack_search(
    lattice: Lattice, parses: NextWords, share: float, options: SearchOptions
) -> list[Path]:
    """The N best with distinct words. `share` is the parser's, from 0 to 1."""
    order = itertools.count()
    # Each entry has yet to be parsed, or has been and then waits for its turn again.
    stack = [(0.0, next(order), True, 0.0, 0.0, START, (), ())]
    reached: defaultdict[int, set[Words]] = defaultdict(set)
    paths: list[Path] = []

    def push(is_parsed: bool, score: float, language: float, node: int, *rest: tuple) -> None:
        hope = score + lattice.to_end[node]
        heapq.heappush(stack, (-hope, next(order), is_parsed, score, language, node, *rest))

    while stack and len(paths) < options.n_best:
        despair, _, is_parsed, score, language, node, words, arcs = heapq.heappop(stack)
        if paths and -despair < max(path.score for path in paths) - _BEHIND_NATS:
            break
        if words in reached[node] or len(reached[node]) == options.n_best:
            continue
        if not is_parsed:
            if (log_prob := parses.log_prob(words)) > -math.inf:
                # The phone loop's penalty is what holds unknown words back, so it stays whole.
                change = 0 if words[-1] == UNKNOWN else share * (log_prob - arcs[-1].language)
                score += options.language_weight * change
                push(True, score, language + change, node, words, arcs)
            continue
        reached[node].add(words)
        if node == END:
            paths.append(_path(arcs, score, language))
        for arc in lattice.arcs.get(node, ()):
            longer = _with_word(words, arc)
            onward = score + arc.score, language + arc.language, arc.target
            push(longer == words, *onward, longer, (*arcs, arc))
    return sorted(paths, key=lambda path: -path.score)


def _with_word(words: Words, arc: Arc) -> Words:
    """A run of fillers is one unknown word."""
    if arc.word is None:
        return (*words, "")
    if not arc.word.spoken.is_filler:
        return (*words, arc.word.spoken.word.lower())
    return words if words[-1:] == (UNKNOWN,) else (*words, UNKNOWN)


def _path(arcs: Sequence[Arc], score: float, language: float) -> Path:
    words = [arc.word for arc in arcs if arc.word]
    return Path(words, score, sum(word.acoustic_score for word in words), language)
