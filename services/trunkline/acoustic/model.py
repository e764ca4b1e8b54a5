"""An acoustic model's folder: `model.json` and `head.safetensors`."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trunkline.acoustic.head import Head
from trunkline.arrays import Floats
from trunkline.errors import ModelError
from trunkline.model_files import read_json, read_tensors, write_json, write_tensors
from trunkline.packages import MODELS

FORMAT_VERSION = 1
DEFAULT_MODEL = MODELS / "en"
_KIND = "neural"


@dataclass(frozen=True)
class ModelSettings:
    language: str
    phones: list[str]
    encoder_sha256: str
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


class AcousticModel:
    def __init__(self, settings: ModelSettings, tensors: Mapping[str, Floats]) -> None:
        self.settings = settings
        self.head = Head(tensors)


def load_model(folder: Path) -> AcousticModel:
    if not (folder / "model.json").is_file():
        raise ModelError(
            f"{folder}: has no model.json. Name a folder that `trunkline acoustic train` wrote."
        )
    stored = read_json(folder / "model.json", FORMAT_VERSION)
    if stored.get("kind") != _KIND:
        raise ModelError(
            f'{folder}: the kind of model "{stored.get("kind")}" is unknown. Upgrade Trunkline.'
        )
    tensors = read_tensors(folder / "head.safetensors")
    try:
        settings = ModelSettings(
            **{f.name: stored[f.name] for f in dataclasses.fields(ModelSettings)}
        )
        model = AcousticModel(settings, tensors)
        columns = model.head.log_probs(np.zeros((1, model.head.input_size), np.float32)).shape[1]
        if not columns - 1 == len(settings.phones) == len(settings.phone_bonuses):
            raise ValueError("its phones do not agree with its head")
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
    return model


def save_model(folder: Path, settings: ModelSettings, tensors: Mapping[str, Floats]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_tensors(folder / "head.safetensors", tensors)
    write_json(
        folder / "model.json", FORMAT_VERSION, {"kind": _KIND, **dataclasses.asdict(settings)}
    )
