"""Splits the compounds of unmarked text into particles that a model knows."""

import functools
import math
import re
import unicodedata

from trunkline.compound.model import CompoundModel
from trunkline.training.compound.corpus import Marked

_MIN_LETTERS, _MAX_LETTERS = 3, 100
_LETTERS = re.compile(r"[^\W\d_]+")


class Splitter:
    """A word becomes its likeliest known heads and a known particle, unless it is one itself."""

    def __init__(self, model: CompoundModel) -> None:
        counts = model.spies.head_counts
        unigrams = model.hidden_event.trigram.levels[0].log10_probs.tolist()
        self._particles = dict(zip(model.words, unigrams, strict=True))
        self._heads = {
            model.words[n]: math.log10(counts[n] / counts.sum()) for n in counts.nonzero()[0]
        }
        self._cuts = functools.lru_cache(2**18)(self._find_cuts)

    def split(self, sentence: Marked) -> Marked:
        result = Marked([], [])
        for token, joins in zip(*sentence, strict=True):
            composed, start = unicodedata.normalize("NFC", token), 0
            result.joins.append(joins)
            for run in _LETTERS.finditer(composed):
                for cut in self._cuts(run[0]):
                    result.tokens.append(composed[start : run.start() + cut])
                    result.joins.append(True)
                    start = run.start() + cut
            result.tokens.append(composed[start:])
        return result

    def _find_cuts(self, written: str) -> tuple[int, ...]:
        word = written.lower()
        if word in self._particles or len(word) != len(written) or len(word) > _MAX_LETTERS:
            return ()
        best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
        for end in (*range(_MIN_LETTERS, len(word) - _MIN_LETTERS + 1), len(word)):
            known = self._particles if end == len(word) else self._heads
            ways = [
                (score + known[word[start:end]], (*ends, end))
                for start, (score, ends) in best.items()
                if end - start >= _MIN_LETTERS and word[start:end] in known
            ]
            if ways:
                best[end] = max(ways)
        return best[len(word)][1][:-1] if len(word) in best else ()
