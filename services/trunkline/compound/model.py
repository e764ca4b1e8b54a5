"""A trained compound model: the three methods over one vocabulary."""

import functools
from dataclasses import dataclass

import numpy as np

from trunkline.compound.classifier import THRESHOLD, Classifier
from trunkline.compound.hidden_event import HiddenEventModel
from trunkline.compound.particles import Decisions, Particles, log_odds, logistic
from trunkline.compound.spies import SpiesModel
from trunkline.language.ngram.model import END_ID, START_ID, UNKNOWN_ID
from trunkline.runtime.arrays import Doubles, Flags, Ints

METHODS = ("classifier", "hidden-event", "spies")
_MAX_STRANGE_SHARE, _MIN_KNOWN_SHARE = 0.4, 0.35
# Set by reasoning, since there is no timed text to learn from. A long stop's closure, or a
# recognizer's loose word edges, can look like this much silence inside a word.
_NEUTRAL_PAUSE_SECONDS = 0.2
_NATS_A_SECOND, _MOST_CERTAIN = 20.0, 1e-3


@dataclass(frozen=True)
class CompoundModel:
    hidden_event: HiddenEventModel
    spies: SpiesModel
    classifier: Classifier
    default_method: str

    @property
    def words(self) -> list[str]:
        return self.hidden_event.trigram.words

    def decide(
        self, particles: Particles, method: str | None = None, pause_seconds: Doubles | None = None
    ) -> Decisions:
        known = self.hidden_event.trigram.word_ids
        type_ids = np.array([known.get(word, UNKNOWN_ID) for word in particles.types], np.int32)
        ids = type_ids[particles.tokens]
        is_open = particles.is_open & self._in_language(particles, type_ids)
        if not is_open.any():
            return Decisions(is_open, np.zeros(len(is_open)))
        method = method or self.default_method
        if method == "classifier":
            posteriors = self.hidden_event.probabilities(ids, is_open)
            decided = self.classifier.decide(particles._replace(is_open=is_open), posteriors)
        else:
            decided = (self.spies if method == "spies" else self.hidden_event).decide(ids, is_open)
        return decided if pause_seconds is None else _after_pauses(decided, pause_seconds)

    def _in_language(self, particles: Particles, type_ids: Ints) -> Flags:
        """The gaps with no foreign spelling beside them. Between two unknown particles, enough
        of the sentence must be known too."""
        types = zip(particles.types, type_ids.tolist(), strict=True)
        fits = np.array([n != UNKNOWN_ID or not self._is_foreign(word) for word, n in types])
        fits = fits[particles.tokens]
        sentences = np.cumsum(particles.tokens == START_ID)
        known = type_ids[particles.tokens] > UNKNOWN_ID
        lengths = np.bincount(sentences, particles.tokens > END_ID)
        is_familiar = np.bincount(sentences, known) > _MIN_KNOWN_SHARE * lengths
        allowed: Flags = fits & np.roll(fits, 1)
        allowed &= known | np.roll(known, 1) | is_familiar[sentences]
        return allowed

    def _is_foreign(self, word: str) -> bool:
        triples = _triples(word)
        return len(triples - self._known_triples) > _MAX_STRANGE_SHARE * len(triples)

    @functools.cached_property
    def _known_triples(self) -> set[tuple[str, str, str]]:
        return _triples(" ".join(self.words))


def _triples(text: str) -> set[tuple[str, str, str]]:
    return set(zip(f" {text}", text, f"{text[1:]} ", strict=False))


def _after_pauses(decided: Decisions, pause_seconds: Doubles) -> Decisions:
    """A pause counts only against a join, since most separate words have none between them."""
    penalty = _NATS_A_SECOND * (pause_seconds - _NEUTRAL_PAUSE_SECONDS)
    lowered = logistic(log_odds(decided.probabilities, _MOST_CERTAIN) - penalty)
    before = decided.probabilities
    probabilities = np.where(penalty > 0, np.minimum(lowered, before), before)
    return Decisions(decided.joins & ((penalty <= 0) | (lowered > THRESHOLD)), probabilities)
