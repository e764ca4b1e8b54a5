"""Training sentences as a recognizer might have heard them, and off-topic ones made from them."""

import dataclasses
import random
from collections import Counter
from collections.abc import Mapping, Sequence

from trunkline.language.understanding.intents.wording import has_topic
from trunkline.language.understanding.sentences import ANSWERS, Sentence, Span
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, UNKNOWN, shape
from trunkline.training.examples.openers import OPENERS, opened

_SOUND_ALIKE = {
    "to": ("two", "the"),
    "for": ("four", "from"),
    "a": ("the",),
    "the": ("a",),
    "in": ("and", "on"),
    "on": ("in",),
    "and": ("in",),
}
_STRAY_WORDS = ("the", "a", "and", "i", "it", "oh", "so", "well", "please", UNKNOWN, UNKNOWN)
_MEANINGFUL = ("not", "help", "what", "okay", "go")
_OPENED_SHARE = 0.25


def respelled(sentence: Sentence, words: Sequence[Sequence[str]]) -> Sentence:
    """With any number of words in the place of each. A span that loses all its words goes."""
    starts = [0]
    for own in words:
        starts.append(starts[-1] + len(own))
    spans = (Span(label, starts[start], starts[end]) for label, start, end in sentence.spans)
    return dataclasses.replace(
        sentence,
        words=tuple(word for own in words for word in own),
        spans=tuple(span for span in spans if span.start < span.end),
    )


class Noise:
    def __init__(self, sentences: Sequence[Sentence], states: Sequence[str]) -> None:
        self._rng = random.Random(0)
        self._counts: Mapping[str, int] = Counter(w for s in sentences for w in s.words)
        self._states = sorted({*states, *(s.state for s in sentences)} - {""})
        self._has_yes = any(sentence.intent == "yes" for sentence in sentences)

    def misheard(self, sentence: Sentence) -> Sentence:
        rng, words = self._rng, [[word] for word in sentence.words]
        inside = {at for span in sentence.spans for at in range(span.start, span.end)}
        starts = {span.start for span in sentence.spans}
        outside = [at for at in range(len(words)) if at not in inside]
        topics = sum(sentence.words[at] not in FUNCTION_WORDS for at in outside)
        for at in outside:
            word = sentence.words[at]
            if word not in FUNCTION_WORDS:
                if topics > 1 and rng.random() < 0.02 + 0.4 / (1 + self._counts[word]):
                    words[at], topics = [self._unseen(word)], topics - 1
            elif len(words) > 3 and word not in _MEANINGFUL:
                words[at] = self._function_word(word, at + 1 in starts)
            if len(words) > 2 and rng.random() < 0.02:
                words[at].insert(0, rng.choice(_STRAY_WORDS))
        for _, start, end in sentence.spans if topics else ():
            value = sentence.words[start:end]
            rarity = 0.3 / (1 + min(self._counts[word] for word in value)) ** 0.5
            if rng.random() < 0.05 + rarity and not any(map(shape, value)):
                words[start:end] = [[self._unseen(word)] for word in value]
        heard = respelled(sentence, words)
        return dataclasses.replace(heard, state=self._state(sentence, bool(outside)))

    def opened(self, sentence: Sentence) -> Sentence:
        """Now and then with a "yeah" or "hello yes" before it, which does not make it a yes."""
        is_request = sentence.intent not in ANSWERS and has_topic(sentence.words)
        if not (self._has_yes and is_request) or self._rng.random() >= _OPENED_SHARE:
            return sentence
        return opened(sentence, self._rng.choice(OPENERS))

    def off_topic(self, sentence: Sentence, intent: str) -> Sentence | None:
        """The same request about things never heard of: "I want to <unk> my <unk>"."""
        words = tuple(w if w in FUNCTION_WORDS else UNKNOWN for w in sentence.words)
        if UNKNOWN not in words or any(word in _MEANINGFUL[1:] for word in words[-1:]):
            return None
        return Sentence(words, intent, (), self._state(sentence, True))

    def _unseen(self, word: str) -> str:
        """In capitals a word is in no vocabulary or list, and still has its letters."""
        return UNKNOWN if self._rng.random() < 0.3 else word.upper()

    def _function_word(self, word: str, is_cue: bool) -> list[str]:
        """The word before a value is often all that gives its role, and is spared more."""
        chance = self._rng.random() * (4 if is_cue else 1)
        if chance < 0.05 and word in _SOUND_ALIKE:
            return [self._rng.choice(_SOUND_ALIKE[word])]
        return [] if chance < 0.1 else [word]

    def _state(self, sentence: Sentence, has_carrier: bool) -> str:
        """A sentence of no state may come in any, unless it is a bare value."""
        if self._rng.random() < 0.35:
            return ""
        if sentence.state or not (has_carrier and self._states):
            return sentence.state
        return self._rng.choice(self._states)
