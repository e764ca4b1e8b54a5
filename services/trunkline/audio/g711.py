"""G.711 μ-law and A-law, by table."""

import numpy as np

from trunkline.runtime.arrays import Floats


def _mulaw_levels() -> Floats:
    code = ~np.arange(256) & 0xFF
    size = ((((code & 0x0F) << 3) + 0x84) << ((code >> 4) & 7)) - 0x84
    return np.asarray(np.where(code & 0x80, -size, size) / 32768, np.float32)


def _alaw_levels() -> Floats:
    code = np.arange(256) ^ 0x55
    segment, step = (code >> 4) & 7, (code & 0x0F) << 4
    size = np.where(segment == 0, step + 8, (step + 0x108) << np.maximum(segment - 1, 0))
    return (np.where(code & 0x80, size, -size) / 32768).astype(np.float32)


def _mulaw_codes() -> "np.typing.NDArray[np.uint8]":
    linear = np.arange(-32768, 32768)
    biased = np.minimum(np.abs(linear), 32635) + 0x84
    segment = np.floor(np.log2(biased)).astype(int) - 7
    code = np.where(linear < 0, 0x80, 0) | (segment << 4) | ((biased >> (segment + 3)) & 0x0F)
    return np.asarray(~code & 0xFF, np.uint8)


_MULAW_LEVELS, _ALAW_LEVELS, _MULAW_CODES = _mulaw_levels(), _alaw_levels(), _mulaw_codes()


def decode_mulaw(data: bytes) -> Floats:
    return _MULAW_LEVELS[np.frombuffer(data, np.uint8)]


def decode_alaw(data: bytes) -> Floats:
    return _ALAW_LEVELS[np.frombuffer(data, np.uint8)]


def encode_mulaw(samples: Floats) -> bytes:
    index = np.clip(np.rint(samples * 32768), -32768, 32767).astype(np.int32) + 32768
    return _MULAW_CODES[index].tobytes()


def encode_alaw(samples: Floats) -> bytes:
    codes = np.argsort(_ALAW_LEVELS).astype(np.uint8)
    levels = _ALAW_LEVELS[codes]
    return codes[np.searchsorted((levels[1:] + levels[:-1]) / 2, samples)].tobytes()
