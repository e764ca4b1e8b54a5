"""An acoustic model's folder: `model.json`, and a neural head or hidden Markov models."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from trunkline.acoustic.head import Head
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle, read_bundle, write_files
from trunkline.runtime.files.model_files import json_bytes, tensor_bytes
from trunkline.runtime.packages import MODELS

if TYPE_CHECKING:
    from trunkline.acoustic.hmm import Hmms

FORMAT_VERSION = 1
DEFAULT_MODEL = MODELS / "en"
_NEURAL, _GMM = "neural", "gmm"
_SETTINGS_FILE, _HEAD_FILE = "model.json", "head.safetensors"


@dataclass(frozen=True)
class ModelSettings:
    language: str
    phones: list[str]
    encoder_sha256: str
    """Empty for hidden Markov models, which name their own front end."""
    phone_bonuses: list[float]
    """Nats added for each phone said. They undo some of the training data's phone frequencies,
    and with them CTC's leaning towards fewer phones."""
    language_weight: float
    word_bonus: float
    filler_log_prob: float
    common_words: dict[str, float]
    """Log probabilities, for the filler that stands for other speech in rejection."""
    calibration: dict[str, dict[str, list[list[float]]]]
    """For "utterance" and "word": the "hidden" and "output" matrices of `rerank.confidence`."""


@dataclass(frozen=True)
class AcousticModel:
    settings: ModelSettings
    scorer: "Head | Hmms"


def load_model(folder: Path) -> AcousticModel:
    return read_model(model_files(folder))


def model_files(folder: Path) -> Bundle:
    if not (folder / _SETTINGS_FILE).is_file():
        raise ModelError(
            f"{folder}: has no model.json. Name a folder that `trunkline acoustic train` wrote."
        )
    return read_bundle(folder, wanted=_is_model_file)


def _is_model_file(path: str) -> bool:
    return "/" not in path and path.endswith((".json", ".safetensors"))


def read_model(files: Bundle) -> AcousticModel:
    folder, stored = files.name, files.json(_SETTINGS_FILE, FORMAT_VERSION)
    if stored.get("kind") not in (_NEURAL, _GMM):
        raise ModelError(
            f'{folder}: the kind of model "{stored.get("kind")}" is unknown. Upgrade Trunkline.'
        )
    try:
        settings = ModelSettings(
            **{f.name: stored[f.name] for f in dataclasses.fields(ModelSettings)}
        )
        scorer, phone_count = _scorer(files, stored)
        if not phone_count == len(settings.phones) == len(settings.phone_bonuses):
            raise ValueError("its phones do not agree with its weights")
        for part in ("utterance", "word"):
            hidden, output = (
                np.array(settings.calibration[part][m], float) for m in ("hidden", "output")
            )
            if output.shape != (hidden.shape[1] + 1, 1):
                raise ValueError("its sizes do not agree")
    except KeyError as error:
        raise ModelError(f"{folder}: the model is damaged: it lacks {error}.") from None
    except (ValueError, TypeError, IndexError) as error:
        raise ModelError(f"{folder}: the model is damaged: {error}.") from None
    return AcousticModel(settings, scorer)


def _scorer(files: Bundle, stored: Mapping[str, Any]) -> "tuple[Head | Hmms, int]":
    """It, and how many phones it has."""
    if stored["kind"] == _NEURAL:
        head = Head(head_tensors(files))
        return head, head.log_probs(np.zeros((1, head.input_size), np.float32)).shape[1] - 1
    # The default model starts sooner without SciPy.
    from trunkline.acoustic.hmm import Hmms

    if not (isinstance(stored["front_end"], str) and stored["front_end"]):
        raise ValueError("it names no front end")
    hmms = Hmms.load(files, stored["front_end"])
    return hmms, hmms.tying.phone_count


def head_tensors(files: Bundle) -> dict[str, Floats]:
    return {name: each.astype(np.float32) for name, each in files.arrays(_HEAD_FILE).items()}


def save_model(folder: Path, settings: ModelSettings, tensors: Mapping[str, Floats]) -> None:
    described = json_bytes(FORMAT_VERSION, {"kind": _NEURAL, **dataclasses.asdict(settings)})
    write_files(folder, {_HEAD_FILE: tensor_bytes(tensors), _SETTINGS_FILE: described})


def save_hmms(folder: Path, settings: ModelSettings, hmms: "Hmms") -> None:
    described = {"kind": _GMM, "front_end": hmms.front_end, **dataclasses.asdict(settings)}
    write_files(folder, hmms.files() | {_SETTINGS_FILE: json_bytes(FORMAT_VERSION, described)})
