"""An application's own examples win over the built-in ones that mean the same."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from trunkline.language.understanding.intents.wording import request_text
from trunkline.language.understanding.sentence_encoders import SentenceEncoder
from trunkline.language.understanding.sentences import ANSWERS, OTHER, Sentence
from trunkline.runtime.arrays import Flags, Floats
from trunkline.training.examples.common import command_sentences

_SAME_WORDING, _VERY_LIKE, _SAME_MEANING, SAME_SUBJECT = 0.85, 0.7, 0.55, 0.45
"""Cosines. Opposites such as "next step" and "previous step" come close to the first."""
_MOST_COMPARED = 4000


def yielding(
    built_in: Sequence[Sentence], own: Sequence[Sentence], encoder: SentenceEncoder
) -> Iterator[Sentence]:
    """What is off topic is left out where the application has the subject.

    An own "I'm done" claims that wording of goodbye, and so "I'm finished" takes its intent too.
    Any question may need yes and no, so they yield only to the very same words.
    """

    def encoded(sentences: Sequence[Sentence]) -> Floats:
        return encoder.encode([request_text(sentence.words) for sentence in sentences])

    distinct = {(s.words, s.intent, s.state): s for s in own if s.intent not in ANSWERS}.values()
    compared = sorted(distinct, key=lambda s: (len(s.words), bool(s.state)))[:_MOST_COMPARED]
    if not compared:
        yield from built_in
        return
    vectors, commands = encoded(compared), command_sentences()
    command_vectors = encoded(commands)
    heirs: dict[Sentence, Sentence] = {}
    for command, vector in zip(commands, command_vectors, strict=True):
        cosines = vectors @ vector
        rival = compared[cosines.argmax()]
        if cosines.max() < _SAME_WORDING or rival.spans or rival.intent in (command.intent, OTHER):
            continue
        kin = [at for at, other in enumerate(commands) if other.intent == command.intent]
        follows = _followers(command_vectors[kin], vector).tolist()
        heirs |= {commands[at]: rival for at in itertools.compress(kin, follows)}
    for sentence in built_in:
        if heir := heirs.get(sentence):
            yield dataclasses.replace(sentence, intent=heir.intent, state=heir.state)
            if heir.state:
                yield sentence
        elif sentence.intent == OTHER:
            cosines = vectors @ encoded([sentence])[0]
            if cosines.max() < SAME_SUBJECT or compared[cosines.argmax()].intent == OTHER:
                yield sentence
        else:
            yield sentence


def _followers(wordings: Floats, claimed: Floats) -> Flags:
    """Of a command's, those that are like the claimed one, or very like one that is.

    The first wording is the command's plainest, and keeps those that are more like it.
    """
    kept = wordings @ wordings[0]
    near = wordings @ claimed >= np.maximum(kept, _SAME_MEANING)
    onward = (wordings @ wordings[near].T).max(axis=1, initial=0)
    follows: Flags = near | (onward >= np.maximum(kept, _VERY_LIKE))
    return follows
