"""The features service."""

import threading
from pathlib import Path

from trunkline.audio.signal import Signal
from trunkline.features import cepstra
from trunkline.features.encoders import load_encoder
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import AudioError
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.features_pb2 import ExtractRequest, ExtractResponse

MAX_SECONDS, MAX_RATE_HZ = 30, 16000


class FeaturesService:
    def __init__(self, encoder_path: Path | None = None) -> None:
        self._encoder = load_encoder(encoder_path)
        # Each run keeps its own working memory, and the queue for cores stops counting slow ones.
        self._cores = threading.Semaphore(usable_cpus())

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
