"""Train an acoustic model from manifests. `docs/methods/acoustic-models.md` explains the recipe."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from trunkline.acoustic.head import Head
from trunkline.acoustic.model import AcousticModel, ModelSettings, save_model
from trunkline.acoustic.service import AcousticService
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.language.lexicon.language import Language
from trunkline.runtime.arrays import Floats
from trunkline.runtime.files.model_files import read_tensors
from trunkline.server.services import Services
from trunkline.training.acoustic import calibration, views
from trunkline.training.acoustic.corpus import common_words, read_corpus
from trunkline.training.acoustic.trainer import Recipe, Trainer
from trunkline.training.acoustic.trials import TrialMaker, held_out_clips

_CLIPS, _ROUNDS, _TUNING_TRIALS, _SPOTTING_TRIALS = 4500, 3, 2500, 600
_MIN_TRIALS = 600
_BONUS_SCALES = (0, 0.3, 0.4, 0.5, 0.6, 0.7)


def train_model(
    manifests: Sequence[Path], out: Path, recipe: Recipe, work: Path
) -> calibration.Summary:
    return finish_model(Trainer(read_corpus(manifests), recipe, work), out)


def finish_model(
    trainer: Trainer, out: Path, clips: int = _CLIPS, scales: Sequence[float] = _BONUS_SCALES
) -> calibration.Summary:
    """Train the head, tune and calibrate it, and save the model."""
    tensors = read_tensors(trainer.head())
    with threadpool_limits(1):
        settings, judged = calibrate(trainer, tensors, clips, scales)
    save_model(out, settings, tensors)
    return calibration.summary(trainer.corpus, judged)


def calibrate(
    trainer: Trainer, tensors: Mapping[str, Floats], limit: int, scales: Sequence[float]
) -> tuple[ModelSettings, list[calibration.Judged]]:
    settings = ModelSettings(
        language="en",
        phones=list(PHONES),
        encoder_sha256=views.encoder(trainer.recipe.encoder).sha256,
        phone_bonuses=[0.0] * len(PHONES),
        language_weight=1.0,
        word_bonus=0.0,
        filler_log_prob=-2.0,
        common_words=common_words(trainer.corpus),
        calibration={},
    )
    services = Services(encoder=trainer.recipe.encoder)
    services.put("acoustic", AcousticService(AcousticModel(settings, Head(tensors))))
    rng = np.random.default_rng(0)
    augmenter = trainer.trial_augmenter(rng)
    clips = held_out_clips(trainer.corpus, trainer.audio, trainer.aligned, augmenter, rng, limit)
    runner = calibration.TrialRunner(services.pipeline, services.settings.grammars, clips)
    maker = TrialMaker(trainer.corpus, clips, Language("en", PHONES, uses_cmudict=True))
    trials = list(maker.trials(max(_ROUNDS, _MIN_TRIALS // len(clips))))
    settings = calibration.tune_search(runner, trials[:_TUNING_TRIALS], settings, scales)
    settings = calibration.tune_filler(runner, list(maker.spotting())[:_SPOTTING_TRIALS], settings)
    judged = [runner.judge(trial, settings) for trial in tqdm(trials, "Calibrating", mininterval=5)]
    return dataclasses.replace(
        settings, calibration=calibration.fit_confidence(runner, judged)
    ), judged
