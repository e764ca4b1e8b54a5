"""Learns what the sentence vectors of labelled sentences say of their intents."""

import itertools
import random
from collections.abc import Mapping, Sequence, Sized

import numpy as np
import scipy.optimize
import scipy.special

from trunkline.language.understanding.intents.pooling import Kind
from trunkline.language.understanding.intents.vectors import IntentVectors, Learned
from trunkline.language.understanding.intents.verbatim import verbatim_intents
from trunkline.language.understanding.intents.wording import has_negation, request_text, topic_stems
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import OUT_OF_SCOPE, Sentence
from trunkline.language.understanding.shallow.lexicon import Lexicon, key_of
from trunkline.language.understanding.word_classes import UNKNOWN
from trunkline.runtime.arrays import Doubles, Floats
from trunkline.training.examples.common import off_topic_sentences
from trunkline.training.examples.precedence import SAME_SUBJECT

Kinds = Mapping[str, tuple[Kind, Kind]]
"""Of the intents that are not requests: in a sentence with no value, and in one with a value."""

_MOST_ENCODED, _MOST_OF_A_CLASS = 8000, 800
_MOST_KEPT = 3000
_ENOUGH_OTHERS = 50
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
    """`intents` are those in scope. If few sentences are out of scope, built-in ones are added."""
    classes: dict[str, list[Sentence]] = {intent: [] for intent in intents}
    others: list[Sentence] = []
    for sentence in sentences:
        (others if sentence.intent in OUT_OF_SCOPE else classes[sentence.intent]).append(sentence)
    own = list(classes.values())
    texts = [_texts(each) for each in (*own, others)]
    most = min(_most_of_each(texts, _MOST_ENCODED), _MOST_OF_A_CLASS)
    vectors = [encoder.encode(each[:most]) for each in texts]
    if len(texts[-1]) < _ENOUGH_OTHERS:
        vectors[-1] = np.concatenate([vectors[-1], _strays(np.concatenate(vectors[:-1]), encoder)])
    most = _most_of_each(vectors, _MOST_KEPT)
    counts = [min(len(each), most) for each in vectors]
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
    wordings = [{sentence.wording for sentence in each} for each in own]
    numbers = {intent: number for number, intent in enumerate(intents)}
    verbatim = verbatim_intents(sentences, lexicon)
    learned = Learned(
        examples=np.rint(kept * 127 / np.abs(kept).max(axis=1, keepdims=True)).astype(np.int8),
        counts=np.array(counts, np.int32),
        regression=_regression(vectors),
        wordings=np.array(list(map(len, wordings)), np.int32),
        negated=np.array(
            [(sum(map(has_negation, each)) + 0.5) / (len(each) + 2) for each in wordings],
            np.float32,
        ),
        lengths=np.array([sum(map(len, each)) / len(each) for each in wordings], np.float32),
        kinds=np.array([kinds.get(i, (Kind.REQUEST,) * 2) for i in intents], np.int32).T.copy(),
        stems=np.array([stem for stem, _ in stems], np.uint32),
        stem_intents=np.array([number for _, number in stems], np.int32),
        sentences=np.array(list(verbatim), np.uint32),
        sentence_classes=np.array(
            [numbers.get(i, len(intents)) for i in verbatim.values()], np.int32
        ),
    )
    return IntentVectors(learned, encoder)


def _strays(own: Floats, encoder: SentenceEncoder) -> Floats:
    """The built-in off-topic sentences that are far from `own`; the furthest in any case."""
    strays = encoder.encode(_texts(off_topic_sentences()))
    cosines = (strays @ own.T).max(axis=1)
    far: Floats = strays[cosines <= max(SAME_SUBJECT, cosines.min())]
    return far


def _texts(sentences: Sequence[Sentence]) -> list[str]:
    """Any start of them is a fair sample.

    By turns come the shortest, which are said most; those that bring a new word, in the order
    given, which puts an author's own before a corpus's; and any.
    """
    texts = sorted({request_text(sentence.words) for sentence in sentences})
    random.Random(0).shuffle(texts)
    firsts = {word: sentence for sentence in reversed(sentences) for word in sentence.wording}
    bringers = set(firsts.values())
    novel = [request_text(sentence.words) for sentence in sentences if sentence in bringers]
    turns = itertools.zip_longest(sorted(texts, key=len), dict.fromkeys(novel), texts)
    return [text for text in dict.fromkeys(itertools.chain(*turns)) if text is not None]


def _most_of_each(classes: Sequence[Sized], total: int) -> int:
    """The size to which the largest classes are cut, so that all of them fit in `total`."""
    sizes = sorted(map(len, classes))
    most = max((total - sum(sizes[:n])) // (len(sizes) - n) for n in range(len(sizes)))
    return max(most, _ALWAYS_KEPT)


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
