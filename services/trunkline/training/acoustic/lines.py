"""The last stage of the shipped head: real calls and faulty lines, with a replay of the rest."""

import hashlib
import random
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from trunkline.language.lexicon.dictionary import PHONES
from trunkline.runtime.arrays import Floats
from trunkline.runtime.files.model_files import tensor_bytes
from trunkline.training.acoustic import answers, views
from trunkline.training.acoustic.alignment import AlignedWord
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.corpus import Utterance
from trunkline.training.acoustic.faults import FaultyLine
from trunkline.training.acoustic.head import HeadRecipe, fit
from trunkline.training.acoustic.store import Store
from trunkline.training.acoustic.trainer import Recipe, Trainer, write_tensors

HESITATIONS = ("uh", "um")
_BIGGEST_CALLERS = 2
_MAX_SAYINGS = 15
_LEARNING_RATE = 6e-4
_UTTERANCES_PER_STRING = 4
_MAX_LOST_START_IN_TRIALS_SECONDS = 0.35


def split_calls(calls: Sequence[Utterance]) -> list[Utterance]:
    """Half of the callers are held out, though not the biggest, whose repeats are thinned."""
    turns = Counter(call.speaker for call in calls)
    biggest = {speaker for speaker, _ in turns.most_common(_BIGGEST_CALLERS)}
    said: Counter[tuple[str, tuple[str, ...]]] = Counter()
    kept = []
    for call in random.Random(0).sample(calls, len(calls)):
        said[call.speaker, call.words] += 1
        if said[call.speaker, call.words] <= _MAX_SAYINGS:
            is_odd = zlib.crc32(call.speaker.partition("/")[2].encode()) % 2 == 1
            kept.append(replace(call, held_out=is_odd and call.speaker not in biggest))
    return kept


class LineTrainer(Trainer):
    """Trains the head `start` further. It also serves to align."""

    def __init__(
        self, corpus: Sequence[Utterance], recipe: Recipe, work: Path, start: Mapping[str, Floats]
    ) -> None:
        self._start = dict(start)
        super().__init__(corpus, recipe, work / hashlib.sha256(tensor_bytes(start)).hexdigest()[:8])

    def head(self) -> Path:
        path = self._work / f"lines-{self.recipe.copies}-{self.recipe.epochs}.safetensors"
        if not path.exists():
            trained = {
                item: without_hesitations(words)
                for item, words in self.aligned.items()
                if not self.corpus[item].held_out
            }
            shards = self._whole_shards + self._encode_copies(trained) + self._encode_events()
            store = Store(shards + self._encode_answers(trained) + self._encode_strings(trained))
            labels = self._labels(store, trained)
            recipe = HeadRecipe(
                256, 5, self.recipe.epochs, 0.1, 6000, _LEARNING_RATE, may_use_bfloat16=True
            )
            write_tensors(
                path, fit(store, labels, len(PHONES) + 1, recipe, "Training", self._start)
            )
        return path

    def trial_augmenter(self, rng: np.random.Generator) -> Augmenter:
        """It may lose a whole first word, so that confidence learns what that looks like."""
        sounds = views.background_sounds(self.audio, self._backgrounds(True), rng)
        return FaultyLine(rng, *sounds, _MAX_LOST_START_IN_TRIALS_SECONDS)

    def _backgrounds(self, held_out: bool) -> views.Backgrounds:
        return replace(super()._backgrounds(held_out), augmenter=FaultyLine)

    def _first_head(self, whole: Store) -> dict[str, Floats]:
        return self._start

    def _encode_strings(self, trained: Mapping[int, list[AlignedWord]]) -> list[Path]:
        speakers = {item: self.corpus[item].speaker for item in trained}
        drawn = answers.draw_strings(trained, speakers, len(trained) // _UTTERANCES_PER_STRING)
        jobs = [
            (self._audio_shards, drawn[n::2], self._backgrounds(False), n, self.recipe.encoder)
            for n in range(2)
        ]
        return self._in_workers("strings", "Encoding strings", answers.encode_strings, jobs)


def without_hesitations(words: Sequence[AlignedWord]) -> list[AlignedWord]:
    """A hesitation is taught as no phones, or a grammar of digits must take it for "oh"."""
    return [word._replace(columns=[]) if word.word in HESITATIONS else word for word in words]
