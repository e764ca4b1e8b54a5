"""Pretrained encoders, from audio to frames. A family is a file here."""

from pathlib import Path
from typing import Protocol

from trunkline.audio.signal import Signal
from trunkline.features.encoders.moonshine import MoonshineEncoder
from trunkline.runtime.arrays import Floats


class Encoder(Protocol):
    sha256: str
    """Of its weights. A phone head is tied to it."""
    frame_size: int
    frame_seconds: float
    first_frame_seconds: float
    """Where the first frame starts in the audio. Negative if the audio is padded."""

    def encode(self, signal: Signal) -> Floats:
        """[frame, feature]"""


def load_encoder(path: Path | None = None) -> Encoder:
    return MoonshineEncoder(path)
