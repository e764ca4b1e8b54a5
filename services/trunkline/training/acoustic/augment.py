"""Random rooms, noises, microphones and lines: one recording becomes many calls."""

import io
from collections.abc import Sequence

import numpy as np
import soundfile

from trunkline.audio import g711
from trunkline.audio.line import LINE_RATE_HZ, band_pass, fft_length
from trunkline.audio.signal import Signal, resample, speech_level
from trunkline.runtime.arrays import Floats


class Augmenter:
    """Draws every choice from `rng`. `noises` and `talkers` are what it mixes in."""

    def __init__(
        self, rng: np.random.Generator, noises: Sequence[Signal], talkers: Sequence[Signal]
    ) -> None:
        self._rng = rng
        self._noises = noises
        self._talkers = talkers

    def call(self, speech: Signal, speed_range: float, is_tight: bool = False) -> Signal:
        """The speech as another caller might deliver it; if `is_tight`, with no silence added."""
        rng = self._rng
        rate = 16000 if speech.rate_hz > LINE_RATE_HZ and rng.random() < 0.12 else LINE_RATE_HZ
        speed = np.exp(rng.uniform(-speed_range, speed_range))
        samples = resample(speech.samples, speech.rate_hz * speed, rate)
        level = max(speech_level(samples, rate), 1e-5)
        samples = np.pad(samples / np.float32(level), 0 if is_tight else self._padding(rate))
        samples = self._through_room(samples, rate)
        if rng.random() < 0.6:
            samples += self._noise(len(samples), rate) * _gain(-rng.uniform(3, 28))
        samples += self._hiss(len(samples)) * _gain(-rng.uniform(28, 65))
        return self._through_line(Signal(samples, rate))

    def noise_only(self) -> Signal:
        length = int(self._rng.uniform(0.4, 3.0) * LINE_RATE_HZ)
        noise = self._noise(length, LINE_RATE_HZ, babble=False)
        return self._through_line(Signal(noise + self._hiss(length) * _gain(-40), LINE_RATE_HZ))

    def event(self) -> Signal:
        """What sets off a voice detector and is no speech: a beep, a buzz, a cough or a bang."""
        rng, rate = self._rng, LINE_RATE_HZ
        time = np.arange(int(rng.uniform(0.15, 1.2) * rate)) / rate
        kind = rng.random()
        if kind < 0.25:
            sound = np.sin(2 * np.pi * rng.uniform(300, 2200, (rng.integers(1, 4), 1)) * time).sum(
                axis=0
            )
            sound *= np.sin(np.pi * rng.choice([0.5, 4, 9]) * time) >= 0
        elif kind < 0.32:
            sound = np.sign(np.sin(2 * np.pi * rng.uniform(50, 400) * time))
        elif kind < 0.65 or not self._noises:
            rise, decay = rng.uniform(0.003, 0.15), rng.uniform(0.04, 0.4)
            breath = Signal(self._hiss(len(time)), rate)
            low_hz, high_hz = sorted(rng.uniform(150, 3500, 2))
            sound = band_pass(breath, low_hz, high_hz, order=1)
            sound = sound * np.minimum(time / rise, 1) * np.exp(-time / decay)
        else:
            sound = self._excerpt(self._noises, len(time), rate)
        return self.call(Signal(sound.astype(np.float32), rate), speed_range=0)

    def _padding(self, rate: int) -> tuple[int, int]:
        longest = self._rng.choice([0.0, 0.3, 1.5], p=[0.35, 0.57, 0.08])
        before, after = self._rng.uniform(0, longest * rate, 2)
        return int(before), int(after)

    def _through_room(self, samples: Floats, rate: int) -> Floats:
        """A smooth random microphone response, and at times an echo."""
        rng = self._rng
        length = fft_length(len(samples) + rate // 2)
        position = np.sqrt(np.linspace(0, 1, length // 2 + 1))
        decibels = np.interp(position, np.linspace(0, 1, 8), rng.normal(0, rng.uniform(0, 6), 8))
        spectrum = np.fft.rfft(samples, length) * (10 ** (decibels / 20)).astype(np.float32)
        if rng.random() < 0.3:
            seconds = np.arange(rate // 2) / rate
            tail = rng.normal(size=len(seconds)) * 1e-3 ** (seconds / rng.uniform(0.12, 0.7))
            tail[: int(rng.uniform(0.002, 0.012) * rate)] = 0
            tail *= _gain(-rng.uniform(-2, 14)) / np.linalg.norm(tail)
            tail[0] = 1
            spectrum *= np.fft.rfft(tail.astype(np.float32), length)
        return _unit_level(np.fft.irfft(spectrum, length)[: len(samples)], rate)

    def _noise(self, length: int, rate: int, babble: bool = True) -> Floats:
        kind = self._rng.random()
        if kind < 0.4 and self._noises:
            noise = self._excerpt(self._noises, length, rate)
        elif kind < 0.52 and babble and self._talkers:
            voices = [self._excerpt(self._talkers, length, rate) for _ in range(5)]
            noise = np.sum(voices, axis=0) * np.float32(0.3)
            return np.asarray(noise, np.float32)
        elif kind < 0.78:
            noise = self._knocks(length, rate) + self._hiss(length) * _gain(
                -self._rng.uniform(3, 25)
            )
        else:
            noise = self._hiss(length)
        return _unit_level(noise, rate)

    def _excerpt(self, recordings: Sequence[Signal], length: int, rate: int) -> Floats:
        recording = recordings[int(self._rng.integers(len(recordings)))]
        source_hz = recording.rate_hz * self._rng.uniform(0.7, 1.4)
        start = self._rng.integers(len(recording.samples))
        wanted = np.arange(start, start + int(length * source_hz / rate) + 16)
        samples = resample(recording.samples.take(wanted, mode="wrap"), source_hz, rate)
        return _unit_level(samples[:length], rate)

    def _hiss(self, length: int) -> Floats:
        """Steady noise of a random colour, with an RMS of 1."""
        size = fft_length(length)
        slope = np.linspace(0.02, 1, size // 2 + 1, dtype=np.float32) ** -self._rng.uniform(0, 1.2)
        white = self._rng.standard_normal(size, dtype=np.float32)
        noise = np.fft.irfft(np.fft.rfft(white) * slope, size)[:length]
        return np.asarray(noise / noise.std(), np.float32)

    def _knocks(self, length: int, rate: int) -> Floats:
        """Things struck and put down: decaying bursts and ringing tones."""
        rng = self._rng
        noise = np.zeros(length, np.float32)
        for start in rng.integers(length, size=1 + rng.poisson(rng.uniform(1, 6) * length / rate)):
            decay = rng.uniform(0.004, 0.09)
            seconds = np.arange(min(length - start, int(5 * decay * rate))) / rate
            tones = np.sin(2 * np.pi * rng.uniform(200, 3900, (4, 1)) * seconds).sum(axis=0)
            sound = tones * rng.random() + rng.normal(size=len(seconds)) * rng.random()
            noise[start : start + len(seconds)] += (
                sound * np.exp(-seconds / decay) * rng.lognormal()
            )
        return _unit_level(noise, rate)

    def _through_line(self, signal: Signal) -> Signal:
        rng = self._rng
        narrow = signal.rate_hz == LINE_RATE_HZ
        samples = signal.samples
        if narrow and rng.random() < 0.75:
            samples = band_pass(
                signal,
                rng.uniform(200, 380),
                rng.uniform(3200, 3700),
                order=int(rng.integers(2, 7)),
            )
        decibels = rng.uniform(-14, -6) if rng.random() < 0.05 else rng.uniform(-46, -16)
        samples = np.clip(_unit_level(samples, signal.rate_hz) * _gain(decibels), -1, 1)
        if narrow and rng.random() < 0.1:
            samples = _through_gsm(samples)
        if narrow and rng.random() < 0.9:
            samples = g711.decode_mulaw(g711.encode_mulaw(samples))
        return Signal(samples, signal.rate_hz)


def _gain(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 20))


def _unit_level(samples: "np.typing.NDArray[np.floating]", rate: int) -> Floats:
    single = samples.astype(np.float32, copy=False)
    return single / np.float32(max(speech_level(single, rate), 1e-5))


def _through_gsm(samples: Floats) -> Floats:
    file = io.BytesIO()
    soundfile.write(file, samples * 0.99, LINE_RATE_HZ, format="WAV", subtype="GSM610")
    file.seek(0)
    decoded: Floats = soundfile.read(file, frames=len(samples), dtype="float32")[0]
    return decoded
