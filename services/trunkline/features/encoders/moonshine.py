"""Moonshine's encoder, run by onnxruntime. The default is Moonshine tiny."""

import hashlib
from pathlib import Path

import numpy as np
import onnxruntime

from trunkline.audio.signal import Signal, speech_level
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError
from trunkline.runtime.packages import distribution_file

RATE_HZ = 16000
_HOP, _RECEPTIVE_FIELD = 384, 895
# The convolutions use up a frame at each end, and a word cropped tight needs room for its phones.
_PADDING = 5 * _HOP
_LEVEL, _MAX_GAIN = 0.06, 60.0

FRAME_SECONDS = _HOP / RATE_HZ
FIRST_FRAME_SECONDS = ((_RECEPTIVE_FIELD - _HOP) / 2 - _PADDING) / RATE_HZ


def default_encoder_path() -> Path:
    return distribution_file("moonshine-voice", "moonshine_voice/assets/tiny-en/encoder_model.ort")


class MoonshineEncoder:
    """Training and serving both go through `encode`, so they share its gain and padding."""

    frame_seconds, first_frame_seconds = FRAME_SECONDS, FIRST_FRAME_SECONDS

    def __init__(self, path: Path | None = None) -> None:
        path = path or default_encoder_path()
        options = onnxruntime.SessionOptions()
        # Calls run side by side, one to a core, which costs less than splitting each.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 3
        try:
            with path.open("rb") as file:
                self.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            self._session = onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no other base class
            raise ModelError(f"{path}: cannot be loaded as an encoder: {error}") from None
        self._inputs = {given.name for given in self._session.get_inputs()}
        self.frame_size: int = self._session.get_outputs()[0].shape[-1]
        if self._inputs - {"attention_mask"} != {"input_values"}:
            raise ModelError(
                f'{path}: an encoder takes "input_values" and at most "attention_mask", but this '
                f"one takes {sorted(self._inputs)}."
            )

    def encode(self, signal: Signal) -> Floats:
        """[frame, 288]. The encoder attends to all its input: give it at most about 15 s."""
        gain = _LEVEL / max(speech_level(signal.samples, signal.rate_hz), _LEVEL / _MAX_GAIN)
        samples = signal.at_rate(RATE_HZ).samples
        padded = np.zeros((1, len(samples) + 2 * _PADDING), np.float32)
        if len(samples):
            padded[0, _PADDING:-_PADDING] = (samples - samples.mean()) * gain
        feed = {"input_values": padded, "attention_mask": np.ones(padded.shape, np.int64)}
        frames: Floats = self._session.run(None, {name: feed[name] for name in self._inputs})[0][0]
        return frames
