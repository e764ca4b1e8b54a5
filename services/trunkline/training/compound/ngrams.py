"""The n-gram models of the two methods in Alumäe, "Automatic Compound Word Reconstruction for
Speech Recognition of Compounding Languages", section 4.3.

The paper cuts off n-grams seen once in 65 million words. Small texts need them, so here the cutoff
is a setting, and the models of heads have none.
"""

import numpy as np

from trunkline.compound.hidden_event import HiddenEventModel
from trunkline.compound.particles import CONNECTOR, as_stream
from trunkline.compound.spies import SpiesModel
from trunkline.language.ngram.estimation import train_on_ids
from trunkline.language.ngram.model import END_ID, START_ID
from trunkline.runtime.arrays import Flags, Ints


def train_hidden_event(
    words: list[str], ids: Ints, joins: Flags, min_count: int
) -> HiddenEventModel:
    marked = np.insert(ids, np.flatnonzero(joins), words.index(CONNECTOR))
    return HiddenEventModel(train_on_ids(words, as_stream(marked), 3, min_count=min_count))


def train_spies(words: list[str], ids: Ints, joins: Flags, min_count: int) -> SpiesModel:
    is_head = np.roll(joins, -1)
    tails = np.flatnonzero(joins & ~is_head)
    starts, ends = np.full(len(tails), START_ID, np.int32), np.full(len(tails), END_ID, np.int32)
    reversed_pairs = np.stack([starts, ids[tails], ids[tails - 1], ends], axis=1).ravel()
    # Each compound is a sentence of its heads, so its tail stands for the end.
    inside = is_head | joins
    heads = np.where(is_head, ids, END_ID)[inside]
    heads = np.insert(heads, np.flatnonzero(~joins[inside]), START_ID)
    return SpiesModel(
        tails=train_on_ids(words, as_stream(ids[~is_head]), 3, min_count=min_count),
        heads=train_on_ids(words, as_stream(heads), 2),
        last_heads=train_on_ids(words, as_stream(reversed_pairs), 2),
        head_counts=np.bincount(ids[is_head], minlength=len(words)).astype(np.int32),
        tail_counts=np.bincount(ids[tails], minlength=len(words)).astype(np.int32),
    )
