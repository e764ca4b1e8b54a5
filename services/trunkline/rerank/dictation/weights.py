"""The weights that `make dictation` fits."""

import functools
from typing import NamedTuple

from trunkline.runtime.files.model_files import parse_json
from trunkline.runtime.packages import MODELS

FILE, VERSION = MODELS / "dictation-en" / "weights.json", 1


class Judges(NamedTuple):
    """Logistic regressions, each on the evidence of its name."""

    speech: list[float]
    text: list[float]
    word: list[float]


class Weights(NamedTuple):
    choice: list[float]
    sound: list[float]
    with_decoder: Judges
    alone: Judges
    """For the first pass, when no decoder has a text."""


@functools.cache
def shipped_weights() -> Weights:
    stored = parse_json(FILE.read_bytes(), str(FILE), VERSION)
    judges = (Judges(**stored[name]) for name in ("with_decoder", "alone"))
    return Weights(stored["choice"], stored["sound"], *judges)
