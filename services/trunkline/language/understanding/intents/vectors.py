"""What a parser keeps of its examples' sentence vectors, and the evidence that they give."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray

from trunkline.language.understanding.intents import pooling, verbatim
from trunkline.language.understanding.intents.pooling import Evidence, Kind
from trunkline.language.understanding.intents.wording import has_negation, request_text, topic_stems
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentence_encoders.default import NAME, default_encoder
from trunkline.language.understanding.shallow.lexicon import Lexicon, key_of
from trunkline.runtime.arrays import Doubles, Floats, Ints, Positions
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files import model_files
from trunkline.runtime.files.bundle import Bundle

VERSION = 1
DESCRIPTION_FILE = "intents.json"
ARRAYS_FILE = "intents.safetensors"
FILES = DESCRIPTION_FILE, ARRAYS_FILE
_NEIGHBOURS = 3
_VERBATIM_SHARE = 0.9
_USUAL_LENGTHS = 4, 10
_MOST_WORDINGS = 100
_MOST_UNEXPLAINED = 3
_MOST_NATS = 10.0
"""The word features are too sure of themselves for more than this to mean anything."""


class Learned(NamedTuple):
    """The classes are the parser's intents that are in scope, and last what is out of scope."""

    examples: NDArray[np.int8]
    """[example, dimension], class by class. Only a vector's direction is kept."""
    counts: Ints
    """How many of those each class has: one at least."""
    regression: Floats
    """[dimension, class]"""
    wordings: Ints
    """How many each intent was trained on, whatever values they had."""
    negated: Floats
    """The share of each intent's examples that have a negation: neither 0 nor 1."""
    lengths: Floats
    """The mean number of words in each intent's wordings."""
    kinds: Ints
    """[2, intent]: each one's `Kind` in a sentence with no value, and with one."""
    stems: NDArray[np.uint32]
    """The hashes of the topic words of the intents' examples."""
    stem_intents: Ints
    sentences: NDArray[np.uint32]
    """The keys of `verbatim_intents`."""
    sentence_classes: Ints

    def check(self, intent_count: int, dimensions: int) -> None:
        real = "regression", "negated", "lengths"
        if not (
            all(a.dtype.kind in ("f" if n in real else "iu") for n, a in self._asdict().items())
            and self.counts.shape == (intent_count + 1,)
            and self.wordings.shape == self.negated.shape == (intent_count,)
            and self.lengths.shape == (intent_count,)
            and ((self.lengths >= 1) & np.isfinite(self.lengths)).all()
            and ((self.negated > 0) & (self.negated < 1)).all()
            and min(self.counts.min(), self.wordings.min()) > 0
            and self.examples.shape == (self.counts.sum(), dimensions)
            and self.examples.any(axis=1).all()
            and self.regression.shape == (dimensions, intent_count + 1)
            and np.isfinite(self.regression).all()
            and self.kinds.shape == (2, intent_count)
            and np.isin(self.kinds, list(Kind)).all()
            and self.sentences.shape == self.sentence_classes.shape == (self.sentences.size,)
            and np.isin(self.sentence_classes, range(intent_count + 1)).all()
            and self.stems.shape == self.stem_intents.shape == (self.stems.size,)
            and np.isin(self.stem_intents, range(intent_count)).all()
        ):
            raise ValueError("its arrays do not fit together")


class IntentVectors:
    """Several threads may use one."""

    def __init__(self, learned: Learned, encoder: SentenceEncoder) -> None:
        self._learned, self._encoder = learned, encoder
        self._examples = _unit(learned.examples.astype(np.float32))
        ends = np.cumsum(learned.counts)
        self._starts, self._ends = ends - learned.counts, ends
        self._classes = np.repeat(np.arange(len(ends)), learned.counts)
        means = np.array([each.mean(axis=0) for each in np.split(self._examples, ends[:-1])])
        self._centres, self._tightness = _unit(means[:-1]), np.linalg.norm(means[:-1], axis=1)
        self._size = np.log(learned.wordings.clip(max=_MOST_WORDINGS) / 10)
        self.trust_in_words = pooling.trust_in_words(float(learned.wordings.mean()))
        self._polarities = np.log([1 - learned.negated, learned.negated], dtype=np.float64)
        requests = learned.lengths[learned.kinds[0] == Kind.REQUEST].tolist() or [1.0]
        self._example_length = np.log(np.clip([np.median(requests)], *_USUAL_LENGTHS))
        self._verbatim = dict(
            zip(learned.sentences.tolist(), learned.sentence_classes.tolist(), strict=True)
        )
        self._users: dict[int, list[int]] = {}
        for stem, intent in zip(learned.stems.tolist(), learned.stem_intents.tolist(), strict=True):
            self._users.setdefault(stem, []).append(intent)

    @classmethod
    def load(cls, bundle: Bundle, parser: bytes, intent_count: int) -> "IntentVectors | None":
        """None if the model has none for the word weights `parser`, or the encoder is missing."""
        if DESCRIPTION_FILE not in bundle.files:
            return None
        described = bundle.json(DESCRIPTION_FILE, VERSION)
        # A release that does not know these files leaves them behind when it trains again.
        if described.get("parser_sha256") != hashlib.sha256(parser).hexdigest():
            return None
        arrays = bundle.arrays(ARRAYS_FILE)
        if (encoder := default_encoder()) is None:
            return None
        try:
            if described["encoder"] != NAME:
                raise ValueError("it is for another encoder")
            learned = Learned(*(arrays[name] for name in Learned._fields))
            learned.check(intent_count, encoder.dimensions)
        except (KeyError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise ModelError(
                f"{bundle.place(DESCRIPTION_FILE)}: it or {ARRAYS_FILE} is damaged ({cause}). "
                "Train the model again."
            ) from None
        return cls(learned, encoder)

    def files(self, parser: bytes) -> dict[str, bytes]:
        described = {"encoder": NAME, "parser_sha256": hashlib.sha256(parser).hexdigest()}
        return {
            DESCRIPTION_FILE: model_files.json_bytes(VERSION, described),
            ARRAYS_FILE: safetensors.numpy.save(self._learned._asdict()),
        }

    def probabilities(
        self,
        word_lists: Sequence[Sequence[str]],
        state: str,
        word_scores: Doubles,
        lexicon: Lexicon,
    ) -> Doubles:
        """[sentence, intent]. What a row lacks of 1 is out of scope."""
        evidence, kinds = self.evidence(word_lists, word_scores, lexicon)
        weights = pooling.shipped_weights()
        pooled = pooling.probabilities(evidence, kinds, weights, self.trust_in_words)
        for own, words in zip(pooled, word_lists, strict=True):
            if (known := verbatim.look_up(self._verbatim, words, state, lexicon)) is not None:
                own += _VERBATIM_SHARE * ((np.arange(len(own)) == known) - own)
        return pooled

    def evidence(
        self, word_lists: Sequence[Sequence[str]], word_scores: Doubles, lexicon: Lexicon
    ) -> tuple[Doubles, Positions]:
        """[sentence, intent, evidence], and the kinds. `word_scores` is [sentence, class]."""
        texts = [request_text(words) for words in word_lists]
        vectors = self._encoder.encode(texts)
        nearest = self._nearest(vectors)
        neighbours = nearest.mean(axis=2)
        by_words, words_over_other = _log_probabilities(word_scores)
        by_words = by_words.clip(min=-_MOST_NATS)
        by_vector, vector_over_other = _log_probabilities(vectors @ self._learned.regression)
        # A parser that was given nothing out of scope has no word weights for that.
        words_over_other = np.where(np.isinf(words_over_other), vector_over_other, words_over_other)
        words_over_other = words_over_other.clip(-_MOST_NATS, _MOST_NATS)
        stems, values = zip(*(topic_stems(words, lexicon) for words in word_lists), strict=True)
        unexplained = np.array([self._unexplained(own) for own in stems])
        has_value = np.minimum(values, 1)
        evidence = Evidence(
            bias=np.ones(1),
            words=by_words,
            words_over_other=words_over_other,
            trusted_over_other=words_over_other * self.trust_in_words,
            vector=by_vector,
            vector_over_other=vector_over_other,
            nearest=nearest[:, :-1].max(axis=2),
            neighbours=neighbours[:, :-1],
            centre=(vectors @ self._centres.T).astype(np.float64),
            other_neighbours=neighbours[:, -1:],
            tightness=self._tightness,
            unexplained_share=unexplained / np.array([[len(own) or 1] for own in stems]),
            unexplained=unexplained.clip(max=_MOST_UNEXPLAINED),
            polarity=self._polarities[[int(has_negation(words)) for words in word_lists]],
            has_value=has_value[:, None],
            length=np.log([[text.count(" ") + 1] for text in texts]),
            example_length=self._example_length,
            size=self._size,
        )
        kinds = self._learned.kinds[has_value].astype(np.int64)
        return np.stack(np.broadcast_arrays(*evidence), axis=-1), kinds

    def _nearest(self, vectors: Floats) -> Doubles:
        """[sentence, class, neighbour]: cosines. A class with too few repeats its furthest."""
        # With the classes set apart, one sort orders the cosines within each.
        apart = 4.0 * self._classes
        cosines: Doubles = np.sort(vectors @ self._examples.T + apart, axis=1) - apart
        last = self._ends[:, None] - 1 - np.arange(_NEIGHBOURS)
        return cosines[:, np.maximum(last, self._starts[:, None])]

    def _unexplained(self, stems: Sequence[str]) -> Doubles:
        counts = np.full(len(self._size), float(len(stems)))
        for stem in stems:
            counts[self._users.get(key_of(stem), [])] -= 1
        return counts


def pull_encoder(model: Bundle) -> None:
    """For a command that is about to load this model."""
    if DESCRIPTION_FILE in model.files:
        default_encoder(may_pull=True)


def _unit(vectors: Floats) -> Floats:
    unit: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-9)
    return unit


def _log_probabilities(scores: NDArray[Any]) -> tuple[Doubles, Doubles]:
    """Among the intents in scope; and against the last class, which is out of scope."""
    own = scores[:, :-1].astype(np.float64)
    return own - np.logaddexp.reduce(own, axis=1, keepdims=True), own - scores[:, -1:]
