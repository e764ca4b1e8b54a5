"""Reading and writing the two kinds of file in a model: versioned JSON, and tensors."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from trunkline.arrays import Floats
from trunkline.errors import ModelError


def read_json(path: Path, version: int) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise ModelError(f"{path}: cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise ModelError(f"{path}: is not valid JSON: {error}.") from None
    if not isinstance(content, dict) or "version" not in content:
        raise ModelError(f'{path}: has no "version", so it is not part of a Trunkline model.')
    if content["version"] != version:
        raise ModelError(
            f"{path}: has format version {content['version']}, and this release reads "
            f"version {version}. Upgrade Trunkline."
        )
    return content


def write_json(path: Path, version: int, content: Mapping[str, Any]) -> None:
    path.write_text(json.dumps({"version": version, **content}, indent=1) + "\n", encoding="utf-8")


def read_tensors(path: Path) -> dict[str, Floats]:
    try:
        stored = safetensors.numpy.load_file(path)
    except (OSError, safetensors.SafetensorError) as error:
        raise ModelError(f"{path}: cannot be read: {error}.") from None
    return {name: tensor.astype(np.float32) for name, tensor in stored.items()}


def write_tensors(path: Path, tensors: Mapping[str, Floats]) -> None:
    """Matrices are stored at half precision, which halves the file."""
    stored = {
        name: np.ascontiguousarray(tensor, np.float16 if tensor.ndim > 1 else np.float32)
        for name, tensor in tensors.items()
    }
    path.write_bytes(safetensors.numpy.save(stored))
