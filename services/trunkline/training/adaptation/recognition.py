"""Recognize encoded recordings with one model, through the services that serve calls."""

import dataclasses
import functools
import gc
from collections.abc import Container, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trunkline.acoustic.head import Head
from trunkline.acoustic.model import AcousticModel, ModelSettings, load_model, model_files
from trunkline.acoustic.service import with_settings
from trunkline.features import cepstra
from trunkline.features.encoders import moonshine
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import FirstPass
from trunkline.recognition.stretch import Stretch
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import SemanticsError
from trunkline.runtime.files.bundle import Bundle, write_files
from trunkline.runtime.files.model_files import json_bytes, read_json
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.acoustic_pb2 import ScoreRequest
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo
from trunkline.runtime.rpc.proto.features_pb2 import ExtractResponse
from trunkline.runtime.rpc.proto.rerank_pb2 import SecondPass
from trunkline.server.services import Services
from trunkline.training.acoustic.store import Store
from trunkline.training.adaptation.frames import Batch, Frames
from trunkline.training.adaptation.recordings import Recording, Tasks
from trunkline.training.adaptation.steps import digest, on_all_cores
from trunkline_client._proto.result_pb2 import Result

_FORMAT_VERSION = 1
_PASSES = 2
"""In the name of each kept result, so that none made with one pass is used."""


class Heard(NamedTuple):
    text: str = ""
    log_ratio: float | None = None
    """Nats a phone by which the words outscore the filler. None if they do not cover the audio."""
    doubt: float = 0.0
    """The expected count of wrong words."""
    verdicts: Sequence[tuple[float, bool]] = ()
    """For each shift of the calibration that was asked for: the confidence, and whether a call
    would accept it."""


@dataclass(frozen=True)
class Model:
    folder: Path

    @property
    def exists(self) -> bool:
        """Saving puts this file in place last, so a folder that has it is whole."""
        return (self.folder / "model.json").exists()

    @functools.cached_property
    def digest(self) -> str:
        return digest(Bundle("", self.files.files).hash)

    @property
    def files(self) -> Bundle:
        return model_files(self.folder)

    def load(self) -> AcousticModel:
        return load_model(self.folder)


def front_end_of(model: AcousticModel) -> str:
    return "" if isinstance(model.scorer, Head) else model.scorer.front_end


def shifted(settings: ModelSettings, log_odds: float) -> ModelSettings:
    """With this added to the log odds that an utterance is right."""
    layers = settings.calibration["utterance"]
    *weights, [bias] = layers["output"]
    changed = {"utterance": layers | {"output": [*weights, [bias + log_odds]]}}
    return dataclasses.replace(settings, calibration=settings.calibration | changed)


class Recognizer:
    def __init__(
        self, model: Model, frames: Frames, tasks: Tasks, shifts: Sequence[float] = ()
    ) -> None:
        # The services of the last one are in a cycle, and hold its model and its search graphs.
        gc.collect()
        loaded = model.load()
        self._model, self._tasks, self._shifts = model, tasks, shifts
        self._shifted = [with_settings(ModelInfo(), shifted(loaded.settings, s)) for s in shifts]
        self._encoder_sha256 = loaded.settings.encoder_sha256
        self._frames = dataclasses.replace(frames, front_end=front_end_of(loaded))
        self._services = Services(model.folder, frames.encoder, catalog=tasks.catalog)

    def hear(
        self, batches: Sequence[Batch], wanted: Container[str], title: str
    ) -> dict[str, Heard]:
        """The results for the `wanted` digests."""
        found: dict[str, Heard] = {}
        jobs = []
        for batch, shard in zip(batches, self._frames.of(batches), strict=True):
            tasks = [recording.task for recording in batch]
            inputs = self._model.digest, self._shifts, shard.name, tasks, _PASSES
            path = self._frames.steps.path("heard", *inputs).with_suffix(".json")
            known = read_json(path, _FORMAT_VERSION)["heard"] if path.exists() else {}
            found |= {key: Heard(*fields) for key, fields in known.items()}
            if any(r.digest in wanted and r.digest not in known for r in batch):
                jobs.append((batch, shard, path))

        def work(job: tuple[Batch, Path, Path]) -> None:
            batch, shard, path = job
            store = Store([shard])
            for item, recording in enumerate(batch):
                if recording.digest in wanted and recording.digest not in found:
                    ends = np.cumsum(store.notes[item]["windows"], dtype=int)
                    windows = np.split(store.array(item), ends)[:-1]
                    found[recording.digest] = self._hear(recording, windows)
            heard = {r.digest: found[r.digest] for r in batch if r.digest in found}
            content = json_bytes(_FORMAT_VERSION, {"heard": heard}, indent=None)
            write_files(path.parent, {path.name: content})

        on_all_cores(title, work, jobs)
        return {key: heard for key, heard in found.items() if key in wanted}

    def _hear(self, recording: Recording, windows: Sequence[Floats]) -> Heard:
        stretches: list[Stretch] = []
        for frames in filter(len, windows):
            stretches.append(self._scored(frames, stretches[-1].times[-1, 1] if stretches else 0))
        config = self._tasks.config(recording.entry)
        if not (stretches and config.has_network):
            return Heard()
        try:
            return self._result(stretches, config)
        except SemanticsError:
            return Heard()

    def _scored(self, frames: Floats, start_seconds: float) -> Stretch:
        front_end = self._frames.front_end
        made = ExtractResponse(frames=matrix.pack(frames), encoder_sha256=self._encoder_sha256)
        scored = self._services.acoustic.score(
            ScoreRequest(
                frames=made.frames, encoder_sha256=made.encoder_sha256, front_end=front_end
            )
        )
        step = cepstra.FRAME_SECONDS if front_end else moonshine.FRAME_SECONDS
        times = start_seconds + step * (np.arange(len(frames))[:, None] + np.array([0.0, 1.0]))
        return Stretch(matrix.unpack(scored.scores), times, scored.model, made)

    def _result(self, stretches: Sequence[Stretch], config: Config) -> Heard:
        """A check hears as a call would, with both passes. Transcripts to train on are the
        first pass's, whose margin over the filler says which to keep."""
        second: SecondPass | None = None

        def answer(first: FirstPass, model: ModelInfo) -> Result:
            nonlocal second
            if not (self._shifts and first.ranked.is_in_doubt):
                return first.ranked.result
            second = second or pipeline.second_opinion(first, config)
            return pipeline.rerank(decoded, model, config, second).result

        pipeline = self._services.pipeline
        first = pipeline.first_pass(stretches, config)
        decoded = first.decoded
        result = answer(first, stretches[0].model)
        if not result.alternatives:
            return Heard()
        best = result.alternatives[0]
        path = min(
            [*decoded.paths, *decoded.free_paths],
            key=lambda each: abs(each.acoustic_score - best.acoustic_score),
            default=decoded.filler,
        )
        phones = sum(word.phone_count for word in path.words)
        is_whole = not any(word.is_filler for word in path.words)
        others = [
            answer(first._replace(ranked=pipeline.rerank(decoded, info, config)), info)
            for info in self._shifted
        ]
        return Heard(
            best.text,
            (path.score - decoded.filler.score) / phones if phones and is_whole else None,
            sum(1 - word.confidence for word in best.words),
            [(r.alternatives[0].confidence, r.status == Result.STATUS_MATCH) for r in others],
        )
