"""The fitted numbers of the second pass. `make second-pass` writes them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trunkline.runtime.arrays import Doubles, Floats
from trunkline.runtime.files.model_files import read_json
from trunkline.runtime.packages import MODELS

FORMAT_VERSION = 1
FILE = MODELS / "second-pass-en/weights.json"

Kind = Literal["grammar", "free_speech"]
"""Whether a trained application is among what is listened for."""


@dataclass(frozen=True)
class Weights:
    sure_above: float
    """A first pass with this confidence stands alone."""
    ranking: Doubles
    """One for each of `Scores`."""
    parse_weight: float
    rivalry: Doubles
    """The same, to set a hypothesis against texts that have no meaning."""
    hidden: Floats
    output: Floats
    """These two are the network from `evidence` to confidence."""


@functools.cache
def shipped_weights() -> Mapping[Kind, Weights]:
    stored = read_json(FILE, FORMAT_VERSION)
    kinds: tuple[Kind, ...] = ("grammar", "free_speech")
    return {
        kind: Weights(
            stored[kind]["sure_above"],
            np.array(stored[kind]["ranking"]),
            stored[kind]["parse_weight"],
            np.array(stored[kind]["rivalry"]),
            np.array(stored[kind]["hidden"], np.float32),
            np.array(stored[kind]["output"], np.float32),
        )
        for kind in kinds
    }
