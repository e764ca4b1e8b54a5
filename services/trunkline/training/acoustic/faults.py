"""What a real line does to speech, beyond the band limit and noise of `augment`."""

import io
from collections.abc import Sequence

import numpy as np
import soundfile

from trunkline.audio.line import LINE_RATE_HZ, telephone_line
from trunkline.audio.signal import Signal, resample, speech_level
from trunkline.runtime.arrays import Floats
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.cropping import trim

CODECS = {
    "GSM610": "WAV",
    "NMS_ADPCM_16": "WAV",
    "G723_24": "AU",
    "OPUS": "OGG",
    "MPEG_LAYER_III": "MP3",
}
"""libsndfile's codecs of 6 to 24 kbit/s, each with a container that holds it."""
_PACKET = LINE_RATE_HZ // 50
_MAX_CLIPPED_SHARE, _MAX_LOST_SHARE = 0.2, 0.1
_TALKER_BELOW_DB = (10, 25)


class FaultyLine(Augmenter):
    """An `Augmenter` whose calls mostly have a fault or two."""

    def __init__(
        self,
        rng: np.random.Generator,
        noises: Sequence[Signal],
        talkers: Sequence[Signal],
        max_lost_start_seconds: float = 0.15,
    ) -> None:
        super().__init__(rng, noises, talkers)
        self._max_lost_start_seconds = max_lost_start_seconds

    def call(self, speech: Signal, speed_range: float, is_tight: bool = False) -> Signal:
        rng = self._rng
        if rng.random() < 0.1:
            lost_seconds = rng.uniform(0.03, self._max_lost_start_seconds)
            speech, is_tight = without_start(speech, lost_seconds), True
        if self._talkers and not is_tight and rng.random() < 0.25:
            speech, is_tight = self._with_second_talker(speech), True
        if rng.random() < 0.6:
            heard = super().call(speech, speed_range, is_tight)
        else:
            heard = self._in_quiet(speech, speed_range, is_tight)
        samples = heard.at_rate(LINE_RATE_HZ).samples
        if rng.random() < 0.15:
            samples = clipped(samples, rng.uniform(0.01, _MAX_CLIPPED_SHARE))
        if rng.random() < 0.25:
            samples = through_codec(samples, list(CODECS)[rng.integers(len(CODECS))])
        if rng.random() < 0.1:
            samples = with_lost_packets(samples, rng.uniform(0.01, _MAX_LOST_SHARE), rng)
        return Signal(samples, LINE_RATE_HZ)

    def _in_quiet(self, speech: Signal, speed_range: float, is_tight: bool) -> Signal:
        """Most callers are in no noise, and a real call has had its room already."""
        rng, rate = self._rng, LINE_RATE_HZ
        speed = np.exp(rng.uniform(-speed_range, speed_range))
        samples = resample(speech.samples, speech.rate_hz * speed, rate)
        samples = np.pad(samples, 0 if is_tight else self._padding(rate))
        gain = 10 ** (rng.uniform(-40, -18) / 20) / max(speech_level(samples, rate), 1e-5)
        heard = Signal(samples * np.float32(gain), rate)
        return telephone_line(heard) if rng.random() < 0.6 else heard

    def _with_second_talker(self, speech: Signal) -> Signal:
        """They talk under the caller, and alone before and after."""
        rng, rate = self._rng, speech.rate_hz
        before, after = rng.uniform(0, 0.9 * rate, 2).astype(int)
        samples = np.pad(speech.samples, (before, after))
        talker = self._excerpt(self._talkers, len(samples), rate)
        if rng.random() < 0.4:
            start, end = sorted(rng.integers(len(samples), size=2))
            talker[start:end] = 0
        level = speech_level(speech.samples, rate) * 10 ** (-rng.uniform(*_TALKER_BELOW_DB) / 20)
        return Signal(samples + talker * np.float32(level), rate)


def without_start(speech: Signal, seconds: float) -> Signal:
    """As when a line opens late. At most a third of the speech is lost."""
    speech = trim(speech, 30, 0)
    lost = min(int(seconds * speech.rate_hz), len(speech.samples) // 3)
    return Signal(speech.samples[lost:], speech.rate_hz)


def clipped(samples: Floats, share: float) -> Floats:
    """Made so loud that `share` of the samples are at full scale."""
    ceiling = max(float(np.quantile(np.abs(samples), 1 - share)), 1e-4)
    return np.asarray(np.clip(samples / ceiling, -1, 1), np.float32)


def through_codec(samples: Floats, codec: str) -> Floats:
    """At the codec's lowest bit rate, if it has a choice."""
    file, container = io.BytesIO(), CODECS[codec]
    level = 0.99 if container in ("OGG", "MP3") else None
    within = np.clip(samples, -0.99, 0.99)
    soundfile.write(file, within, LINE_RATE_HZ, codec, format=container, compression_level=level)
    file.seek(0)
    decoded: Floats = soundfile.read(file, dtype="float32")[0]
    return decoded


def with_lost_packets(samples: Floats, share: float, rng: np.random.Generator) -> Floats:
    """Packets of 20 ms go in runs of 1 to 3, for silence or a fading repeat of the one before."""
    samples, fade = samples.copy(), rng.choice([0.0, 0.7])
    packets = samples[: len(samples) // _PACKET * _PACKET].reshape(-1, _PACKET)
    for first in np.flatnonzero(rng.random(len(packets)) < share / 2).tolist():
        for lost in range(max(first, 1), min(first + int(rng.integers(1, 4)), len(packets))):
            packets[lost] = packets[lost - 1] * fade
    return samples
