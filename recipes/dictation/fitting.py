"""The choice's weights, for the fewest word errors; then the regressions that judge it."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from recipes.dictation.cases import Case
from recipes.dictation.words import compared_words, right_words
from trunkline.evaluation.alignment import error_count
from trunkline.rerank.dictation import choice, evidence
from trunkline.rerank.dictation.weights import Judges, Weights
from trunkline.runtime.rpc.proto.rerank_pb2 import ChooseTextRequest

_DECAY, _CHOICE_DECAY, _NEVER = 0.3, 0.5, -1e9
_SHARES = {"confirmed": 1.0, "unconfirmed": 0.25, "read": 1.0}
"""An unconfirmed transcript is itself often wrong."""
_NOISE_SHARE = 3.0

Rows = list[tuple[list[float], bool, float]]
"""Evidence, the truth, and its share."""


def without_hints(case: Case) -> Case:
    request = ChooseTextRequest(searched=case.request.searched, sources=case.request.sources)
    request.paths.extend(p for p in case.request.paths if not any(w.is_hint for w in p.words))
    return case._replace(request=request)


def without_decoder(case: Case) -> Case:
    """Its texts are blanked, so that the paths' sources keep their places."""
    request = ChooseTextRequest(searched=case.request.searched, hint_count=case.request.hint_count)
    for source in case.request.sources:
        request.sources.add(text=source.text * source.is_searched, is_searched=source.is_searched)
    request.paths.extend(p for p in case.request.paths if request.sources[p.source].is_searched)
    return case._replace(request=request)


def fit(hinted: Sequence[Case]) -> Weights:
    plain = [without_hints(case) for case in hinted]
    weights = _choice([case for case in (*plain, *hinted) if case.kind in _SHARES])
    sounds = [
        (evidence.sound_evidence(case.request.searched), *_is_speech(case))
        for case in plain
        if case.request.searched.phone_count
    ]
    both = [*plain, *hinted[::2]]
    alone = _judges([without_decoder(case) for case in both], weights, is_alone=True)
    return Weights(weights, _regression(sounds), _judges(both, weights, is_alone=False), alone)


def _is_speech(case: Case) -> tuple[bool, float]:
    return (False, _NOISE_SHARE) if case.kind == "noise" else (True, _SHARES.get(case.kind, 1.0))


def _choice(cases: Sequence[Case]) -> list[float]:
    """For the fewest expected errors, with the chosen text drawn by its probability."""
    lists = [(case, texts) for case in cases if len(texts := evidence.texts_of(case.request)) > 1]
    width = max(len(texts) for _, texts in lists)
    rows = np.zeros((len(lists), width, len(evidence.choice_evidence(lists[0][1][0]))))
    errors = np.full((len(lists), width), np.inf)
    for number, (case, texts) in enumerate(lists):
        said = compared_words(case.text)
        rows[number, : len(texts)] = [evidence.choice_evidence(text) for text in texts]
        errors[number, : len(texts)] = [error_count(said, compared_words(t.written)) for t in texts]
    absent = np.where(np.isinf(errors), _NEVER, 0)
    extra = np.where(np.isinf(errors), 0, errors - errors.min(axis=1, keepdims=True))
    rows, shares = rows - rows[:, :1], np.array([_SHARES[case.kind] for case, _ in lists])

    def loss(weights: np.ndarray) -> float:
        expected = (special.softmax(rows @ weights + absent, axis=1) * extra).sum(axis=1)
        return expected @ shares + _CHOICE_DECAY * weights @ weights

    return optimize.minimize(loss, np.zeros(rows.shape[2])).x.round(4).tolist()


def _judges(cases: Sequence[Case], weights: list[float], is_alone: bool) -> Judges:
    speech: Rows = []
    whole: Rows = []
    words: Rows = []
    for case in cases:
        texts, searched = evidence.texts_of(case.request), case.request.searched
        if not texts or choice.is_alone(texts) != is_alone or case.kind == "foreign":
            continue
        plain = choice.best_without_hints(texts, weights)
        speech.append((evidence.speech_evidence(plain, case.request), *_is_speech(case)))
        if case.kind in _SHARES:
            rivals, said = choice.ranked(texts, weights), compared_words(case.text)
            (best, probability), share = rivals[0], _SHARES[case.kind]
            is_right = compared_words(best.written) == said
            whole.append((evidence.text_evidence(best, probability, searched), is_right, share))
            rows = evidence.word_evidence(best, rivals, searched)
            rights = right_words([each.word.text for each in best.path.words], said)
            words += [(row, right, share) for row, right in zip(rows, rights, strict=True)]
    return Judges(*map(_regression, (speech, whole, words)))


def _regression(rows: Rows) -> list[float]:
    inputs, truths, shares = (np.array(column, float) for column in zip(*rows, strict=True))

    def loss(weights: np.ndarray) -> float:
        odds = inputs @ weights
        return (np.logaddexp(0, odds) - truths * odds) @ shares + _DECAY * weights[1:] @ weights[1:]

    return optimize.minimize(loss, np.zeros(inputs.shape[1])).x.round(4).tolist()
