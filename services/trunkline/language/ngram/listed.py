"""A model from lists of n-grams in any order, as another tool wrote them."""

from collections.abc import Sequence

import numpy as np

from trunkline.language.ngram.model import Level, NgramModel, Ngrams
from trunkline.runtime.arrays import Ints


def model_of(words: list[str], listed: Sequence[Ngrams]) -> NgramModel:
    """`words` is from `ordered_words`, and each has a unigram. The last of equal n-grams wins.

    Pruning may leave an n-gram without its first or last n-1 words. Those are put back, with the
    probability that backing off gives them, so no score changes.
    """
    needed = [ngrams.ids for ngrams in listed]
    model = _assemble(words, listed, needed)
    if model is None:
        for n in reversed(range(2, len(needed))):
            parts = [needed[n - 1], needed[n][:, 1:], needed[n][:, :-1]]
            needed[n - 1] = np.unique(np.concatenate(parts), axis=0)
        model = _assemble(words, listed, needed)
    assert model is not None
    return model


def _assemble(words: list[str], listed: Sequence[Ngrams], needed: list[Ints]) -> NgramModel | None:
    """None if some n-gram's first or last words are missing."""
    size = len(words)
    levels = [Level(np.arange(size), np.zeros(size), np.zeros(size))]
    model = NgramModel(words, levels)
    for n, (given, ids) in enumerate(zip(listed, needed, strict=True)):
        if n:
            histories = model.rows(ids[:, :-1])
            if (histories < 0).any() or (model.rows(ids[:, 1:]) < 0).any():
                return None
            keys, firsts = np.unique(histories * size + ids[:, -1], return_index=True)
            backed_off = levels[-1].log10_backoffs[histories] + model.log10_probs(ids[:, 1:])
            levels.append(Level(keys, backed_off[firsts], np.zeros(len(keys))))
        rows = model.rows(given.ids)
        levels[n].log10_probs[rows] = given.log10_probs
        if n + 1 < len(listed):
            levels[n].log10_backoffs[rows] = given.log10_backoffs
    return model
