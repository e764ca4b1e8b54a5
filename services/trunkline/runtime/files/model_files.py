"""Reading and writing the two kinds of file in a model: versioned JSON, and tensors."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError


def read_json(path: Path, version: int) -> dict[str, Any]:
    try:
        return parse_json(path.read_bytes(), str(path), version)
    except OSError as error:
        raise ModelError(f"{path}: cannot be read: {error.strerror}.") from None


def parse_json(data: bytes, name: str, version: int) -> dict[str, Any]:
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"{name}: is not valid JSON: {error}.") from None
    if not isinstance(content, dict) or "version" not in content:
        raise ModelError(f'{name}: has no "version", so it is not part of a Trunkline model.')
    if content["version"] != version:
        raise ModelError(
            f"{name}: has format version {content['version']!r}, and this release reads "
            f"version {version}. Upgrade Trunkline."
        )
    return content


def json_bytes(version: int, content: Mapping[str, Any], indent: int | None = 1) -> bytes:
    return (json.dumps({"version": version, **content}, indent=indent) + "\n").encode()


def write_json(path: Path, version: int, content: Mapping[str, Any]) -> None:
    path.write_bytes(json_bytes(version, content))


def read_tensors(path: Path) -> dict[str, Floats]:
    try:
        stored = safetensors.numpy.load_file(path)
    except (OSError, safetensors.SafetensorError) as error:
        raise ModelError(f"{path}: cannot be read: {error}.") from None
    return {name: tensor.astype(np.float32) for name, tensor in stored.items()}


def write_tensors(path: Path, tensors: Mapping[str, Floats]) -> None:
    path.write_bytes(tensor_bytes(tensors))


def tensor_bytes(tensors: Mapping[str, Floats]) -> bytes:
    """Matrices are stored at half precision, which halves the file."""
    stored = {
        name: np.ascontiguousarray(tensor, np.float16 if tensor.ndim > 1 else np.float32)
        for name, tensor in tensors.items()
    }
    return safetensors.numpy.save(stored)
