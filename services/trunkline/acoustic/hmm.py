"""Three-state left-to-right phone models with Gaussian mixtures (Facco et al., section 3.1)."""

from dataclasses import dataclass

import numpy as np
import safetensors.numpy

from trunkline.acoustic.mixtures import Mixtures
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.tying import Tying
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle

FILE = "mixtures.safetensors"
# Frames overlap and are not independent, so their likelihoods overstate the evidence about this
# much. Scaled, they suit the beams, margins and N-best posteriors that all models share.
SCALE = np.float32(1 / 12)


@dataclass(frozen=True, eq=False)
class Hmms:
    language: Language
    front_end: str
    tying: Tying
    mixtures: Mixtures
    stay: Floats
    """[state]: the probability of spending the next frame in it too."""

    @property
    def input_size(self) -> int:
        return int(self.mixtures.means.shape[1])

    def log_probs(self, frames: Floats) -> Floats:
        """[frame, state], each frame's best being zero.

        Every frame pays for staying, and `entry_bonuses` turn one such payment into that for
        leaving. So the search needs no table of transitions for each phone.
        """
        scores = self.mixtures.log_likelihoods(frames) + np.log(self.stay)
        result: Floats = SCALE * (scores - scores.max(axis=1, keepdims=True))
        return result

    def entry_bonuses(self) -> Floats:
        result: Floats = SCALE * np.log((1 - self.stay) / self.stay)
        return result

    def files(self) -> dict[str, bytes]:
        names = ("sizes", "weights", "means", "variances")
        arrays = {name: np.ascontiguousarray(getattr(self.mixtures, name)) for name in names}
        own = {FILE: safetensors.numpy.save(arrays | {"stay": self.stay})}
        return own | self.language.files() | self.tying.files()

    @classmethod
    def load(cls, model: Bundle, front_end: str) -> "Hmms":
        language, arrays = Language.load(model), model.arrays(FILE)
        tying = Tying.load(model, len(language.phones))
        try:
            weights, means, variances, stay = (
                arrays[n].astype(np.float32) for n in ("weights", "means", "variances", "stay")
            )
            mixtures = Mixtures(arrays["sizes"].astype(np.int64), weights, means, variances)
            mixtures.check()
            if not stay.shape == mixtures.sizes.shape == (tying.state_count,):
                raise ValueError("its states do not agree with the tying")
            if not np.all((stay > 0) & (stay < 1)):
                raise ValueError("its transitions are not probabilities")
        except KeyError as error:
            raise ModelError(f"{model.place(FILE)}: is damaged: it lacks {error}.") from None
        except ValueError as error:
            raise ModelError(f"{model.place(FILE)}: is damaged: {error}.") from None
        return cls(language, front_end, tying, mixtures, stay)
