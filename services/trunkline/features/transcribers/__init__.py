"""Decoders that turn an encoder's frames into written text. A family is a file here."""

from collections.abc import Sequence
from typing import Protocol

from trunkline.features.transcribers.moonshine import MoonshineTranscriber
from trunkline.runtime.arrays import Floats


class Transcriber(Protocol):
    def transcribe(
        self, frames: Floats, rivals: Sequence[str]
    ) -> tuple[list[tuple[str, float]], list[float]]:
        """Its own few best texts with their log probabilities, and those of the `rivals`.

        They are in nats, on one scale, and take no account of case and punctuation.
        """


_FAMILIES = (MoonshineTranscriber,)


def transcriber_for(encoder_sha256: str) -> Transcriber | None:
    """A decoder reads only the frames of the encoder that it was trained with."""
    return next((kind() for kind in _FAMILIES if encoder_sha256 == kind.ENCODER_SHA256), None)
