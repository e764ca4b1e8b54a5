"""Tune the search and fit the confidence for hidden Markov models, on held-out speakers."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from tqdm import tqdm

from trunkline.acoustic.hmm import Hmms
from trunkline.acoustic.model import AcousticModel, ModelSettings
from trunkline.acoustic.service import AcousticService
from trunkline.audio.signal import Signal
from trunkline.features.cepstra import FRAME_SECONDS, FrontEnd
from trunkline.server.services import Services
from trunkline.training.acoustic import calibration, views
from trunkline.training.acoustic.alignment import AlignedWord
from trunkline.training.acoustic.corpus import Utterance, common_words
from trunkline.training.acoustic.store import Store
from trunkline.training.acoustic.trials import TrialMaker, held_out_clips
from trunkline.training.gmm import baum_welch
from trunkline.training.gmm.trellis import Chains

_CLIPS, _ROUNDS, _TUNING_TRIALS, _SPOTTING_TRIALS = 600, 3, 120, 30
_LIST_SIZES = (300, 2000)
_WORD_BONUSES = (1.0, 2.0, 0.0, -1.0, -2.0)


def calibrate(
    hmms: Hmms, corpus: Sequence[Utterance], audio: Store
) -> tuple[ModelSettings, list[calibration.Judged]]:
    settings = untuned_settings(hmms, corpus)
    services = Services()
    services.put("acoustic", AcousticService(AcousticModel(settings, hmms)))
    rng = np.random.default_rng(0)
    held = [item for item, utterance in enumerate(corpus) if utterance.held_out and utterance.words]
    chains = Chains(hmms.language, hmms.tying)
    aligned = {
        item: words
        for item in rng.permutation(held)[:_CLIPS].tolist()
        if (words := _align(hmms, chains, views.signal_of(audio, item), corpus[item].words))
    }
    augmenter = views.make_augmenter(audio, views.backgrounds(corpus, held_out=True), rng)
    clips = held_out_clips(corpus, audio, aligned, augmenter, rng, _CLIPS)
    runner = calibration.TrialRunner(services.pipeline, services.settings.grammars, clips)
    maker = TrialMaker(corpus, clips, hmms.language, _LIST_SIZES)
    trials = list(maker.trials(_ROUNDS))
    # The word bonus matters only where the count of words is open.
    loops = [trial for trial in trials if trial.kind == "loop"][:_TUNING_TRIALS]
    settings = calibration.tune_word_bonus(runner, loops, settings, _WORD_BONUSES)
    settings = calibration.tune_filler(runner, list(maker.spotting())[:_SPOTTING_TRIALS], settings)
    judged = [runner.judge(trial, settings) for trial in tqdm(trials, "Calibrating", mininterval=5)]
    layers = calibration.fit_confidence(runner, judged)
    return dataclasses.replace(settings, calibration=layers), judged


def untuned_settings(hmms: Hmms, corpus: Sequence[Utterance]) -> ModelSettings:
    return ModelSettings(
        language=hmms.language.tag,
        phones=list(hmms.language.phones),
        encoder_sha256="",
        phone_bonuses=[0.0] * len(hmms.language.phones),
        language_weight=1.0,
        word_bonus=0.0,
        filler_log_prob=-2.0,
        common_words=common_words(corpus),
        calibration={},
    )


def _align(hmms: Hmms, chains: Chains, signal: Signal, words: Sequence[str]) -> list[AlignedWord]:
    """Each word's time, by the likeliest node of each frame. Empty if they do not fit."""
    found = baum_welch.fit(hmms, chains.of(words), FrontEnd(hmms.front_end).frames(signal))
    if found is None:
        return []
    owners = found.chain.words[found.occupancy.argmax(axis=1)]
    spans = [np.flatnonzero(owners == number) * FRAME_SECONDS for number in range(len(words))]
    if not all(map(len, spans)):
        return []
    return [
        AlignedWord(word, [], float(span[0]), float(span[-1]) + FRAME_SECONDS)
        for word, span in zip(words, spans, strict=True)
    ]
