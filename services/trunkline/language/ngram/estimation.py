"""Training an n-gram model from text.

Modified Kneser-Ney is the interpolated form of Chen and Goodman. Deleted interpolation is that of
Erdogan, "Speech Recognition for a Travel Reservation System", section 5, except that each part of
a small text is held out in turn, and the final counts come from all of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.language.ngram.counts import Counts, count_ngrams, number_words
from trunkline.language.ngram.model import MAX_ORDER, START_ID, Level, NgramModel, Stream, to_log10
from trunkline.runtime.arrays import Doubles, Positions
from trunkline.runtime.errors import InputError

SMOOTHINGS = ("kneser-ney", "deleted-interpolation")
_FALLBACK_DISCOUNTS = np.array([0, 0.5, 1, 1.5])
_MIN_DISCOUNT = 0.05
_FOLDS, _HELD_OUT_TOKENS, _EM_STEPS, _BUCKETS = 10, 100_000, 25, 64


class _Smoothed(NamedTuple):
    """P(word | history) is `own`, plus the history's `left` times P(word | shorter history)."""

    own: Doubles
    left: Doubles


def train(
    sentences: Iterable[Sequence[str]],
    order: int = 3,
    smoothing: str = "kneser-ney",
    vocabulary: Iterable[str] = (),
    min_count: int = 1,
) -> NgramModel:
    """`vocabulary` adds words that the text lacks. Each is as likely as an unseen `<unk>`.

    An n-gram of two words or more that is seen fewer than `min_count` times is left out.
    """
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"The order is {order}. It must be from 1 to {MAX_ORDER}.")
    if smoothing not in SMOOTHINGS:
        raise InputError(f'The smoothing "{smoothing}" is not one of: {", ".join(SMOOTHINGS)}.')
    return train_on_ids(*number_words(sentences, vocabulary), order, smoothing, min_count)


def train_on_ids(
    words: list[str], stream: Stream, order: int, smoothing: str = "kneser-ney", min_count: int = 1
) -> NgramModel:
    counts = count_ngrams(stream, len(words), order)
    is_kneser_ney = smoothing == "kneser-ney"
    parts = list(_kneser_ney(counts) if is_kneser_ney else _deleted_interpolation(counts, stream))
    if min_count > 1:
        _cut_off(counts, parts, min_count)
    levels = []
    probs = np.array([1 / (len(words) - 1)])
    for n, (level, part) in enumerate(zip(counts, parts, strict=True), 1):
        probs = part.own + part.left[level.histories] * probs[level.suffixes]
        if n == 1:
            probs[START_ID] = 0
        backoffs = to_log10(parts[n].left) if n < len(parts) else np.zeros(len(probs))
        levels.append(Level(level.keys, to_log10(probs), backoffs))
    return NgramModel(words, levels)


def _cut_off(counts: list[Counts], parts: list[_Smoothed], min_count: int) -> None:
    """In place. What a dropped n-gram had of its own goes to its history's back-off."""
    word_count = len(counts[0].keys)
    kept_below = np.ones(word_count, bool)
    for n in range(1, len(counts)):
        level, kept = counts[n], counts[n].counts >= min_count
        freed = np.bincount(level.histories, parts[n].own * ~kept, len(kept_below))
        parts[n] = _Smoothed(parts[n].own[kept], (parts[n].left + freed)[kept_below])
        new_rows = np.cumsum(kept_below) - 1
        histories = new_rows[level.histories[kept]]
        counts[n] = level._replace(
            keys=histories * word_count + level.keys[kept] % word_count,
            histories=histories,
            suffixes=new_rows[level.suffixes[kept]].astype(np.int32),
        )
        kept_below = kept


def _history_totals(counts: list[Counts], n: int, values: Positions | Doubles) -> Doubles:
    size = len(counts[n - 1].keys) if n else 1
    return np.bincount(counts[n].histories, values, size).astype(np.float64)


def _kneser_ney(counts: list[Counts]) -> Iterator[_Smoothed]:
    for n, level in enumerate(counts):
        adjusted = level.counts
        if n + 1 < len(counts):
            contexts = np.bincount(counts[n + 1].suffixes, minlength=len(level.keys))
            # Only an n-gram that starts a sentence has no word before it.
            adjusted = np.where(contexts > 0, contexts, level.counts)
        taken = _discounts(adjusted)[np.minimum(adjusted, 3)]
        totals = _history_totals(counts, n, adjusted)
        divisors = np.maximum(totals, 1)
        left = np.where(totals > 0, _history_totals(counts, n, taken) / divisors, 1)
        yield _Smoothed((adjusted - taken) / divisors[level.histories], left)


def _discounts(counts: Positions) -> Doubles:
    """For counts of 0, 1, 2 and more. A tiny or repetitive text leaves some undefined."""
    having = np.bincount(np.minimum(counts, 5), minlength=6).astype(np.float64)
    discounts = _FALLBACK_DISCOUNTS.copy()
    if having[1] and having[2]:
        scale = having[1] / (having[1] + 2 * having[2])
        for count in (1, 2, 3):
            if having[count] and having[count + 1]:
                estimate = count - (count + 1) * scale * having[count + 1] / having[count]
                if estimate >= _MIN_DISCOUNT:
                    discounts[count] = estimate
    return discounts


def _deleted_interpolation(counts: list[Counts], stream: Stream) -> Iterator[_Smoothed]:
    weights = _fit_weights(*_held_out_events(counts, stream), 1 / (len(counts[0].keys) - 1))
    for n, level in enumerate(counts):
        totals = _history_totals(counts, n, level.counts)
        trust = weights[n, _bucket(totals)]
        yield _Smoothed(level.counts * (trust / np.maximum(totals, 1))[level.histories], 1 - trust)


def _bucket(totals: Doubles) -> Positions:
    """Half an octave of history counts each. Bucket 0 is for a history never seen."""
    buckets = np.where(totals > 0, 1 + 2 * np.log2(np.maximum(totals, 1)), 0)
    return np.minimum(buckets, _BUCKETS - 1).astype(np.int64)


def _held_out_events(counts: list[Counts], stream: Stream) -> tuple[Doubles, Positions]:
    """[order, tokens] each: relative frequencies in the rest of the text, and their buckets."""
    fold_of = np.cumsum(stream.ids == START_ID) % _FOLDS
    frequencies, buckets = [], []
    for fold in range(min(_FOLDS, 1 + _FOLDS * _HELD_OUT_TOKENS // (len(stream.ids) + 1))):
        held = np.flatnonzero((fold_of == fold) & (stream.ids != START_ID))
        frequencies.append(np.zeros((len(counts), len(held))))
        buckets.append(np.zeros((len(counts), len(held)), np.int64))
        for n, level in enumerate(counts):
            reached = level.token_rows[held] >= 0
            rows = level.token_rows[held][reached]
            kept = level.counts - np.bincount(rows, minlength=len(level.keys))
            totals = _history_totals(counts, n, kept)[level.histories[rows]]
            frequencies[-1][n, reached] = kept[rows] / np.maximum(totals, 1)
            buckets[-1][n, reached] = _bucket(totals)
    return np.hstack(frequencies), np.hstack(buckets)


def _fit_weights(frequencies: Doubles, buckets: Positions, uniform: float) -> Doubles:
    """[order, buckets], by EM. A bucket with few events leans on the one below it."""
    weights = np.full((len(buckets), _BUCKETS), 0.5)
    weights[:, 0] = 0
    for _ in range(_EM_STEPS):
        trust = np.take_along_axis(weights, buckets, axis=1)
        probs = [np.full(buckets.shape[1], uniform)]
        for n in range(len(buckets)):
            probs.append(trust[n] * frequencies[n] + (1 - trust[n]) * probs[-1])
        reaching = np.ones(buckets.shape[1])
        for n in reversed(range(len(buckets))):
            stopping = reaching * trust[n] * frequencies[n] / probs[n + 1]
            stopped = np.bincount(buckets[n], stopping, _BUCKETS)
            reached = np.bincount(buckets[n], reaching, _BUCKETS)
            prior = 0.5
            for bucket in range(1, _BUCKETS):
                prior = (stopped[bucket] + 2 * prior) / (reached[bucket] + 2)
                weights[n, bucket] = prior = min(max(prior, 1e-3), 1 - 1e-3)
            reaching = reaching - stopping
    return weights
