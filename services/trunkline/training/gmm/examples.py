"""Recordings as the frames that hidden Markov models are trained on, kept on disk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tqdm import tqdm

from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal, resample
from trunkline.features.cepstra import FrontEnd
from trunkline.recognition.pauses import Loudness
from trunkline.runtime.arrays import Floats
from trunkline.training.acoustic import views
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.corpus import Utterance
from trunkline.training.acoustic.store import Notes, Store, write_shard
from trunkline.training.gmm.baum_welch import Example

MAX_SECONDS = 90
"""The forward-backward tables grow with the square of a recording's length."""
_SPEED_RANGE = 0.1
_UTTERANCES_PER_EVENT = 12


@dataclass(frozen=True)
class Examples:
    """Read from the store each time that they are gone through."""

    store: Store
    items: Sequence[int]

    def __iter__(self) -> Iterator[Example]:
        return (Example(self.store.array(i), self.store.notes[i]["words"]) for i in self.items)


def served_frames(front_end: FrontEnd, signal: Signal) -> Floats:
    """As recognition makes them: without long pauses, and a window at a time."""
    windows = [signal.samples[at] for at in Loudness(signal).windows()] or [signal.samples]
    return np.concatenate([front_end.frames(Signal(each, signal.rate_hz)) for each in windows])


def write_examples(
    shard: Path, corpus: Sequence[Utterance], audio: Store, front_end: FrontEnd, copies: int
) -> None:
    """Copy 0 of each recording is the recording itself. Synthetic beeps and bursts are added, so
    that the noise model has something to learn from when the manifests list no noise."""
    rng = np.random.default_rng(0)
    augmenter = views.make_augmenter(audio, views.backgrounds(corpus, held_out=False), rng)

    def items() -> Iterator[tuple[Floats, Notes]]:
        for item, utterance in enumerate(tqdm(corpus, "Computing frames", mininterval=5)):
            signal = views.signal_of(audio, item)
            notes = {"words": utterance.words, "held_out": utterance.held_out}
            for copy in range(copies if utterance.words else 1):
                heard = _varied(signal, copy, augmenter, rng)
                yield served_frames(front_end, heard), notes | {"copy": copy}
            if item % _UTTERANCES_PER_EVENT == 0:
                frames = served_frames(front_end, augmenter.event())
                yield frames, {"words": (), "held_out": False, "copy": 0}

    write_shard(shard, items())


def _varied(signal: Signal, copy: int, augmenter: Augmenter, rng: np.random.Generator) -> Signal:
    """Other speeds stand for other speakers. Odd copies go through a line, and every fifth through
    a random room with noise."""
    if copy == 0:
        return signal
    if copy % 5 == 4:
        return augmenter.call(signal, _SPEED_RANGE)
    speed = np.exp(rng.uniform(-_SPEED_RANGE, _SPEED_RANGE))
    changed = Signal(
        resample(signal.samples, signal.rate_hz * speed, signal.rate_hz), signal.rate_hz
    )
    return telephone_line(changed) if copy % 2 else changed
