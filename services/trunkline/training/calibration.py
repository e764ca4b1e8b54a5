"""Tune the search's weights and fit the confidence models, on trials of held-out speakers."""

import dataclasses
import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from tqdm import tqdm

from trunkline.acoustic.model import ModelSettings
from trunkline.acoustic.service import model_info
from trunkline.evaluation import metrics
from trunkline.evaluation.alignment import align, error_count
from trunkline.gateway.config import Config
from trunkline.gateway.pipeline import Pipeline, Stretch
from trunkline.rerank import confidence
from trunkline.rerank.entries import grammar_entries
from trunkline.rerank.ranking import Candidate, rank
from trunkline.rerank.readings import Reader
from trunkline.rpc.grammars import GrammarStore
from trunkline.rpc.proto.common_pb2 import ModelInfo
from trunkline.rpc.proto.lm_pb2 import DecodeResponse
from trunkline.training.trials import Clip, Trial
from trunkline_client import Grammar
from trunkline_client._requests import config as config_message

Layers = dict[str, list[list[float]]]
_HIDDEN_UNITS = 8


@dataclass(frozen=True)
class Judged:
    trial: Trial
    decoded: DecodeResponse
    candidates: list[Candidate]
    is_right: bool


class Bench:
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
        if settings is not self._settings:
            self._settings, self._info = settings, model_info(settings)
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
        reader = Reader(active, self._grammars.bind_all(active), datetime.date.min)
        candidates = rank(grammar_entries(decoded.paths, reader, 1))
        if not candidates:
            return Judged(trial, decoded, [], False)
        best = candidates[0].reading
        if trial.slots:
            return Judged(trial, decoded, candidates, best.interpretation == trial.slots)
        said = list(self.clips[trial.clip].words)
        return Judged(trial, decoded, candidates, metrics.words(best.text) == said)

    def word_errors(
        self, clip: int, grammar: Grammar, said: Sequence[str], settings: ModelSettings
    ) -> int:
        paths = self.decode(clip, grammar, settings).paths
        return error_count(
            said, [w.text for w in paths[0].words if not w.is_filler] if paths else []
        )


def tune_search(bench: Bench, trials: Sequence[Trial], settings: ModelSettings) -> ModelSettings:
    """One weight at a time, for the fewest word errors on in-grammar speech."""
    inside = [trial for trial in trials if trial.in_grammar]
    log_priors = np.log(np.array(bench.phone_priors()) + 1e-4)

    def errors(option: ModelSettings) -> int:
        return sum(
            bench.word_errors(t.clip, t.grammar, bench.clips[t.clip].words, option) for t in inside
        )

    def mildest(options: list[ModelSettings], title: str) -> ModelSettings:
        """The first within a standard error of the best: a large bonus turns "oh" into "four"."""
        counts = [errors(option) for option in tqdm(options, title)]
        enough = min(counts) + min(counts) ** 0.5
        return next(o for o, count in zip(options, counts, strict=True) if count <= enough)

    def bonuses(scale: float) -> list[float]:
        return [round(value, 3) for value in (-scale * (log_priors[1:] - log_priors[0])).tolist()]

    options = [
        dataclasses.replace(settings, phone_bonuses=bonuses(s))
        for s in (0, 0.3, 0.4, 0.5, 0.6, 0.7)
    ]
    best = mildest(options, "Tuning the phone bonuses")
    options = [dataclasses.replace(best, word_bonus=bonus) for bonus in (0.0, 1.0, -1.0)]
    return mildest(options, "Tuning the word bonus")


def tune_filler(
    bench: Bench, tasks: Sequence[tuple[int, Grammar, list[str]]], settings: ModelSettings
) -> ModelSettings:
    """The phone loop's cost that spots words with the fewest errors (Facco et al., 4.2)."""
    # Each of the filler's phones counts as a word, and so is given the word bonus.
    options = [
        dataclasses.replace(settings, filler_log_prob=min(-settings.word_bonus - cost, 0))
        for cost in (1.5, 0.5, 1.0, 2.0, 2.5, 3.0)
    ]
    return min(options, key=lambda option: sum(bench.word_errors(*task, option) for task in tasks))


def fit_confidence(bench: Bench, judged: Sequence[Judged]) -> dict[str, Layers]:
    found = [j for j in judged if j.candidates]
    evidence = [confidence.utterance_evidence(j.candidates[0], j.decoded) for j in found]
    utterance = _fit(evidence, [j.is_right for j in found])
    sure = confidence.probabilities(
        evidence, *(np.array(utterance[m], np.float32) for m in ("hidden", "output"))
    )
    word_rows, word_rights = [], []
    for j, probability in zip(found, sure.tolist(), strict=True):
        path = j.candidates[0].path
        word_rows += confidence.word_evidence(path, j.candidates, probability)
        pairs = align(bench.clips[j.trial.clip].words, [word.text for word in path.words])
        word_rights += [said == heard for said, heard in pairs if heard is not None]
    return {"utterance": utterance, "word": _fit(word_rows, word_rights)}


def _fit(evidence: list[list[float]], rights: list[bool]) -> Layers:
    """Maximum likelihood with a weak prior on the weights, which matters when trials are few."""
    torch.manual_seed(0)
    inputs, targets = (
        torch.tensor(evidence, dtype=torch.float64),
        torch.tensor(rights, dtype=torch.float64),
    )
    mean, spread = inputs.mean(0), inputs.std(0) + 1e-2
    hidden, output = (
        torch.nn.Linear(len(mean), _HIDDEN_UNITS).double(),
        torch.nn.Linear(_HIDDEN_UNITS, 1).double(),
    )
    parameters = [*hidden.parameters(), *output.parameters()]
    optimizer = torch.optim.LBFGS(parameters, max_iter=400, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        logits = output(hidden((inputs - mean) / spread).tanh())[:, 0]
        predicted = logits.sigmoid() * inputs[:, 0].sigmoid()
        fit = torch.nn.functional.binary_cross_entropy(predicted, targets, reduction="sum")
        total = (
            fit + 2.0 * hidden.weight.square().sum() + 0.2 * output.weight.square().sum()
        ) / len(targets)
        optimizer.zero_grad()
        torch.autograd.backward(total)
        return total

    optimizer.step(loss)  # type: ignore[no-untyped-call]
    with torch.no_grad():
        weight = hidden.weight / spread
        first = torch.cat([weight.T, (hidden.bias - weight @ mean)[None]])
        second = torch.cat([output.weight.T, output.bias[None]])
    return {"hidden": first.round(decimals=5).tolist(), "output": second.round(decimals=5).tolist()}
