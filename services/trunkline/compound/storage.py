"""A compound model as its two files."""

import gzip
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray

from trunkline.compound.classifier import Classifier, Evidence, Network
from trunkline.compound.hidden_event import HiddenEventModel
from trunkline.compound.model import METHODS, CompoundModel
from trunkline.compound.particles import particles_of
from trunkline.compound.relatives import Relatives
from trunkline.compound.spelling import Spelling
from trunkline.compound.spies import SpiesModel
from trunkline.language.ngram.model import Level, NgramModel
from trunkline.language.ngram.packing import unpacked
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.files.model_files import json_bytes

VERSION = 1
SETTINGS_FILE, ARRAYS_FILE = "compounds.json", "compounds.safetensors.gz"
MAX_UNPACKED_BYTES = 1024 * 2**20
_LOG10_STEP = 1 / 256
Arrays = Mapping[str, NDArray[Any]]


def model_files(model: CompoundModel) -> dict[str, bytes]:
    spies, evidence = model.spies, model.classifier.evidence
    arrays = {
        "words": np.frombuffer("\n".join(model.words).encode(), np.uint8),
        **_ngram_arrays("hidden_event", model.hidden_event.trigram),
        **_ngram_arrays("tails", spies.tails),
        **_ngram_arrays("heads", spies.heads),
        **_ngram_arrays("last_heads", spies.last_heads),
        "head_counts": spies.head_counts,
        "tail_counts": spies.tail_counts,
        "weights": evidence.weights,
        # By column, they pack smaller.
        "roles": evidence.relatives.roles.T,
        "pairs": evidence.relatives.pairs.T,
        **model.classifier.network._asdict(),
    }
    stored = safetensors.numpy.save({k: np.ascontiguousarray(v) for k, v in arrays.items()})
    packed = gzip.compress(stored, 6, mtime=0)
    settings = {"method": model.default_method, "sha256": hashlib.sha256(packed).hexdigest()}
    return {ARRAYS_FILE: packed, SETTINGS_FILE: json_bytes(VERSION, settings)}


def load_model(bundle: Bundle) -> CompoundModel:
    if SETTINGS_FILE not in bundle.files:
        raise ModelError(
            f"{bundle.name}: has no {SETTINGS_FILE}, so it is not a compound model. "
            "`trunkline compound train` makes one."
        )
    settings, packed = bundle.json(SETTINGS_FILE, VERSION), bundle.data(ARRAYS_FILE)
    if settings.get("method") not in METHODS:
        raise ModelError(f'{bundle.place(SETTINGS_FILE)}: "method" must be {" or ".join(METHODS)}.')
    damaged = ModelError(f"{bundle.place(ARRAYS_FILE)}: is damaged. Train the model again.")
    if hashlib.sha256(packed).hexdigest() != settings.get("sha256"):
        raise damaged
    try:
        stored = unpacked(packed, bundle.place(ARRAYS_FILE), MAX_UNPACKED_BYTES)
        model = _model(safetensors.numpy.load(stored), settings["method"])
        for method in METHODS:
            model.decide(particles_of([model.words[-3:]]), method)
    except (safetensors.SafetensorError, LookupError, TypeError, ValueError):
        raise damaged from None
    return model


def _model(arrays: Arrays, method: str) -> CompoundModel:
    words = arrays["words"].tobytes().decode().split("\n")
    tails, heads = _ngram_model("tails", 3, words, arrays), _ngram_model("heads", 2, words, arrays)
    last_heads = _ngram_model("last_heads", 2, words, arrays)
    relatives = Relatives(Spelling(words), arrays["roles"].T, arrays["pairs"].T)
    network = Network._make(arrays[name] for name in Network._fields)
    return CompoundModel(
        HiddenEventModel(_ngram_model("hidden_event", 3, words, arrays)),
        SpiesModel(tails, heads, last_heads, arrays["head_counts"], arrays["tail_counts"]),
        Classifier(Evidence(arrays["weights"], relatives), network),
        method,
    )


def _ngram_arrays(name: str, model: NgramModel) -> Arrays:
    """Keys as the steps between them, and scores as small integers: both pack well."""
    arrays: dict[str, NDArray[Any]] = {}
    for n, level in enumerate(model.levels, 1):
        steps = np.diff(level.keys, prepend=0).astype("<i8")
        arrays[f"{name}.{n}.key_bytes"] = steps.view(np.uint8).reshape(-1, 8).T
        scores = np.stack([level.log10_probs, level.log10_backoffs])
        arrays[f"{name}.{n}.scores"] = np.round(scores / _LOG10_STEP).astype(np.int16)
    return arrays


def _ngram_model(name: str, order: int, words: list[str], arrays: Arrays) -> NgramModel:
    levels = []
    for n in range(1, order + 1):
        steps = np.ascontiguousarray(arrays[f"{name}.{n}.key_bytes"].T).view("<i8").ravel()
        levels.append(Level(np.cumsum(steps), *(arrays[f"{name}.{n}.scores"] * _LOG10_STEP)))
    return NgramModel(words, levels)
