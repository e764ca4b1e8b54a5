"""Recordings as frames on disk. Each is encoded once, however many rounds read it."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trunkline.audio.files import read_audio_file
from trunkline.audio.signal import Signal, resample
from trunkline.features.cepstra import FrontEnd
from trunkline.recognition import pauses
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import InputError
from trunkline.training.acoustic import views
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.store import Notes, write_shard
from trunkline.training.adaptation.recordings import Recording, Warn
from trunkline.training.adaptation.steps import Steps, on_all_cores

_MEAN_BATCH, _MAX_BATCH = 48, 128
_SPEED_RANGE = 0.12
_SPEEDS = (0.9, 0.95, 1.05, 1.1)

Batch = Sequence[Recording]


def batches(recordings: Sequence[Recording]) -> list[Batch]:
    """Cut by content, so that a log which gains and loses days keeps its other batches."""
    cut: list[list[Recording]] = [[]]
    for recording in recordings:
        cut[-1].append(recording)
        if int(recording.digest, 16) % _MEAN_BATCH == 0 or len(cut[-1]) == _MAX_BATCH:
            cut.append([])
    return [batch for batch in cut if batch]


@dataclass(frozen=True)
class Frames:
    steps: Steps
    front_end: str
    """Empty for the neural encoder."""
    encoder: Path | None
    warn: Warn

    def of(self, wanted: Sequence[Batch], copy: int = 0) -> list[Path]:
        """A shard for each batch. Copy 0 is the audio itself, and the others are augmented.

        An item's notes have its recording's "digest", and the lengths of its "windows".
        """
        shards = {self._shard(copy, [r.digest for r in batch]): batch for batch in wanted}
        on_all_cores(
            f"Encoding augmented copy {copy}" if copy else "Encoding",
            lambda shard: write_shard(shard, self._items(shards[shard], copy)),
            [shard for shard in shards if not shard.exists()],
        )
        return list(shards)

    def of_events(self, count: int) -> Path:
        """Synthetic beeps, buzzes and bursts."""
        shard = self._shard("events", count)
        if not shard.exists():
            augmenter = Augmenter(np.random.default_rng(0), [], [])
            write_shard(shard, ((self._extract(augmenter.event()), {}) for _ in range(count)))
        return shard

    def _shard(self, *inputs: object) -> Path:
        source = self.front_end or views.encoder(self.encoder).sha256
        return self.steps.path("frames", source, *inputs).with_suffix(".json")

    @functools.cached_property
    def _extract(self) -> Callable[[Signal], Floats]:
        if self.front_end:
            return FrontEnd(self.front_end).frames
        return views.encoder(self.encoder).encode

    def _items(self, batch: Batch, copy: int) -> Iterator[tuple[Floats, Notes]]:
        for recording in batch:
            rng = np.random.default_rng([int(recording.digest, 16), copy])
            windows = [
                self._extract(self._varied(window, copy, rng))
                for window in self._windows(recording)
            ]
            frames = np.concatenate(windows) if windows else np.zeros((0, 0), np.float32)
            yield frames, {"digest": recording.digest, "windows": list(map(len, windows))}

    def _varied(self, signal: Signal, copy: int, rng: np.random.Generator) -> Signal:
        """Added noise would only blur a Gaussian, so cepstra get another speed and no more."""
        if not copy:
            return signal
        if not self.front_end:
            return Augmenter(rng, [], []).call(signal, _SPEED_RANGE)
        rate_hz, speed = signal.rate_hz, _SPEEDS[(copy - 1) % len(_SPEEDS)]
        return Signal(resample(signal.samples, rate_hz * speed, rate_hz), rate_hz)

    def _windows(self, recording: Recording) -> list[Signal]:
        """As recognition cuts them."""
        try:
            signal = read_audio_file(recording.entry.path)
        except InputError as error:  # The log's retention may have deleted it since it was listed.
            self.warn(f"{recording.entry.place}: {error}")
            return []
        return [window for window, _ in pauses.Recording(signal).windows()]
