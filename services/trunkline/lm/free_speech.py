"""An application's language model, as it is stored: one network, with weights for each state.

Its root rule is the n-gram, and its other rules are the classes and embedded grammars.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import safetensors.numpy

from trunkline.language import network as nets
from trunkline.language.grammar.compiled import GARBAGE
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.files.model_files import json_bytes

VERSION = 1
SETTINGS_FILE, ARRAYS_FILE = "language.json", "language.safetensors"
_COLUMNS = ("first_arc", "kind", "label", "target")


@dataclass(frozen=True, eq=False)
class LanguageModel:
    network: nets.Network
    """It has every word's pronunciations, and imports only `GARBAGE`, for unknown words."""
    state_log_probs: Mapping[str, Floats]
    """Other weights for its arcs. A state that is not here uses the network's own."""

    def files(self) -> dict[str, bytes]:
        network = self.network
        weights = np.stack([network.log_prob, *self.state_log_probs.values()])
        arrays = {name: getattr(network, name) for name in _COLUMNS}
        arrays |= {
            "kind": network.kind.astype(np.uint8),
            "rules": np.array(network.rules, np.int32),
            # Steps of a 32nd of a nat change no search, and let the file compress well.
            "log_probs": (np.round(weights.clip(-1000, 0) * 32) / 32).astype(np.float16),
        }
        sounds = {w: "|".join(map(" ".join, network.pronunciations[w])) for w in network.words}
        settings = {"states": list(self.state_log_probs), "words": sounds}
        return {
            SETTINGS_FILE: json_bytes(VERSION, settings, indent=0),
            ARRAYS_FILE: safetensors.numpy.save(arrays),
        }

    @classmethod
    def load(cls, model: Bundle) -> "LanguageModel":
        settings, arrays = model.json(SETTINGS_FILE, VERSION), model.arrays(ARRAYS_FILE)
        try:
            first_arc, kind, label, target = (arrays[name].astype(np.int32) for name in _COLUMNS)
            own, *others = arrays["log_probs"].astype(np.float32)
            sounds = {
                word: [tuple(way.split()) for way in ways.split("|")]
                for word, ways in settings["words"].items()
            }
            rules = [(start, end) for start, end in arrays["rules"].astype(np.int32).tolist()]
            network = nets.Network(
                first_arc, kind, label, target, own, rules, list(sounds), [GARBAGE], sounds
            )
            if _is_sound(network) and np.all(arrays["log_probs"] <= 0):
                return cls(network, dict(zip(settings["states"], others, strict=True)))
        except (KeyError, ValueError, TypeError, AttributeError, IndexError):
            pass
        raise ModelError(
            f"{model.place(ARRAYS_FILE)}: is damaged, or does not belong with {SETTINGS_FILE}. "
            "Run `trunkline app train`."
        )


def _is_sound(network: nets.Network) -> bool:
    """The compiled search checks no index."""
    first_arc, kind, label = network.first_arc, network.kind, network.label
    counts = np.zeros(nets.IMPORT + 1, np.int32)
    counts[[nets.EMPTY, nets.IMPORT]] = 1
    counts[[nets.WORD, nets.CALL]] = len(network.words), len(network.rules)
    states = np.concatenate([network.target, np.ravel(network.rules)])
    return bool(
        first_arc.ndim == 1
        and (first_arc[0], len(network.rules) > 0) == (0, True)
        and {c.shape for c in (kind, label, network.target, network.log_prob)} == {(first_arc[-1],)}
        and np.all(np.diff(first_arc) >= 0)
        and np.all((states >= 0) & (states < network.state_count))
        and np.all((kind >= 0) & (label >= 0) & (label < counts[kind]))
        and all(all(ways) for ways in network.pronunciations.values())
    )
