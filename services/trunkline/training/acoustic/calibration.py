"""Tune the search's weights and fit the confidence models, on trials of held-out speakers."""

import dataclasses
import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special
from tqdm import tqdm

from trunkline.acoustic.model import ModelSettings
from trunkline.acoustic.service import with_settings
from trunkline.evaluation import metrics
from trunkline.evaluation.alignment import align, error_count
from trunkline.language.grammar.store import GrammarStore
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import Pipeline
from trunkline.recognition.stretch import Stretch
from trunkline.rerank import confidence
from trunkline.rerank.entries import grammar_entries
from trunkline.rerank.ranking import Candidate, rank
from trunkline.rerank.readings import GrammarReader
from trunkline.runtime.arrays import Doubles
from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline.training.acoustic.corpus import Utterance
from trunkline.training.acoustic.trials import Clip, Trial
from trunkline_client import Grammar
from trunkline_client._requests import config as config_message

Layers = dict[str, list[list[float]]]
_HIDDEN_UNITS = 8
_HIDDEN_DECAY, _OUTPUT_DECAY = 2.0, 0.2


@dataclass(frozen=True)
class Judged:
    trial: Trial
    decoded: DecodeResponse
    candidates: list[Candidate]
    is_right: bool


@dataclass(frozen=True)
class Summary:
    training_recordings: int
    held_out_recordings: int
    in_grammar_trials: int
    right: int


def summary(corpus: Sequence[Utterance], judged: Sequence[Judged]) -> Summary:
    inside = [j.is_right for j in judged if j.trial.in_grammar]
    held_out = sum(utterance.held_out for utterance in corpus)
    return Summary(len(corpus) - held_out, held_out, len(inside), sum(inside))


class TrialRunner:
    """Runs trials through the real services, encoding each clip only once."""

    def __init__(self, pipeline: Pipeline, grammars: GrammarStore, clips: Sequence[Clip]) -> None:
        self.clips = clips
        self._pipeline, self._grammars = pipeline, grammars
        self._stretches = [
            pipeline.score_speech(clip.signal)
            for clip in tqdm(clips, "Encoding trials", mininterval=5)
        ]
        self._configs: dict[Grammar, Config] = {}
        self._settings: ModelSettings | None = None
        self._info = ModelInfo()

    def phone_priors(self) -> list[float]:
        scores = np.concatenate(
            [stretch.scores for stretches in self._stretches for stretch in stretches]
        )
        priors: list[float] = np.exp(scores).mean(axis=0).tolist()
        return priors

    def decode(self, clip: int, grammar: Grammar, settings: ModelSettings) -> DecodeResponse:
        if grammar not in self._configs:
            self._configs[grammar] = self._pipeline.configure(config_message(grammar, {}))
        if settings is not self._settings and self._stretches[clip]:
            described = self._stretches[clip][0].model
            self._settings, self._info = settings, with_settings(described, settings)
        stretches = [Stretch(s.scores, s.times, self._info) for s in self._stretches[clip]]
        return (
            self._pipeline.decode(stretches, self._configs[grammar])
            if stretches
            else DecodeResponse()
        )

    def judge(self, trial: Trial, settings: ModelSettings) -> Judged:
        decoded = self.decode(trial.clip, trial.grammar, settings)
        if not decoded.paths:
            return Judged(trial, decoded, [], False)
        active = self._configs[trial.grammar].grammars
        reader = GrammarReader(active, self._grammars.bind_all(active), datetime.date.min)
        candidates = rank(grammar_entries(decoded.paths, reader, 1))
        if not candidates:
            return Judged(trial, decoded, [], False)
        best = candidates[0].reading
        if trial.slots:
            return Judged(trial, decoded, candidates, best.interpretation == trial.slots)
        said = metrics.words(" ".join(self.clips[trial.clip].words))
        return Judged(trial, decoded, candidates, metrics.words(best.text) == said)

    def word_errors(
        self, clip: int, grammar: Grammar, said: Sequence[str], settings: ModelSettings
    ) -> int:
        paths = self.decode(clip, grammar, settings).paths
        return error_count(
            said, [w.text for w in paths[0].words if not w.is_filler] if paths else []
        )


def tune_search(
    runner: TrialRunner, trials: Sequence[Trial], settings: ModelSettings, scales: Sequence[float]
) -> ModelSettings:
    """A CTC model's weights, one at a time. A scale is the share of the phones' priors to undo."""
    log_priors = np.log(np.array(runner.phone_priors()) + 1e-4)

    def bonuses(scale: float) -> list[float]:
        return [round(value, 3) for value in (-scale * (log_priors[1:] - log_priors[0])).tolist()]

    options = [dataclasses.replace(settings, phone_bonuses=bonuses(s)) for s in scales]
    best = _mildest(runner, trials, options, "Tuning the phone bonuses")
    return tune_word_bonus(runner, trials, best, (0.0, 1.0, -1.0))


def tune_word_bonus(
    runner: TrialRunner, trials: Sequence[Trial], settings: ModelSettings, bonuses: Sequence[float]
) -> ModelSettings:
    options = [dataclasses.replace(settings, word_bonus=bonus) for bonus in bonuses]
    return _mildest(runner, trials, options, "Tuning the word bonus")


def _mildest(
    runner: TrialRunner, trials: Sequence[Trial], options: Sequence[ModelSettings], title: str
) -> ModelSettings:
    """The first whose word errors on in-grammar speech are within a standard error of the fewest.

    A large bonus turns "oh" into "four".
    """
    tasks = [(t.clip, t.grammar, runner.clips[t.clip].words) for t in trials if t.in_grammar]
    counts = [sum(runner.word_errors(*task, o) for task in tasks) for o in tqdm(options, title)]
    enough = min(counts) + min(counts) ** 0.5
    return next(o for o, count in zip(options, counts, strict=True) if count <= enough)


def tune_filler(
    runner: TrialRunner, tasks: Sequence[tuple[int, Grammar, list[str]]], settings: ModelSettings
) -> ModelSettings:
    """The phone loop's cost that spots words with the fewest errors (Facco et al., 4.2)."""
    # Each of the filler's phones counts as a word, and so is given the word bonus.
    options = [
        dataclasses.replace(settings, filler_log_prob=min(-settings.word_bonus - cost, 0))
        for cost in (1.5, 0.5, 1.0, 2.0, 2.5, 3.0)
    ]
    return min(options, key=lambda option: sum(runner.word_errors(*task, option) for task in tasks))


def fit_confidence(runner: TrialRunner, judged: Sequence[Judged]) -> dict[str, Layers]:
    found = [j for j in judged if j.candidates]
    if not found:
        raise InputError("No held-out recording was recognized, so nothing can be calibrated.")
    evidence = [confidence.utterance_evidence(j.candidates[0], j.decoded) for j in found]
    utterance = fit_network(evidence, [j.is_right for j in found])
    sure = confidence.probabilities(
        evidence, *(np.array(utterance[m], np.float32) for m in ("hidden", "output"))
    )
    word_rows, word_rights = [], []
    for j, probability in zip(found, sure.tolist(), strict=True):
        path = j.candidates[0].path
        word_rows += confidence.word_evidence(path, j.candidates, probability)
        pairs = align(runner.clips[j.trial.clip].words, [word.text for word in path.words])
        word_rights += [said == heard for said, heard in pairs if heard is not None]
    return {"utterance": utterance, "word": fit_network(word_rows, word_rights)}


def fit_network(
    evidence: list[list[float]],
    rights: list[bool],
    counts: list[float] | None = None,
    hidden_decay: float = _HIDDEN_DECAY,
) -> Layers:
    """Maximum likelihood with a weak prior on the weights, which matters when trials are few."""
    inputs, targets = np.array(evidence), np.array(rights)
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-2
    rows = np.column_stack([(inputs - mean) / spread, np.ones(len(inputs))])
    shares = np.array(counts or [1.0] * len(rights))
    ceiling = special.expit(inputs[:, 0])

    def layers(weights: Doubles) -> tuple[Doubles, Doubles]:
        cut = _HIDDEN_UNITS + 1
        return weights[cut:].reshape(-1, _HIDDEN_UNITS), weights[:cut]

    decay = np.zeros((rows.shape[1] + 1) * _HIDDEN_UNITS + 1)
    layers(decay)[0][:-1], layers(decay)[1][:-1] = hidden_decay, _OUTPUT_DECAY

    def loss(weights: Doubles) -> tuple[float, Doubles]:
        hidden, output = layers(weights)
        units = np.tanh(rows @ hidden)
        own = special.expit(units @ output[:-1] + output[-1])
        sure = (own * ceiling).clip(1e-12, 1 - 1e-12)
        errors = shares * (1 - own) * np.where(targets, -1, sure / (1 - sure))
        inner = rows.T @ (np.outer(errors, output[:-1]) * (1 - units**2))
        slope = np.concatenate([errors @ units, [errors.sum()], inner.ravel()])
        fit = -np.log(np.where(targets, sure, 1 - sure)) @ shares
        return float(fit + decay @ weights**2), slope + 2 * decay * weights

    start = np.random.default_rng(0).uniform(-0.3, 0.3, len(decay))
    best = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 400})
    hidden, output = layers(best.x)
    weight = hidden[:-1] / spread[:, None]
    first = np.vstack([weight, hidden[-1] - mean @ weight])
    return {"hidden": first.round(5).tolist(), "output": output[:, None].round(5).tolist()}
