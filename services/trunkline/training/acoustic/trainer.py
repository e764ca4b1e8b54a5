"""From a corpus to a trained phone head, in steps that are kept on disk."""

import hashlib
import json
import multiprocessing
import random
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from trunkline.acoustic.head import Head
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.language.lexicon.lexicon import pronounce
from trunkline.runtime.arrays import Floats
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.files.model_files import read_tensors, tensor_bytes
from trunkline.training.acoustic import alignment, answers, views
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.corpus import Utterance, view_counts
from trunkline.training.acoustic.head import HeadRecipe, fit
from trunkline.training.acoustic.store import Store

_SHARD_UTTERANCES = 400
_MISALIGNED_SHARE = 0.01
_UTTERANCES_PER_EVENT = 8
_REPLAY_ONE_IN = 20
_MIN_BATCHES = 300

Alignments = Mapping[int, list[alignment.AlignedWord]]


@dataclass(frozen=True)
class Recipe:
    copies: float
    """Augmented copies of the corpus."""
    epochs: float
    encoder: Path | None = None


class Trainer:
    """Each step leaves its result in `work`, and is skipped when that is already there."""

    def __init__(self, corpus: Sequence[Utterance], recipe: Recipe, work: Path) -> None:
        self.corpus, self.recipe = corpus, recipe
        listing = [
            (str(u.path.resolve()), u.path.stat().st_size, u.words, u.held_out) for u in corpus
        ]
        digest = hashlib.sha256(json.dumps([listing, str(recipe.encoder)]).encode()).hexdigest()
        self._work = work / digest[:16]
        self._work.mkdir(parents=True, exist_ok=True)
        starts = range(0, len(corpus), _SHARD_UTTERANCES)
        pieces = [(corpus[start : start + _SHARD_UTTERANCES],) for start in starts]
        self._audio_shards = self._in_workers("audio", "Reading audio", views.read_audio, pieces)
        self.audio = Store(self._audio_shards)
        jobs = [(shard, recipe.encoder) for shard in self._audio_shards]
        self._whole_shards = self._in_workers("whole", "Encoding", views.encode_whole, jobs)
        self.aligned = self._align(Store(self._whole_shards))

    def head(self) -> Path:
        """Trained on everything, then briefly on lone words mixed with a sample of the rest."""
        name = f"head-{self.recipe.copies}-{self.recipe.epochs}"
        broad, path = (self._work / f"{name}{end}.safetensors" for end in ("", "-answers"))
        if not path.exists():
            trained = {i: words for i, words in self.aligned.items() if not self.corpus[i].held_out}
            shards = self._whole_shards + self._encode_copies(trained) + self._encode_events()
            store = Store(shards)
            labels = self._labels(store, trained)
            recipe = HeadRecipe(256, 5, self.recipe.epochs, dropout=0.1, batch_frames=6000)
            if not broad.exists():
                self._fit(broad, store, labels, recipe, "Training")

            mixed = Store(shards + self._encode_answers(trained))
            sample = random.Random(0).sample(sorted(labels), len(labels) // _REPLAY_ONE_IN)
            labels = {i: labels[i] for i in sample}
            labels |= {i: mixed.notes[i]["labels"] for i in range(len(store), len(mixed))}
            recipe = replace(recipe, epochs=1, learning_rate=6e-4)
            start = read_tensors(broad)
            tuned = fit(mixed, labels, len(PHONES) + 1, recipe, "Training on short answers", start)
            # Half way keeps nearly all of the gain on cropped words, and loses less elsewhere.
            write_tensors(path, {name: (start[name] + tuned[name]) / 2 for name in start})
        return path

    def trial_augmenter(self, rng: np.random.Generator) -> Augmenter:
        return views.make_augmenter(self.audio, self._backgrounds(True), rng)

    def _backgrounds(self, held_out: bool) -> views.Backgrounds:
        return views.backgrounds(self.corpus, held_out)

    @staticmethod
    def _labels(store: Store, trained: Alignments) -> dict[int, list[int]]:
        """`store` begins with the whole recordings, whose labels come from their alignments."""
        labels = {i: notes["labels"] for i, notes in enumerate(store.notes) if "labels" in notes}
        return labels | {
            item: [column for word in words for column in word.columns]
            for item, words in trained.items()
        }

    def _align(self, whole: Store) -> dict[int, list[alignment.AlignedWord]]:
        """Align with a small first head, and drop the transcripts that fit worst."""
        path = self._work / "alignments.json"
        if not path.exists():
            head = Head(self._first_head(whole))
            spoken = [item for item, utterance in enumerate(self.corpus) if utterance.words]
            with threadpool_limits(1):
                found = {
                    item: alignment.align(
                        self.corpus[item].words, head.log_probs(whole.array(item))
                    )
                    for item in tqdm(spoken, "Aligning", mininterval=5)
                }
            shortfalls = [result[1] for result in found.values() if result]
            worst = np.quantile(shortfalls or [0], 1 - _MISALIGNED_SHARE, method="higher")
            kept = {
                item: result[0]
                for item, result in found.items()
                if result and (result[1] <= worst or self.corpus[item].held_out)
            }
            write_files(path.parent, {path.name: json.dumps(kept).encode()})
        return {
            int(item): [alignment.AlignedWord(*word) for word in words]
            for item, words in json.loads(path.read_text()).items()
        }

    def _first_head(self, whole: Store) -> dict[str, Floats]:
        path = self._work / "first-head.safetensors"
        if not path.exists():
            lexicon = pronounce(word for utterance in self.corpus for word in utterance.words)
            rng = random.Random(0)

            def some_variant(word: str) -> list[int]:
                # Always taking the first would teach the head to choose it again.
                variants = lexicon[word].variants
                return alignment.columns(rng.choice([variants[0], *variants]))

            labels = {
                item: [column for word in utterance.words for column in some_variant(word)]
                for item, utterance in enumerate(self.corpus)
                if not utterance.held_out
            }
            recipe = HeadRecipe(160, 3, epochs=2, dropout=0, batch_frames=3000, learning_rate=5e-3)
            self._fit(path, whole, labels, recipe, "Training a first head")
        return read_tensors(path)

    def _encode_copies(self, trained: Alignments) -> list[Path]:
        seconds = [notes["shape"][0] / notes["rate_hz"] for notes in self.audio.notes]
        counts = view_counts(self.corpus, seconds, self.recipe.copies)
        sources = [views.Source(i, words, counts[i]) for i, words in trained.items()]
        shards = -(-len(sources) // _SHARD_UTTERANCES)
        backgrounds = self._backgrounds(False)
        jobs = [
            (self._audio_shards, sources[n::shards], backgrounds, n, self.recipe.encoder)
            for n in range(shards)
        ]
        name = f"copies-{self.recipe.copies}"
        return self._in_workers(name, "Encoding augmented copies", views.encode_copies, jobs)

    def _encode_events(self) -> list[Path]:
        count, backgrounds = (
            len(self.corpus) // _UTTERANCES_PER_EVENT,
            self._backgrounds(False),
        )
        jobs = [
            (self._audio_shards, count // 2, backgrounds, n, self.recipe.encoder) for n in range(2)
        ]
        return self._in_workers("events", "Encoding noises", views.encode_events, jobs)

    def _encode_answers(self, trained: Alignments) -> list[Path]:
        drawn, backgrounds = (
            answers.draw_answers(trained, len(trained)),
            self._backgrounds(False),
        )
        jobs = [
            (self._audio_shards, drawn[n::4], backgrounds, n, self.recipe.encoder) for n in range(4)
        ]
        return self._in_workers("answers", "Encoding short answers", answers.encode_answers, jobs)

    @staticmethod
    def _fit(
        path: Path, store: Store, labels: dict[int, list[int]], recipe: HeadRecipe, title: str
    ) -> None:
        frames = sum(store.notes[item]["shape"][0] for item in labels)
        if frames * recipe.epochs < _MIN_BATCHES * recipe.batch_frames:
            # A small corpus needs its share of steps more than it needs large batches.
            batch_frames = max(int(frames * recipe.epochs / _MIN_BATCHES), 300)
            recipe = replace(recipe, batch_frames=batch_frames)
        write_tensors(path, fit(store, labels, len(PHONES) + 1, recipe, title))

    def _in_workers(
        self, name: str, title: str, step: Callable[..., None], jobs: Sequence[tuple[Any, ...]]
    ) -> list[Path]:
        shards = [self._work / f"{name.replace('.', '_')}-{n}.json" for n in range(len(jobs))]
        missing = [
            (shard, *job) for shard, job in zip(shards, jobs, strict=True) if not shard.exists()
        ]
        if missing:
            workers = min(len(missing), usable_cpus())
            context = multiprocessing.get_context("spawn")
            pool = ProcessPoolExecutor(workers, context, threadpool_limits, (1,))
            try:
                futures = [pool.submit(step, *job) for job in missing]
                for future in tqdm(as_completed(futures), title, len(futures), unit="shard"):
                    future.result()
            finally:
                pool.shutdown(cancel_futures=True)
        return shards


def write_tensors(path: Path, tensors: dict[str, Floats]) -> None:
    write_files(path.parent, {path.name: tensor_bytes(tensors)})
