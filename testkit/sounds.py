"""Synthetic speech, tones and noise on a simulated telephone line, at 8 kHz."""

import functools
import io

import numpy as np
import soundfile

from testkit import voices
from trunkline.audio.files import decode_file, encode_pcm16
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal, resample
from trunkline.calls.listening.tones import ToneDetector
from trunkline.training.acoustic.cropping import trim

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


def cough():
    """Synthetic: a burst of noise, and then a falling voiced tail."""
    rng, time = np.random.default_rng(1), np.arange(int(0.4 * RATE)) / RATE
    phase = 2 * np.pi * (260 * time - 130 * time**2)
    voiced = sum(np.sin(n * phase) / (1 + abs(n - 3)) for n in range(1, 12)) * (time > 0.1)
    sound = (rng.normal(0, 0.3, len(time)) * np.exp(-time / 0.05) + 0.15 * voiced) * np.exp(
        -time / 0.2
    )
    return telephone_line(Signal(sound.astype(np.float32), RATE)).samples


def echo(prompt, delay, decibels, codec=None):
    """What comes back from a simulated line, with its noise, until the prompt's echo has ended."""
    returned = telephone_line(Signal(prompt * np.float32(10 ** (decibels / 20)), RATE)).samples
    if codec:
        returned = decode_file(as_file(returned, subtype=codec)).samples
    returned = np.pad(returned, (round(delay * RATE), 0))
    return returned + np.resize(hiss(len(returned) / RATE + 1), len(returned))


def over(background, seconds, sound):
    """The sound, that far into the background."""
    at = round(seconds * RATE)
    mixed = line(background, max(at + len(sound) - len(background), 0) / RATE + 0.001)
    mixed[at : at + len(sound)] += sound
    return mixed


def keys_in(samples, rate=RATE):
    detector, size = ToneDetector(rate), rate * 32 // 1000
    samples = resample(samples, RATE, rate)
    return "".join(
        detector.feed(frame, 0)
        for frame in samples[: len(samples) // size * size].reshape(-1, size)
    )
