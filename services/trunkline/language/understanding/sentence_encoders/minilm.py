"""MiniLM (Wang et al., 2020) as a Sentence-BERT (Reimers and Gurevych, 2019): its tokens' mean."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnxruntime
from tokenizers import Tokenizer

from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError

# The tokenizer reads all of a text before it cuts it.
_MAX_CHARACTERS = 4096


class MiniLm:
    dimensions = 384
    max_tokens = 128

    def __init__(self, folder: Path) -> None:
        """`folder` is the store's, for the model "minilm"."""
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 3
        try:
            self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
            self._session = onnxruntime.InferenceSession(
                folder / "model_quantized.onnx", options, ["CPUExecutionProvider"]
            )
        except Exception as error:  # Neither library's errors share another base class.
            raise ModelError(
                f"{folder}: cannot be loaded as a sentence encoder: {error}. "
                "Run `trunkline models pull minilm`."
            ) from None
        self._tokenizer.no_padding()
        self._tokenizer.enable_truncation(self.max_tokens)

    def encode(self, sentences: Sequence[str]) -> Floats:
        # The network scales its 8-bit activations by the range of its whole input. Given a padded
        # batch, it moves a sentence's vector by a cosine of up to 0.05, so each goes in alone.
        vectors = np.empty((len(sentences), self.dimensions), np.float32)
        for row, sentence in enumerate(sentences):
            vectors[row] = self._encode(sentence)
        return vectors

    def _encode(self, sentence: str) -> Floats:
        text = sentence[:_MAX_CHARACTERS].encode(errors="ignore").decode()
        ids = np.array([self._tokenizer.encode(text).ids], np.int64)
        feed = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
        }
        mean = self._session.run(None, feed)[0][0].mean(axis=0)
        vector: Floats = mean / np.linalg.norm(mean)
        return vector
