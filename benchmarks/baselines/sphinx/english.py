"""PocketSphinx's general English model."""

import functools
import math

import numpy as np
import pocketsphinx

from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.ngram.listed import model_of
from trunkline.language.ngram.model import NgramModel, Ngrams, ordered_words

PATH = pocketsphinx.get_model_path("en-us/en-us.lm.bin")
_LOG10_OF_BASE = math.log10(1.0001)
_MIXED_WORDS, _MIXED_HISTORIES = 3000, 300


@functools.cache
def _model() -> pocketsphinx.NGramModel:
    return pocketsphinx.NGramModel.readfile(PATH)


@functools.cache
def vocabulary() -> list[str]:
    """The commonest words first."""
    unknown = _model().prob(["<no such word>"])
    log_probs = {word: _model().prob([word]) for word in cmu_dictionary().words()}
    return sorted((w for w, p in log_probs.items() if p > unknown), key=lambda w: -log_probs[w])


@functools.cache
def pruned() -> NgramModel:
    """Its commonest words and their likelier bigrams. It has no way to mix the whole model."""
    words = ordered_words(vocabulary()[:_MIXED_WORDS])
    histories = {"<s>", *vocabulary()[:_MIXED_HISTORIES]}

    def log10_probs(*history: str) -> np.ndarray:
        found = np.array([_model().prob([word, *history]) for word in words]) * _LOG10_OF_BASE
        return found.clip(-99)

    unigrams, backoffs, ids, bigrams = log10_probs(), np.zeros(len(words)), [], []
    for number, word in enumerate(words):
        if word in histories:
            after = log10_probs(word)
            kept = np.flatnonzero(after > unigrams)
            left, left_below = (1 - (10 ** each[kept]).sum() for each in (after, unigrams))
            backoffs[number] = math.log10(left / left_below)
            ids += [(number, following) for following in kept]
            bigrams += list(after[kept])
    return model_of(
        words,
        [
            Ngrams(np.arange(len(words), dtype=np.int32)[:, None], unigrams, backoffs),
            Ngrams(np.array(ids, np.int32), np.array(bigrams), np.zeros(len(ids))),
        ],
    )
