"""Synthetic music and line tones, which must never be taken for words."""

import numpy as np

from trunkline.audio.signal import Signal

RATE = 8000
_SCALE = (0, 2, 4, 5, 7, 9, 11, 12)
_LINE_TONES = ((350, 440), (440, 480), (480, 620), (425,), (1000,), (1100,), (2100,))


def music(seed: int, seconds: float = 5.0) -> Signal:
    """A melody over chords, on a random instrument, half the time with drums."""
    rng = np.random.default_rng(seed)
    beat, root_hz = int(RATE * rng.uniform(0.15, 0.6)), rng.uniform(130, 400)
    times, partials = np.arange(beat) / RATE, np.arange(1, 9)
    timbre = rng.uniform(0.2, 1, len(partials)) / partials ** rng.uniform(0.5, 2)
    envelope = np.exp(-times * rng.uniform(0, 8)) * np.minimum(times * 100, 1)
    sway = times + rng.choice([0, 0.0004]) * np.sin(2 * np.pi * 5.5 * times)
    drums = rng.choice([0, 0.8])

    def note(step: int) -> np.ndarray:
        hertz = root_hz * 2 ** (step / 12) * partials
        return (timbre * (hertz < 3600)) @ np.sin(2 * np.pi * hertz[:, None] * sway)

    beats = []
    for _ in range(int(seconds * RATE / beat) + 1):
        bass = rng.choice([-12, -7, -5])
        chord = sum(note(bass + step) for step in (0, 4, 7)) * rng.choice([0, 0.4])
        drum = drums * rng.normal(size=beat) * np.exp(-times * 40)
        beats.append((note(rng.choice(_SCALE)) + chord) * envelope + drum)
    return _on_a_line(np.concatenate(beats), rng)


def line_tone(seed: int, seconds: float = 4.0) -> Signal:
    """Dial, ring, busy or fax."""
    rng = np.random.default_rng(seed)
    times = np.arange(int(seconds * RATE)) / RATE
    tone = sum(np.sin(2 * np.pi * hertz * times) for hertz in _LINE_TONES[seed % len(_LINE_TONES)])
    return _on_a_line(tone * (times // rng.choice([0.25, 0.5, 2]) % 2 == 0), rng)


def _on_a_line(samples: np.ndarray, rng: np.random.Generator) -> Signal:
    loud = samples / np.abs(samples).max() * rng.uniform(0.05, 0.6)
    return Signal((loud + rng.normal(0, 0.001, len(loud))).astype(np.float32), RATE)
