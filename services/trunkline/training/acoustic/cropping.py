"""Cut recordings into the short answers that callers give.

The encoder attends to all its input, so a word in a long sentence and the same word alone give
different frames. Most training speech is long sentences, and most calls are not.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from trunkline.audio.signal import Signal, frame_power
from trunkline.training.acoustic.alignment import AlignedWord

_STEP_SECONDS = 0.01
_MAX_MARGIN_SECONDS = 0.35
_WORD_COUNTS = (1, 2, 3, 5, 8, 12, 18)
_WORD_COUNT_ODDS = (0.26, 0.12, 0.12, 0.16, 0.16, 0.12, 0.06)


def trim(signal: Signal, below_peak_db: float, margin_seconds: float) -> Signal:
    """Drop the quiet ends."""
    step = int(_STEP_SECONDS * signal.rate_hz)
    power = frame_power(signal.samples, step)
    if len(power) == 0:
        return signal
    loud = np.flatnonzero(power >= power.max() * 10 ** (-below_peak_db / 10))
    margin = int(margin_seconds * signal.rate_hz)
    span = slice(max(loud[0] * step - margin, 0), (loud[-1] + 1) * step + margin)
    return Signal(signal.samples[span], signal.rate_hz)


def crops(
    signal: Signal, words: Sequence[AlignedWord], rng: np.random.Generator
) -> Iterator[tuple[Signal, Sequence[AlignedWord]]]:
    """Runs of whole words that together cover the recording."""
    first = 0
    while first < len(words):
        last = min(first + int(rng.choice(_WORD_COUNTS, p=_WORD_COUNT_ODDS)), len(words))
        # A short word torn from its sentence is too little to hear, and its edges are unsure.
        while last < len(words) and (
            words[last - 1].end_seconds - words[first].start_seconds < 0.25
            and words[last].start_seconds - words[last - 1].end_seconds < 0.12
        ):
            last += 1
        if piece := cut(signal, words, first, last):
            if rng.random() < 0.3:
                piece = trim(piece, rng.uniform(24, 42), rng.uniform(0, 0.03))
            if piece.seconds >= 0.12:
                yield piece, words[first:last]
        first = last


def cut(signal: Signal, words: Sequence[AlignedWord], first: int, last: int) -> Signal | None:
    """The audio of `words[first:last]`, unless it is too short to hear."""
    before = words[first - 1].end_seconds if first else None
    after = words[last].start_seconds if last < len(words) else None
    start = _edge(signal, words[first].start_seconds, before, -1)
    end = _edge(signal, words[last - 1].end_seconds, after, 1)
    return (
        Signal(signal.samples[start:end], signal.rate_hz)
        if end - start >= 0.18 * signal.rate_hz
        else None
    )


def _edge(signal: Signal, word_seconds: float, neighbour_seconds: float | None, side: int) -> int:
    """The sample at which to cut beside a word: the quietest on the way to its neighbour."""
    rate = signal.rate_hz
    if neighbour_seconds is None or abs(neighbour_seconds - word_seconds) > 2 * _MAX_MARGIN_SECONDS:
        cut = (word_seconds + side * _MAX_MARGIN_SECONDS) * rate
        return int(np.clip(cut, 0, len(signal.samples)))
    low, high = (max(int(s * rate), 0) for s in sorted((word_seconds, neighbour_seconds)))
    # CTC marks a phone near its start, so the first part of the gap is still the earlier word.
    low += (high - low) * 2 // 5
    step = int(_STEP_SECONDS * rate)
    power = frame_power(signal.samples[low:high], step)
    return low + (int(power.argmin()) * step + step // 2 if len(power) else 0)
