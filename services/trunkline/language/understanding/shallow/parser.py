"""The shallow semantic parser (Luo and Franz, section 2): an intent and labelled constituents.

The paper builds a tree bottom-up, with a decision tree for each action. Here a log-linear model
names the intent and a linear-chain CRF then labels the constituents. Both weigh many overlapping
features at once, where a decision tree splits its data at each question, and both train in
seconds. Constituents are flat, and their labels are roles ("origin"), not classes ("LOC").
Where the parser has sentence vectors, they and the log-linear model name the intent together.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import safetensors.numpy

from trunkline.language.understanding.intents.vectors import IntentVectors
from trunkline.language.understanding.sentences import OTHER, OUT_OF_SCOPE, Sentence, Span
from trunkline.language.understanding.shallow.chain import Chain, Weights, tag_set
from trunkline.language.understanding.shallow.features import Observation, Rows
from trunkline.language.understanding.shallow.lexicon import Lexicon
from trunkline.language.understanding.word_classes import HESITATIONS
from trunkline.runtime.arrays import Doubles, Floats
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files import model_files
from trunkline.runtime.files.bundle import Bundle

VERSION = 1
DESCRIPTION_FILE = "parser.json"
WEIGHTS_FILE = "parser.safetensors"
MAX_WORDS = 2000
_BATCH = 16
_LEAST_SCOPE = 0.4
"""A sentence that is less likely to be in scope is out of it. Above, thresholds decide."""


@dataclass(frozen=True)
class Parse:
    sentence: Sentence
    intent_probability: float
    span_probabilities: tuple[float, ...]
    """For each of the sentence's spans: that just those words have that label."""
    probability: float
    """Of the intent and every word's tag together."""
    is_out_of_scope: bool = False
    """The intent then says so too, if the parser was trained with one for that."""


class ShallowParser:
    """Several threads may use one."""

    def __init__(
        self,
        intents: Sequence[str],
        labels: Sequence[str],
        lexicon: Lexicon,
        intent_weights: Weights,
        tag_weights: Weights,
        transitions: Floats,
        vectors: IntentVectors | None = None,
    ) -> None:
        self.intents, self.labels = intents, labels
        self.lexicon = lexicon
        self._intent_weights, self._tag_weights = intent_weights, tag_weights
        self._transitions = transitions
        self._chain = Chain(labels, transitions)
        self.vectors = vectors
        self._in_scope = [at for at, name in enumerate(intents) if name not in OUT_OF_SCOPE]
        self._others = [at for at, name in enumerate(intents) if name in OUT_OF_SCOPE]

    @classmethod
    def load(cls, bundle: Bundle) -> "ShallowParser":
        described, arrays = bundle.json(DESCRIPTION_FILE, VERSION), bundle.arrays(WEIGHTS_FILE)
        try:
            intents, labels = _names(described["intents"]), _names(described["labels"])
            parser = cls(
                intents,
                labels,
                Lexicon.from_arrays(arrays, [_names(group) for group in described["lists"]]),
                Weights.from_arrays(arrays, "intents", len(intents)),
                Weights.from_arrays(arrays, "tags", len(tag_set(labels))),
                arrays["transitions"],
            )
        except (KeyError, TypeError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise ModelError(
                f"{bundle.place(DESCRIPTION_FILE)}: it or {WEIGHTS_FILE} is damaged ({cause}). "
                "Train the model again."
            ) from None
        parser.vectors = IntentVectors.load(
            bundle, bundle.data(WEIGHTS_FILE), len(parser._in_scope)
        )
        return parser

    def files(self) -> dict[str, bytes]:
        described = {"intents": self.intents, "labels": self.labels, "lists": self.lexicon.groups}
        arrays = {
            **self.lexicon.arrays(),
            **self._intent_weights.arrays("intents"),
            **self._tag_weights.arrays("tags"),
            "transitions": self._transitions,
        }
        weights = safetensors.numpy.save(arrays)
        return {
            DESCRIPTION_FILE: model_files.json_bytes(VERSION, described),
            WEIGHTS_FILE: weights,
            **(self.vectors.files(weights) if self.vectors else {}),
        }

    def parse_all(self, word_lists: Sequence[Sequence[str]], state: str = "") -> list[Parse]:
        """The likeliest parse of each. Words are in lower case, as `spoken_words` gives them."""
        if any(len(words) > MAX_WORDS for words in word_lists):
            raise InputError(f"A sentence is longer than the limit of {MAX_WORDS:,} words.")
        batches = (word_lists[at : at + _BATCH] for at in range(0, len(word_lists), _BATCH))
        return [parse for batch in batches for parse in self._parse_batch(batch, state)]

    def _parse_batch(self, word_lists: Sequence[Sequence[str]], state: str) -> list[Parse]:
        places = [fluent_places(words) for words in word_lists]
        fluent = [[ws[at] for at in kept] for ws, kept in zip(word_lists, places, strict=True)]
        seen = [Observation(words, state, self.lexicon) for words in fluent]
        intents, rows = self._best_intents(fluent, state, seen), Rows()
        for observation, (intent, _, _) in zip(seen, intents, strict=True):
            observation.add_tag_rows(rows, intent)
        paths = self._chain.best_paths(self._tag_weights.scores(rows), list(map(len, places)))
        parses = []
        for words, kept, (intent, share, is_out), path in zip(
            word_lists, places, intents, paths, strict=True
        ):
            spans = tuple(Span(s.label, kept[s.start], kept[s.end - 1] + 1) for s in path.spans)
            sentence = Sentence(tuple(words), intent, spans, state)
            whole = share * path.probability
            parses.append(Parse(sentence, share, path.span_probabilities, whole, is_out))
        return parses

    def word_scores(self, seen: Sequence[Observation]) -> Doubles:
        """By the word features: for the intents in scope, and last for what is out of scope."""
        rows = Rows()
        for observation in seen:
            observation.add_intent_row(rows)
        scores = self._intent_weights.scores(rows)
        other = np.logaddexp.reduce(scores[:, self._others], axis=1, keepdims=True)
        return np.hstack([scores[:, self._in_scope], other])

    def _best_intents(
        self, word_lists: Sequence[Sequence[str]], state: str, seen: Sequence[Observation]
    ) -> list[tuple[str, float, bool]]:
        """Each with its probability, and whether the sentence is out of scope."""
        scores = self.word_scores(seen)
        if self.vectors:
            shares = self.vectors.probabilities(word_lists, state, scores, self.lexicon)
            # Very many examples with none out of scope suggest that the set of intents is closed.
            openness = 1 if self._others else 1 - self.vectors.trust_in_words
            are_out = shares.sum(axis=1) < _LEAST_SCOPE * openness
        else:
            shares = np.exp(scores[:, :-1] - np.logaddexp.reduce(scores, axis=1, keepdims=True))
            are_out = scores.argmax(axis=1) == len(self._in_scope)
        best = []
        for words, own, is_out in zip(word_lists, shares, are_out.tolist(), strict=True):
            if not words and OTHER in self.intents:
                best.append((OTHER, 1.0, True))
            elif is_out and self._others:
                best.append((self.intents[self._others[0]], 1 - float(own.sum()), True))
            else:
                best.append((self.intents[self._in_scope[own.argmax()]], float(own.max()), is_out))
        return best


def fluent_places(words: Sequence[str]) -> list[int]:
    """Where the words are that the models see: an "uh" must not part "to" from its city."""
    places = [at for at, word in enumerate(words) if word and word not in HESITATIONS]
    is_answer = any(words[at] == "huh" for at in places) or (not places and len(words) > 1)
    return [at for at, word in enumerate(words) if word] if is_answer else places


def _names(given: object) -> list[str]:
    if not isinstance(given, list) or not all(isinstance(name, str) for name in given):
        raise TypeError("a list of names is not one")
    return given
