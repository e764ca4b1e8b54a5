"""Whisper's weights, as their maker publishes them, to CTranslate2's int8. It needs no PyTorch."""

import importlib.util
import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import safetensors

from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError

SOURCE_FILES = ("model.safetensors", "config.json", "generation_config.json", "tokenizer.json")


class WhisperConversion:
    def check(self) -> None:
        if importlib.util.find_spec("ctranslate2") is None:
            raise ModelError("Whisper is an extra. Run `pip install 'trunkline[whisper]'`.")

    def convert(self, source: Path, target: Path) -> None:
        from ctranslate2.specs import WhisperSpec
        from tokenizers import Tokenizer

        sizes, decoding = (json.loads((source / name).read_bytes()) for name in SOURCE_FILES[1:3])
        spec = WhisperSpec(
            *(sizes["encoder_layers"], sizes["encoder_attention_heads"]),
            *(sizes["decoder_layers"], sizes["decoder_attention_heads"]),
        )
        with safetensors.safe_open(source / "model.safetensors", "numpy") as file:
            _Weights(file).fill(spec)
        tokenizer = Tokenizer.from_file(str(source / "tokenizer.json"))
        # Some tokenizers leave out the time stamps. An empty token marks a multilingual model.
        tokens = enumerate(map(tokenizer.id_to_token, range(sizes["vocab_size"])))
        spec.register_vocabulary([f"<|{n}|>" if token is None else token for n, token in tokens])
        spec.config.suppress_ids = decoding["suppress_tokens"]
        spec.config.suppress_ids_begin = decoding["begin_suppress_tokens"]
        spec.config.alignment_heads = decoding["alignment_heads"]
        spec.config.lang_ids = sorted(decoding.get("lang_to_id", {}).values())
        spec.validate()
        spec.optimize("int8")
        spec.save(str(target))
        shutil.copyfile(source / "tokenizer.json", target / "tokenizer.json")


class _Weights:
    def __init__(self, file: Any) -> None:
        self._file = file

    def fill(self, spec: Any) -> None:
        for name, half in (("encoder", spec.encoder), ("decoder", spec.decoder)):
            half.position_encodings.encodings = self._read(f"{name}.embed_positions.weight")
            self._norm(half.layer_norm, f"{name}.layer_norm")
            for number, layer in enumerate(half.layer):
                self._layer(layer, f"{name}.layers.{number}")
        self._linear(spec.encoder.conv1, "encoder.conv1")
        self._linear(spec.encoder.conv2, "encoder.conv2")
        for tied in (spec.decoder.embeddings, spec.decoder.projection):
            tied.weight = self._read("decoder.embed_tokens.weight")

    def _layer(self, layer: Any, name: str) -> None:
        self._attention(layer.self_attention, f"{name}.self_attn", ("qkv",))
        if name.startswith("decoder"):
            self._attention(layer.attention, f"{name}.encoder_attn", ("q", "kv"))
        self._norm(layer.ffn.layer_norm, f"{name}.final_layer_norm")
        self._linear(layer.ffn.linear_0, f"{name}.fc1")
        self._linear(layer.ffn.linear_1, f"{name}.fc2")

    def _attention(self, attention: Any, name: str, fused: tuple[str, ...]) -> None:
        """CTranslate2 wants the projections of one input as one matrix."""
        self._norm(attention.layer_norm, f"{name}_layer_norm")
        for linear, parts in zip(attention.linear, fused, strict=False):
            self._linear(linear, *(f"{name}.{part}_proj" for part in parts))
        self._linear(attention.linear[-1], f"{name}.out_proj")

    def _linear(self, linear: Any, *names: str) -> None:
        """Keys have no bias."""
        weights = [self._read(f"{name}.weight") for name in names]
        biases = [
            np.zeros(len(weight), np.float32) if "k_proj" in name else self._read(f"{name}.bias")
            for name, weight in zip(names, weights, strict=True)
        ]
        linear.weight, linear.bias = np.concatenate(weights), np.concatenate(biases)

    def _norm(self, norm: Any, name: str) -> None:
        norm.gamma, norm.beta = self._read(f"{name}.weight"), self._read(f"{name}.bias")

    def _read(self, name: str) -> Floats:
        return np.array(self._file.get_tensor(f"model.{name}"), np.float32)
