"""An application's own examples win over the built-in ones that mean nearly the same."""

import dataclasses
from collections.abc import Iterator, Sequence

from trunkline.language.understanding.intents.wording import request_text
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import OTHER, Sentence

_SAME_MEANING = 0.7
_SAME_SUBJECT = 0.5
"""These two are cosines."""
_MOST_COMPARED = 8000
_ANSWERS = ("yes", "no", "inform")
"""Any question may need them, so they yield only to the very same words."""


def yielding(
    built_in: Sequence[Sentence], own: Sequence[Sentence], encoder: SentenceEncoder
) -> Iterator[Sentence]:
    """Beside an own "I'm done", the command "I'm finished" takes that one's intent and state.

    What is off topic is left out where the application has the subject.
    """
    distinct = {(request_text(s.words), s.intent, s.state): s for s in own}.values()
    compared = sorted(distinct, key=lambda s: (len(s.words), bool(s.state)))[:_MOST_COMPARED]
    vectors = encoder.encode([request_text(sentence.words) for sentence in compared])
    for sentence in built_in:
        if sentence.intent in _ANSWERS or not compared:
            yield sentence
            continue
        cosines = vectors @ encoder.encode([request_text(sentence.words)])[0]
        nearest, cosine = compared[cosines.argmax()], cosines.max()
        if nearest.intent in (sentence.intent, *_ANSWERS):
            yield sentence
        elif sentence.intent == OTHER:
            if cosine < _SAME_SUBJECT:
                yield sentence
        elif cosine < _SAME_MEANING or nearest.spans:
            yield sentence
        else:
            yield dataclasses.replace(sentence, intent=nearest.intent, state=nearest.state)
            if nearest.state:
                yield sentence
