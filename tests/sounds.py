"""Synthetic speech, tones and noise on a simulated telephone line, at 8 kHz."""

import functools
import io

import numpy as np
import soundfile

from scripts import voices
from trunkline.audio.files import encode_pcm16
from trunkline.audio.line import telephone_line
from trunkline.training.cropping import trim

RATE = 8000
_TONES = {key: (low, high)
          for low, row in zip((697, 770, 852, 941), ("123A", "456B", "789C", "*0#D"), strict=True)
          for high, key in zip((1209, 1336, 1477, 1633), row, strict=True)}  # fmt: skip


@functools.cache
def say(text, voice="en-US"):
    """With no silence before or after."""
    return trim(telephone_line(voices.pico(text, voice)), 45, 0.01).samples


def hiss(seconds, level=0.001):
    return np.random.default_rng(0).normal(0, level, int(seconds * RATE)).astype(np.float32)


def tone(key, seconds=0.08, level=0.15, detune=1.0, twist=1.0):
    time = np.arange(int(seconds * RATE)) / RATE
    low, high = (np.sin(2 * np.pi * hz * detune * time) for hz in _TONES[key])
    return (level * (low + twist * high)).astype(np.float32)


def line(*parts):
    """Text is said, a number is seconds of line noise, and samples are kept."""
    return np.concatenate(
        [
            say(p) if isinstance(p, str) else p if isinstance(p, np.ndarray) else hiss(p)
            for p in parts
        ]
    )


def pcm(*parts):
    return encode_pcm16(line(*parts))


def chunks(data, size=320):
    return [data[at : at + size] for at in range(0, len(data), size)]


def as_file(samples, rate=RATE, format="WAV", subtype=None):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=format, subtype=subtype)
    return file.getvalue()


def wav(*parts):
    return as_file(line(*parts))
