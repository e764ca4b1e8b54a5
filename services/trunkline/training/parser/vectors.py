"""Learns what the sentence vectors of labelled sentences say of their intents."""

import itertools
import random
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import scipy.optimize
import scipy.special

from trunkline.language.understanding.intents.pooling import Kind
from trunkline.language.understanding.intents.vectors import IntentVectors, Learned
from trunkline.language.understanding.intents.wording import has_negation, request_text, topic_stems
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import OUT_OF_SCOPE, Sentence
from trunkline.language.understanding.shallow.lexicon import Lexicon, key_of
from trunkline.language.understanding.word_classes import UNKNOWN
from trunkline.runtime.arrays import Doubles, Floats
from trunkline.training.examples.common import off_topic_sentences
from trunkline.training.examples.precedence import yielding

Kinds = Mapping[str, tuple[Kind, Kind]]
"""Of the intents that are not requests: in a sentence with no value, and in one with a value."""

_MOST_ENCODED = 8000
_MOST_KEPT = 3000
_ALWAYS_KEPT = 20
"""For each intent, however many intents there are."""
_VARIANCE = 200.0
"""Of the regression's prior, when each class's examples together weigh 1."""
_ITERATIONS = 40


def train_vectors(
    sentences: Sequence[Sentence],
    intents: Sequence[str],
    kinds: Kinds,
    lexicon: Lexicon,
    encoder: SentenceEncoder,
) -> IntentVectors:
    """`intents` are those in scope. If no sentence is out of scope, built-in ones stand in."""
    classes: dict[str, list[Sentence]] = {intent: [] for intent in intents}
    others: list[Sentence] = []
    for sentence in sentences:
        (others if sentence.intent in OUT_OF_SCOPE else classes[sentence.intent]).append(sentence)
    own = list(classes.values())
    texts = _limited([_texts(each) for each in (*own, others)], _MOST_ENCODED)
    if not others:
        seen = [Sentence(tuple(text.split()), "") for each in texts for text in each]
        texts[-1] = _texts(yielding(off_topic_sentences(), seen, encoder)) or [""]
    vectors = [encoder.encode(each) for each in texts]
    counts = [len(each) for each in _limited(texts, _MOST_KEPT)]
    kept = np.concatenate([each[:count] for each, count in zip(vectors, counts, strict=True)])
    stems = sorted(
        {
            (key_of(stem), number)
            for number, each in enumerate(own)
            for sentence in each
            for stem in topic_stems(sentence.words, lexicon)[0]
            if stem != UNKNOWN
        }
    )
    learned = Learned(
        examples=np.rint(kept * 127 / np.abs(kept).max(axis=1, keepdims=True)).astype(np.int8),
        counts=np.array(counts, np.int32),
        regression=_regression(vectors),
        wordings=np.array([len({s.wording for s in each}) for each in own], np.int32),
        negated=np.array(list(map(_negated_share, own)), np.float32),
        kinds=np.array([kinds.get(i, (Kind.REQUEST,) * 2) for i in intents], np.int32).T.copy(),
        stems=np.array([stem for stem, _ in stems], np.uint32),
        stem_intents=np.array([number for _, number in stems], np.int32),
    )
    return IntentVectors(learned, encoder)


def _negated_share(sentences: Sequence[Sentence]) -> float:
    wordings = {sentence.wording for sentence in sentences}
    return (sum(map(has_negation, wordings)) + 0.5) / (len(wordings) + 2)


def _texts(sentences: Iterable[Sentence]) -> list[str]:
    """Any start of them is a fair sample: by turns the shortest, which are said most, and any."""
    texts = sorted({request_text(sentence.words) for sentence in sentences})
    random.Random(0).shuffle(texts)
    return list(dict.fromkeys(itertools.chain(*zip(sorted(texts, key=len), texts, strict=True))))


def _limited(classes: Sequence[list[str]], total: int) -> list[list[str]]:
    """The largest classes are cut to one size, at which all of them fit in `total`."""
    sizes = sorted(map(len, classes))
    most = max((total - sum(sizes[:n])) // (len(sizes) - n) for n in range(len(sizes)))
    return [each[: max(most, _ALWAYS_KEPT)] for each in classes]


def _regression(classes: Sequence[Floats]) -> Floats:
    """Multinomial logistic regression, in which every class weighs the same."""
    vectors, counts = np.concatenate(classes), [len(each) for each in classes]
    truth = np.repeat(np.eye(len(classes), dtype=np.float32), counts, axis=0)
    shares = np.repeat(1 / np.array(counts, np.float32), counts)[:, None]

    def loss(flat: Doubles) -> tuple[float, Doubles]:
        weights = flat.reshape(-1, len(classes)).astype(np.float32)
        logs = scipy.special.log_softmax(vectors @ weights, axis=1)
        value = (weights * weights).sum() / (2 * _VARIANCE) - (shares * truth * logs).sum()
        gradient = vectors.T @ (shares * (np.exp(logs) - truth)) + weights / _VARIANCE
        return float(value), gradient.ravel().astype(np.float64)

    start = np.zeros(vectors.shape[1] * len(classes))
    fitted = scipy.optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}
    )
    return fitted.x.reshape(-1, len(classes)).astype(np.float32)
