"""One probability for each intent, from the evidence of the words and of the sentence vector.

An intent's probability is its share among the intents, times the chance that the sentence is that
intent at all, and not merely nearest to it. What is left over is out of scope. A dozen examples
cannot calibrate this, so one set of weights is fitted over many applications, and ships.
"""

import functools
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from trunkline.runtime.arrays import Doubles, Positions
from trunkline.runtime.files.model_files import read_json
from trunkline.runtime.packages import MODELS

FORMAT_VERSION = 1
FILE = MODELS / "intents-en/weights.json"
_WORDINGS_FOR_HALF_TRUST = 100


class Kind(IntEnum):
    """Each has its own weights. A request may ramble, and a command has few wordings."""

    REQUEST = 0
    COMMAND = 1
    VALUE = 2


class Evidence(NamedTuple):
    """That a sentence has an intent. Each is [sentence, intent], or is broadcast to that."""

    bias: Doubles
    words: Doubles
    """The log probability by the word features, among the intents in scope."""
    words_over_other: Doubles
    """Their log odds against out of scope."""
    trusted_over_other: Doubles
    """The same times `trust_in_words`."""
    vector: Doubles
    """The log probability by the logistic regression on vectors, among the intents in scope."""
    vector_over_other: Doubles
    nearest: Doubles
    """The cosine of the intent's nearest example."""
    neighbours: Doubles
    """The mean cosine of its three nearest."""
    centre: Doubles
    """The cosine of its examples' mean."""
    other_neighbours: Doubles
    """The mean cosine of the three nearest sentences that are out of scope."""
    tightness: Doubles
    """The length of its examples' mean: less where they are unlike each other."""
    unexplained_share: Doubles
    """Of the topic words, those that none of its examples has."""
    unexplained: Doubles
    """How many those are, up to a few."""
    polarity: Doubles
    """The log of the share of its examples that, like this, have a negation or have none."""
    has_value: Doubles
    length: Doubles
    """The log of the number of words. A long sentence is further from every example."""
    example_length: Doubles
    """The same for the requests' examples. Terse ones are further from what callers say."""
    size: Doubles
    """The log of the number of its wordings, in tens, up to a limit."""


class Weights(NamedTuple):
    """Each is [kind, evidence]."""

    share: Doubles
    scope: Doubles


@functools.cache
def shipped_weights() -> Weights:
    stored = read_json(FILE, FORMAT_VERSION)
    return Weights(
        *(np.array([stored[part][name] for name in Evidence._fields]).T for part in Weights._fields)
    )


def factors(evidence: Doubles, kinds: Positions, weights: Weights) -> tuple[Doubles, Doubles]:
    """Each intent's share, and the chance that it is in scope. `evidence` ends in `Evidence`."""
    scores, log_odds = ((evidence * part[kinds]).sum(axis=-1) for part in weights)
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True), (1 + np.tanh(log_odds / 2)) / 2


def trust_in_words(wordings: float) -> float:
    """From 0 to 1. Given many wordings an intent, words tell intents apart better than vectors."""
    return wordings**2 / (wordings**2 + _WORDINGS_FOR_HALF_TRUST**2)


def probabilities(evidence: Doubles, kinds: Positions, weights: Weights, trust: float) -> Doubles:
    """[sentence, intent]. What a row lacks of 1 is out of scope."""
    share, scope = factors(evidence, kinds, weights)
    # However large the application, the commands have few examples.
    trusts = trust * (share * (kinds != Kind.COMMAND)).sum(axis=-1, keepdims=True)
    odds = share ** (1 - trusts) * np.exp(trusts * evidence[..., Evidence._fields.index("words")])
    pooled: Doubles = scope * odds / odds.sum(axis=-1, keepdims=True)
    return pooled
