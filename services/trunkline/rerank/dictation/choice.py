"""From a window's aligned texts to a result."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from trunkline.rerank.dictation import evidence
from trunkline.rerank.dictation.evidence import Text, letters
from trunkline.rerank.dictation.weights import Weights
from trunkline.runtime.rpc.proto.rerank_pb2 import ChooseTextRequest, ChooseTextResponse

_SPEECH_ABOVE, _HINTS_ABOVE = 0.5, 0.97
_UNALIGNED_SPEECH_ABOVE = 0.3
"""Whisper has made its own check by then."""


def choose_text(request: ChooseTextRequest, weights: Weights) -> ChooseTextResponse:
    sounds = probability(weights.sound, evidence.sound_evidence(request.searched))
    response = ChooseTextResponse(sounds_like_speech=sounds > _UNALIGNED_SPEECH_ABOVE)
    if not (texts := evidence.texts_of(request)):
        return response
    judges = weights.alone if is_alone(texts) else weights.with_decoder
    plain = best_without_hints(texts, weights.choice)
    speech = probability(judges.speech, evidence.speech_evidence(plain, request))
    if speech < _SPEECH_ABOVE:
        return response
    allowed = [text for text in texts if speech > _HINTS_ABOVE or not text.hints]
    rivals = ranked(allowed, weights.choice)
    best, best_share = rivals[0]
    row = evidence.text_evidence(best, best_share, request.searched)
    sure = speech * probability(judges.text, row)
    scale = min(sure / best_share, (1 - sure) / max(1 - best_share, 1e-12))
    for text, share in rivals[: max(request.n_best, 1)]:
        hypothesis = response.alternatives.add(
            text=text.written,
            confidence=round(sure if text is best else share * scale, 6),
            acoustic_score=text.path.acoustic_score,
            language_score=text.log_prob,
        )
        rows = evidence.word_evidence(text, rivals, request.searched)
        for each, row in zip(text.path.words, rows, strict=True):
            own = max(round(probability(judges.word, row), 6), hypothesis.confidence)
            timed = hypothesis.words.add(text=each.word.text, confidence=own)
            timed.start.FromMilliseconds(round(each.word.start_seconds * 1000))
            timed.end.FromMilliseconds(round(each.word.end_seconds * 1000))
    return response


def is_alone(texts: Sequence[Text]) -> bool:
    return all(text.is_searched for text in texts)


def best_without_hints(texts: Sequence[Text], weights: Sequence[float]) -> Text:
    return ranked([text for text in texts if not text.hints], weights)[0][0]


def ranked(texts: Sequence[Text], weights: Sequence[float]) -> list[tuple[Text, float]]:
    """With their probabilities, best first. Of those that are said alike only one is kept."""
    scores = np.array([evidence.choice_evidence(text) for text in texts]) @ weights
    alike = defaultdict(list)
    for at in np.argsort(-scores, kind="stable").tolist():
        alike[letters(texts[at].path.spoken)].append(at)
    odds = np.exp(scores[[group[0] for group in alike.values()]] - scores.max())
    kept = (max((texts[at] for at in group), key=_preference) for group in alike.values())
    return list(zip(kept, (odds / odds.sum()).tolist(), strict=True))


def _preference(text: Text) -> tuple[int, bool]:
    """For a hint's own spelling, and then for numerals."""
    return text.hints, any(map(str.isdigit, text.written))


def probability(weights: Sequence[float], row: Sequence[float]) -> float:
    return (1 + math.tanh(float(np.dot(weights, row)) / 2)) / 2
