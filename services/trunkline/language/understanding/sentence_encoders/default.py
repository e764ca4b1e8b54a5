"""The encoder that intents are learned with, from the model store."""

import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.runtime import model_store
from trunkline.runtime.arrays import Floats

NAME = "minilm"
_WITHOUT_MODEL = "Intents come from word features alone, which understand fewer wordings."
_REMEMBERED = 4096


def default_encoder(*, may_pull: bool = False) -> SentenceEncoder | None:
    """None, with one warning, if it cannot be had. Nothing that runs in a call may pull it."""
    folder = model_store.optional_folder(NAME, _WITHOUT_MODEL, may_pull=may_pull)
    return _loaded(folder) if folder else None


@functools.cache
def _loaded(folder: Path) -> SentenceEncoder:
    # Its libraries are slow to import, which parsers with no vectors are spared.
    from trunkline.language.understanding.sentence_encoders.minilm import MiniLm

    return _Remembering(MiniLm(folder))


class _Remembering:
    """Both passes read the same hypotheses, and callers give the same short answers."""

    def __init__(self, encoder: SentenceEncoder) -> None:
        self.dimensions, self.max_tokens = encoder.dimensions, encoder.max_tokens
        self._vector = functools.lru_cache(_REMEMBERED)(lambda text: encoder.encode([text])[0])

    def encode(self, sentences: Sequence[str]) -> Floats:
        vectors = [self._vector(sentence) for sentence in sentences]
        return np.array(vectors, np.float32).reshape(-1, self.dimensions)
