"""A base model and labelled frames to a new model.

The paper trains again on the base model's corpus with the calls added. An operator has no such
corpus, so the base model itself stands in for it: as a prior, or as one side of an average.
"""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from trunkline.acoustic.head import Head
from trunkline.acoustic.model import head_tensors, read_model, save_hmms, save_model
from trunkline.training.acoustic.store import Store
from trunkline.training.adaptation.frames import Batch, Frames
from trunkline.training.adaptation.hmms import adapted_hmms
from trunkline.training.adaptation.recognition import Model, shifted

Labels = Mapping[str, Sequence[str]]
"""The words of each recording to train on, by its digest. Noise has none."""

_HEAD_COPIES, _HMM_COPIES = 2, 4
_RECORDINGS_PER_EVENT, _MAX_EVENTS = 12, 1000
_PHONES_PER_WORD = 3


@dataclass(frozen=True)
class Retrainer:
    base: Model
    frames: Frames
    batches: Sequence[Batch]
    seed: int

    def train(self, transcribed: Labels, guessed: Labels) -> Model:
        files = self.base.files
        loaded, labels = read_model(files), {**guessed, **transcribed}
        shards = self.frames.of(self.batches)
        is_neural = isinstance(loaded.scorer, Head)
        copies = _HEAD_COPIES if is_neural else _HMM_COPIES if transcribed else 0
        for copy in range(1, copies + 1):
            shards += self.frames.of(self.batches, copy)
        if is_neural:
            count = sum(map(len, self.batches)) // _RECORDINGS_PER_EVENT
            shards.append(self.frames.of_events(min(count, _MAX_EVENTS)))

        def write(out: Path) -> None:
            if isinstance(loaded.scorer, Head):
                # Hidden Markov models adapt without PyTorch.
                from trunkline.training.adaptation.head import adapted_head

                tensors = adapted_head(head_tensors(files), Store(shards), labels, self.seed)
                save_model(out, loaded.settings, tensors)
            else:
                hmms = adapted_hmms(loaded.scorer, Store(shards), labels, transcribed)
                save_hmms(out, loaded.settings, hmms)

        inputs = sorted(transcribed.items()), sorted(guessed.items())
        return self._made(write, self.base.digest, self.seed, inputs)

    def tuned(self, model: Model, word_bonus: float, confidence_shift: float = 0) -> Model:
        """With these added, in nats."""

        def write(out: Path) -> None:
            files = model.files
            loaded = read_model(files)
            # The search counts each of the filler's phones as a word. With the whole bonus for
            # each, it would outscore all speech.
            filler = loaded.settings.filler_log_prob - word_bonus * (1 - 1 / _PHONES_PER_WORD)
            settings = dataclasses.replace(
                shifted(loaded.settings, confidence_shift),
                word_bonus=loaded.settings.word_bonus + word_bonus,
                filler_log_prob=min(filler, 0),
            )
            if isinstance(loaded.scorer, Head):
                save_model(out, settings, head_tensors(files))
            else:
                save_hmms(out, settings, loaded.scorer)

        changes = word_bonus, confidence_shift
        return self._made(write, model.digest, changes) if any(changes) else model

    def _made(self, write: Callable[[Path], None], *inputs: object) -> Model:
        model = Model(self.frames.steps.path("model", *inputs))
        if not model.exists:
            write(model.folder)
        return model
