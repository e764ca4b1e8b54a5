"""The phone head: gated convolutions over the encoder's frames, in NumPy.

`trunkline.training.acoustic.head` holds the same network in PyTorch; a test keeps the two equal.
"""

from collections.abc import Mapping

import numpy as np

from trunkline.runtime.arrays import Floats


class Head:
    def __init__(self, tensors: Mapping[str, Floats]) -> None:
        self._tensors = {
            name: np.ascontiguousarray(tensor.T) if name.endswith(".weight") else tensor
            for name, tensor in tensors.items()
        }
        self._blocks = sum(name.endswith(".taps") for name in tensors)
        self.input_size: int = tensors["input.weight"].shape[1]

    def log_probs(self, frames: Floats) -> Floats:
        """[frame, column]: column 0 is the CTC blank, and the phones follow."""
        hidden = self._linear("input", frames)
        for block in range(self._blocks):
            both = self._linear(f"blocks.{block}.expand", _normalized(hidden))
            size = both.shape[1] // 2
            gated = both[:, :size] * _sigmoid(both[:, size:])
            mixed = _convolve(gated, self._tensors[f"blocks.{block}.taps"])
            hidden += self._linear(f"blocks.{block}.project", mixed * _sigmoid(mixed))
        logits = self._linear("output", _normalized(hidden))
        logits -= logits.max(axis=1, keepdims=True)
        logits -= np.log(np.exp(logits).sum(axis=1, keepdims=True))
        return logits

    def _linear(self, name: str, values: Floats) -> Floats:
        result = values @ self._tensors[f"{name}.weight"]
        result += self._tensors[f"{name}.bias"]
        return result


def _normalized(values: Floats) -> Floats:
    centred: Floats = values - values.mean(axis=1, keepdims=True)
    variance = np.einsum("ij,ij->i", centred, centred) / np.float32(values.shape[1])
    centred /= np.sqrt(variance + np.float32(1e-5))[:, None]
    return centred


def _sigmoid(values: Floats) -> Floats:
    result = np.exp(-np.maximum(values, np.float32(-60)))
    result += 1
    return np.reciprocal(result, out=result)


def _convolve(values: Floats, taps: Floats) -> Floats:
    """Each channel with its own filter, centred, with zeros beyond the ends."""
    reach = len(taps) // 2
    padded = np.zeros((len(values) + 2 * reach, values.shape[1]), np.float32)
    padded[reach : reach + len(values)] = values
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(taps), axis=0)
    result: Floats = np.einsum("tck,kc->tc", windows, taps)
    return result
