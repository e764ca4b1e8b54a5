"""Which three states stand for a phone between two others (Facco et al., section 3.1).

Contexts stop at the edge of a word, which is itself a context. So a word is expanded once,
whatever comes before and after it, and a list can be swapped without touching its callers.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray

from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle

SILENCE, NOISE = 0, 1
FIRST_PHONE_STATE = 2
STATES_PER_PHONE = 3
MAX_STATES = 1000
"""The scores of the longest recording must fit in one message."""
FILE = "tying.safetensors"

Triphone = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Tying:
    states: NDArray[np.int16]
    """[left, phone, right, position]. After the phones, the contexts are `edge` and `unknown`."""

    @classmethod
    def independent(cls, phone_count: int) -> "Tying":
        own = FIRST_PHONE_STATE + np.arange(phone_count * STATES_PER_PHONE, dtype=np.int16)
        contexts = phone_count + 2
        return cls(np.tile(own.reshape(phone_count, 1, -1), (contexts, 1, contexts, 1)))

    @property
    def phone_count(self) -> int:
        return int(self.states.shape[1])

    @property
    def edge(self) -> int:
        return self.phone_count

    @property
    def unknown(self) -> int:
        """Between two of these, a phone has its context-independent states."""
        return self.phone_count + 1

    @property
    def independent_count(self) -> int:
        """Silence, noise and the context-independent states, which come before the tied ones."""
        return FIRST_PHONE_STATE + self.phone_count * STATES_PER_PHONE

    @property
    def state_count(self) -> int:
        return int(self.states.max()) + 1

    def triphones(self, word: Sequence[int]) -> list[Triphone]:
        padded = [self.edge, *word, self.edge]
        return list(zip(padded, word, padded[2:], strict=False))

    def files(self) -> dict[str, bytes]:
        return {FILE: safetensors.numpy.save({"states": np.ascontiguousarray(self.states)})}

    @classmethod
    def load(cls, model: Bundle, phone_count: int) -> "Tying":
        """The compiled search checks no index."""
        states = model.arrays(FILE).get("states", np.zeros(0))
        shape = (phone_count + 2, phone_count, phone_count + 2, STATES_PER_PHONE)
        fits = states.shape == shape and states.dtype == np.int16 and phone_count
        if not (fits and states.min() >= FIRST_PHONE_STATE and states.max() < MAX_STATES):
            raise ModelError(f"{model.place(FILE)}: is damaged, or belongs to another model.")
        return cls(states)
