"""Travel word error as each method of Erdogan, and of Luo and Franz, is added to a word trigram.

Usage: python -m benchmarks.language_models [test | tuning]
"""

import dataclasses
import sys
import time
from collections.abc import Sequence

import numpy as np

from benchmarks import common
from benchmarks.tasks import travel_speech
from recipes import travel_corpus
from trunkline.application.catalog import Catalog
from trunkline.application.definition import MODEL_FOLDER, Application
from trunkline.audio.files import read_audio_file
from trunkline.evaluation.alignment import align
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.features_pb2 import ExtractRequest
from trunkline.server.services import Services
from trunkline.training.language.recipe import Methods, train_language_model
from trunkline_client._proto.config_pb2 import RecognitionConfig

STEPS = {
    "classes": "+ classes",
    "weights": "+ weights within classes",
    "compounds": "+ compound tokens",
    "states": "+ dialog states",
    "grammars": "+ embedded grammars",
    "numbers": "+ number tokens",
}


def trained(methods: Methods) -> Application:
    """On the corpora as they are, with their own few cities."""
    travel = Catalog().get("travel")
    files = train_language_model(travel, travel_corpus.training_sentences(), methods).files()
    own = {f"{MODEL_FOLDER}/{name}": data for name, data in files.items()}
    return dataclasses.replace(travel, bundle=Bundle("travel", {**travel.bundle.files, **own}))


def word_errors(
    application: Application, recordings: Sequence[travel_speech.Recording]
) -> tuple[np.ndarray, float]:
    """For each recording: errors, words, place errors and places. Then the lm service's CPU."""
    pipeline, counts, seconds = Services().pipeline, [], 0.0
    config = pipeline.configure(RecognitionConfig(application="travel"))
    config = dataclasses.replace(config, application=application)
    pipeline.decode(recordings[0].scores(), config)
    for recording in recordings:
        sentence, scores, began = recording.sentence, recording.scores(), time.process_time()
        decoded = pipeline.decode(scores, dataclasses.replace(config, state=sentence.state))
        seconds += time.process_time() - began
        heard = [w.text for path in decoded.free_paths[:1] for w in path.words if not w.is_filler]
        places = [
            f" {' '.join(sentence.words[start:end])} " not in f" {' '.join(heard)} "
            for label, start, end in sentence.spans
            if label in ("origin", "destination")
        ]
        errors = sum(said != got for said, got in align(list(sentence.words), heard))
        counts.append([errors, len(sentence.words), sum(places), len(places)])
    return np.array(counts), seconds


def encoder_seconds(recordings: Sequence[travel_speech.Recording]) -> float:
    features, seconds = Services().features, 0.0
    for recording in recordings:
        signal = read_audio_file(recording.path)
        samples, began = matrix.pack(signal.samples[:, None]), time.process_time()
        features.extract(ExtractRequest(samples=samples, sample_rate_hz=signal.rate_hz))
        seconds += time.process_time() - began
    return seconds


def main(name: str = "test") -> None:
    recordings = travel_speech.recordings(name)
    encoder, rows = encoder_seconds(recordings), []
    draws = np.random.default_rng(0).integers(len(recordings), size=(1000, len(recordings)))

    def measure(title: str, application: Application) -> None:
        counts, seconds = word_errors(application, recordings)
        errors, words, missed, places = counts.sum(axis=0)
        resampled = counts[draws].sum(axis=1)
        low, high = np.percentile(resampled[:, 0] / resampled[:, 1], [2.5, 97.5])
        rows.append([
            title, f"{errors / words:.1%} ({errors} of {words:,})", f"{low:.1%} to {high:.1%}",
            f"{missed / places:.1%} of {places}", f"{seconds / encoder:.2f}",
        ])  # fmt: skip

    methods = Methods(**dict.fromkeys(STEPS, False))
    measure("Word trigram", trained(methods))
    for step, title in STEPS.items():
        methods = dataclasses.replace(methods, **{step: True})
        measure(title, trained(methods))
    measure("The shipped model", Catalog().get("travel"))
    header = ["Model", "Word error", "95% interval", "Places missed", "Search CPU / encoder CPU"]
    common.print_table(header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
