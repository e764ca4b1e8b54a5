"""The pooling weights of greatest likelihood, with those of the kinds of intent tied together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize

from recipes.intents.tasks import Task
from trunkline.language.grammar.problems import Problems
from trunkline.language.understanding.intents.pooling import Evidence, Kind, Weights, factors
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import OTHER
from trunkline.language.understanding.shallow.features import Observation
from trunkline.language.understanding.shallow.parser import fluent_places
from trunkline.runtime.arrays import Doubles, Positions
from trunkline.training.examples.reading import with_built_in
from trunkline.training.parser.application import train_parser

GROUP_WEIGHTS = {
    "services": 1.3,
    "answers": 0.7,
    "clinc150": 2.5,
    "dstc11": 0.7,
    "samples": 0.7,
    "samples' answers": 0.2,
}
_SHARED_PENALTY, _KIND_PENALTY = 3e-4, 5e-3
_MISLABELLED = 1e-3


class Trials(NamedTuple):
    group: str
    evidence: Doubles
    kinds: Positions
    trust_in_words: float
    truth: Positions
    """The right intent's number, or -1 for out of scope."""


def run(task: Task, encoder: SentenceEncoder) -> Iterator[Trials]:
    sentences = with_built_in(task.application, task.own, Problems(), encoder)
    parser = train_parser(task.application, sentences, encoder, with_slots=False)
    assert parser.vectors
    numbers = {name: n for n, name in enumerate(i for i in parser.intents if i != OTHER)}
    for group, tried in task.trials.items():
        said = [[s.words[at] for at in fluent_places(s.words)] for s in tried]
        seen = [Observation(w, s.state, parser.lexicon) for w, s in zip(said, tried, strict=True)]
        evidence, kinds = parser.vectors.evidence(said, parser.word_scores(seen), parser.lexicon)
        truth = np.array([numbers.get(sentence.intent, -1) for sentence in tried])
        yield Trials(group, evidence, kinds, parser.vectors.trust_in_words, truth)


def fit(every: Sequence[Trials]) -> Weights:
    sizes: Counter[str] = Counter()
    for trials in every:
        sizes[trials.group] += len(trials.truth)
    rows = np.concatenate([t.evidence.reshape(-1, len(Evidence._fields)) for t in every])
    # Standardised evidence lets one penalty serve all. The first is the bias, and stays.
    mean, spread = rows.mean(axis=0), rows.std(axis=0)
    mean[0], spread[0] = 0, 1
    standard = [t._replace(evidence=(t.evidence - mean) / spread) for t in every]
    shape = len(Weights._fields), 1 + len(Kind), len(Evidence._fields)
    penalties = np.full(shape, _KIND_PENALTY)
    penalties[:, 0] = penalties[..., 0] = _SHARED_PENALTY

    # An intent's size would give away which of these applications it is from, and not its share.
    is_free = np.ones(shape, bool)
    is_free[0, :, [Evidence._fields.index(name) for name in ("size", "trusted_over_other")]] = False

    def loss(flat: Doubles) -> tuple[float, Doubles]:
        parts = flat.reshape(shape)
        value, gradient = (penalties * parts**2).sum(), 2 * penalties * parts
        for trials in standard:
            own, by_kind = _loss(trials, Weights(*(parts[:, :1] + parts[:, 1:])))
            weight = GROUP_WEIGHTS[trials.group] / sizes[trials.group]
            value += weight * own
            gradient[:, 0] += weight * by_kind.sum(axis=1)
            gradient[:, 1:] += weight * by_kind
        return float(value), (gradient * is_free).ravel()

    start = np.zeros(shape).ravel()
    parts = scipy.optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 200}
    ).x.reshape(shape)
    weights = (parts[:, :1] + parts[:, 1:]) / spread
    weights[..., 0] -= weights @ mean
    return Weights(*weights)


def _loss(trials: Trials, weights: Weights) -> tuple[float, Doubles]:
    """Minus the log likelihood, and its gradient: [part, kind, evidence]."""
    share, scope = factors(trials.evidence, trials.kinds, weights)
    is_other = trials.truth[:, None] < 0
    is_right = trials.truth[:, None] == np.arange(share.shape[1])
    terms = share * np.where(is_other, 1 - scope, is_right * scope)
    likelihood = terms.sum(axis=1, keepdims=True)
    by_score = terms - share * likelihood
    by_log_odds = terms * np.where(is_other, -scope, 1 - scope)
    slopes = -np.stack([by_score, by_log_odds]) / (likelihood + _MISLABELLED)
    rows = trials.evidence.reshape(-1, trials.evidence.shape[-1])
    of_kind = trials.kinds.ravel() == np.arange(len(Kind))[:, None]
    gradient = (slopes.reshape(2, 1, -1) * of_kind) @ rows
    return -float(np.log(likelihood + _MISLABELLED).sum()), gradient
