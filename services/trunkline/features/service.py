"""The features service."""

import functools
import threading
from pathlib import Path

from trunkline.audio.signal import Signal
from trunkline.features import cepstra
from trunkline.features.encoders import load_encoder
from trunkline.features.transcribers import Transcriber, transcriber_for
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import AudioError, InputError
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.features_pb2 import (
    ExtractRequest,
    ExtractResponse,
    TranscribeRequest,
    TranscribeResponse,
    Transcription,
)

MAX_SECONDS, MAX_RATE_HZ = 30, 16000
MAX_TEXTS, MAX_TEXT_CHARACTERS = 32, 1000


class FeaturesService:
    def __init__(self, encoder_path: Path | None = None) -> None:
        self._encoder = load_encoder(encoder_path)
        # Each run keeps its own working memory, and the queue for cores stops counting slow ones.
        self._cores = threading.Semaphore(usable_cpus())

    @functools.cached_property
    def _transcriber(self) -> Transcriber | None:
        """One recording that is heard well is answered sooner without it."""
        return transcriber_for(self._encoder.sha256)

    def transcribe(self, request: TranscribeRequest) -> TranscribeResponse:
        if request.encoder_sha256 != self._encoder.sha256 or self._transcriber is None:
            return TranscribeResponse()
        frames = matrix.unpack(request.frames, self._encoder.frame_size)
        seconds = len(frames) * self._encoder.frame_seconds
        if not 0 < seconds <= MAX_SECONDS + 1 or len(request.texts) > MAX_TEXTS:
            raise InputError(f"Transcribing takes up to {MAX_SECONDS} s, and {MAX_TEXTS} texts.")
        with self._cores:
            own, log_probs = self._transcriber.transcribe(
                frames, [text[:MAX_TEXT_CHARACTERS] for text in request.texts]
            )
        return TranscribeResponse(
            has_decoder=True,
            transcriptions=[Transcription(text=text, log_prob=score) for text, score in own],
            log_probs=log_probs,
        )

    def extract(self, request: ExtractRequest) -> ExtractResponse:
        signal = Signal(matrix.unpack(request.samples, 1)[:, 0], request.sample_rate_hz)
        if not 4000 <= signal.rate_hz <= MAX_RATE_HZ or signal.seconds > MAX_SECONDS:
            raise AudioError(f"Features take at most {MAX_SECONDS} s, at 4000 to {MAX_RATE_HZ} Hz.")
        if request.front_end:
            front_end = cepstra.FrontEnd(request.front_end)
            return ExtractResponse(
                frames=matrix.pack(front_end.frames(signal)),
                frame_seconds=cepstra.FRAME_SECONDS,
                first_frame_seconds=front_end.first_frame_seconds,
            )
        with self._cores:
            frames = self._encoder.encode(signal)
        return ExtractResponse(
            frames=matrix.pack(frames),
            frame_seconds=self._encoder.frame_seconds,
            first_frame_seconds=self._encoder.first_frame_seconds,
            encoder_sha256=self._encoder.sha256,
        )
