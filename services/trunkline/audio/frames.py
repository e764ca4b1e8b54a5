"""Chunks of any size to frames of one size, so that chunking never changes a result."""

from collections.abc import Iterator

import numpy as np
import soxr

from trunkline.audio import files
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import AudioError
from trunkline_client._proto.config_pb2 import AudioFormat

FRAME_SECONDS = 0.032
"""The step of the voice detector, and so of every timer."""
_ENCODINGS = {
    AudioFormat.ENCODING_PCM16: "pcm16",
    AudioFormat.ENCODING_MULAW: "mulaw",
    AudioFormat.ENCODING_ALAW: "alaw",
    AudioFormat.ENCODING_GSM: "gsm",
}


def raw_format(given: AudioFormat) -> tuple[str, int, int]:
    """The encoding, rate and channels, with their defaults."""
    if given.encoding not in _ENCODINGS:
        raise AudioError(
            "the audio's encoding is not named. Headerless audio and streams need one."
        )
    return (
        _ENCODINGS[given.encoding],
        given.sample_rate_hz if given.HasField("sample_rate_hz") else 8000,
        given.channels if given.HasField("channels") else 1,
    )


class Framer:
    def __init__(self, encoding: str, rate_hz: int, channels: int = 1) -> None:
        if encoding not in files.SAMPLE_DECODERS:
            raise AudioError("A stream must be PCM16, μ-law or A-law.")
        self.rate_hz = 8000 if rate_hz <= 8000 else 16000
        self.frame_length = round(FRAME_SECONDS * self.rate_hz)
        self._decode, self._channels = files.SAMPLE_DECODERS[encoding], channels
        self._sample_bytes = channels * (2 if encoding == "pcm16" else 1)
        self._input_rate_hz = 0
        self._bytes = b""
        self._samples = np.zeros(0, np.float32)
        self.set_input_rate(rate_hz)

    def set_input_rate(self, rate_hz: int) -> None:
        """The rate of the frames stays as it is."""
        files.check_shape(rate_hz, self._channels)
        if rate_hz != self._input_rate_hz:
            self._input_rate_hz = rate_hz
            self._block_bytes = round(FRAME_SECONDS * rate_hz) * self._sample_bytes
            self._resampler: soxr.ResampleStream | None = None
            if rate_hz != self.rate_hz:
                self._resampler = soxr.ResampleStream(rate_hz, self.rate_hz, 1, quality="MQ")

    def seconds_in(self, chunk: bytes) -> float:
        return len(chunk) / (self._sample_bytes * self._input_rate_hz)

    def feed(self, chunk: bytes) -> Iterator[Floats]:
        data = self._bytes + chunk
        whole = len(data) - len(data) % self._block_bytes
        self._bytes = data[whole:]
        for start in range(0, whole, self._block_bytes):
            samples = self._mono(data[start : start + self._block_bytes])
            if self._resampler:
                yield from self._cut(self._resampler.resample_chunk(samples))
            else:
                yield samples

    def flush(self) -> Iterator[Floats]:
        """What is left at the end, padded to a whole frame."""
        samples = self._mono(
            self._bytes[: len(self._bytes) - len(self._bytes) % self._sample_bytes]
        )
        self._bytes = b""
        if self._resampler:
            samples = self._resampler.resample_chunk(samples, last=True)
            self._resampler.clear()
        yield from self._cut(
            np.pad(samples, (0, -(len(samples) + len(self._samples)) % self.frame_length))
        )

    def _mono(self, data: bytes) -> Floats:
        samples = self._decode(data)
        return samples if self._channels == 1 else samples.reshape(-1, self._channels).mean(axis=1)

    def _cut(self, samples: Floats) -> Iterator[Floats]:
        self._samples = np.concatenate([self._samples, samples])
        while len(self._samples) >= self.frame_length:
            frame, self._samples = np.split(self._samples, [self.frame_length])
            yield frame
