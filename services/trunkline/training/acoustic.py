"""Train an acoustic model from manifests. `docs/acoustic-model.md` explains the recipe."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from trunkline.acoustic.model import AcousticModel, ModelSettings, save_model
from trunkline.acoustic.service import AcousticService
from trunkline.arrays import Floats
from trunkline.assembly import Services
from trunkline.errors import InputError
from trunkline.evaluation import metrics
from trunkline.lexicon.dictionary import PHONES
from trunkline.model_files import read_tensors
from trunkline.training import calibration, views
from trunkline.training.corpus import read_corpus
from trunkline.training.trainer import Recipe, Trainer
from trunkline.training.trials import TrialMaker, held_out_clips

_CLIPS, _ROUNDS, _TUNING_TRIALS, _SPOTTING_TRIALS = 4500, 3, 2500, 600
_MIN_TRIALS = 600
_COMMON_WORDS = 1000


@dataclass(frozen=True)
class Summary:
    training_recordings: int
    held_out_recordings: int
    in_grammar_trials: int
    right: int


def train_model(manifests: Sequence[Path], out: Path, recipe: Recipe, work: Path) -> Summary:
    corpus = read_corpus(manifests)
    trainer = Trainer(corpus, recipe, work)
    tensors = read_tensors(trainer.head())
    with threadpool_limits(1):
        settings, judged = calibrate(trainer, tensors)
    save_model(out, settings, tensors)
    inside = [j.is_right for j in judged if j.trial.in_grammar]
    held_out = sum(utterance.held_out for utterance in corpus)
    return Summary(len(corpus) - held_out, held_out, len(inside), sum(inside))


def calibrate(
    trainer: Trainer, tensors: Mapping[str, Floats]
) -> tuple[ModelSettings, list[calibration.Judged]]:
    settings = ModelSettings(
        language="en",
        phones=list(PHONES),
        encoder_sha256=views.encoder(trainer.recipe.encoder).sha256,
        phone_bonuses=[0.0] * len(PHONES),
        language_weight=1.0,
        word_bonus=0.0,
        filler_log_prob=-2.0,
        common_words=_common_words(trainer),
        calibration={},
    )
    services = Services(encoder=trainer.recipe.encoder)
    services.acoustic = AcousticService(AcousticModel(settings, tensors))
    clips = held_out_clips(trainer, _CLIPS)
    if not any(clip.words for clip in clips):
        raise InputError("No held-out recording fits its transcript, so nothing can be calibrated.")
    bench = calibration.Bench(services.gateway.pipeline, services.grammars, clips)
    maker = TrialMaker(trainer, clips)
    trials = list(maker.trials(max(_ROUNDS, _MIN_TRIALS // len(clips))))
    settings = calibration.tune_search(bench, trials[:_TUNING_TRIALS], settings)
    settings = calibration.tune_filler(bench, list(maker.spotting())[:_SPOTTING_TRIALS], settings)
    judged = [bench.judge(trial, settings) for trial in tqdm(trials, "Calibrating", mininterval=5)]
    return dataclasses.replace(
        settings, calibration=calibration.fit_confidence(bench, judged)
    ), judged


def _common_words(trainer: Trainer) -> dict[str, float]:
    """Each recording counts the same, so the words of short answers weigh the most."""
    counts: defaultdict[str, float] = defaultdict(float)
    for utterance in trainer.corpus:
        for word in () if utterance.held_out else metrics.words(" ".join(utterance.words)):
            counts[word] += word.isalpha() / len(utterance.words)
    total = sum(counts.values())
    ranked = sorted(filter(counts.get, counts), key=lambda word: -counts[word])[:_COMMON_WORDS]
    return {word: round(math.log(counts[word] / total), 1) for word in ranked}
