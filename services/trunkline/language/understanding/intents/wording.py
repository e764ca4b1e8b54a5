"""The words of a sentence that bear on its intent."""

import re
from collections.abc import Sequence

from trunkline.language.understanding.shallow.lexicon import Lexicon
from trunkline.language.understanding.word_classes import (
    FUNCTION_WORDS,
    UNKNOWN,
    shape,
    word_set,
)

_STEM_LETTERS = 5
_OPENERS = re.compile(
    r"^(?:(?:yeah|yes|yep|okay|ok|(?:hi|hello|hey)(?: there)?|well|so|oh|sorry|alright|all right"
    r"|good (?:morning|afternoon|evening)|and|actually) )+"
)
_ADDRESS = word_set("sir ma'am madam")
_NEGATIONS = word_set("no nope nah not never neither none nothing cannot wrong incorrect")
_COURTESIES = _ADDRESS | word_set(
    "yes yeah yep no ok alright sorry thanks thank very much lot actually wait"
)
_NO_TOPIC = FUNCTION_WORDS | _COURTESIES


def request_text(words: Sequence[str]) -> str:
    """What is encoded. An opening "yeah hi" would pull a request towards the answer yes."""
    text = " ".join(word for word in words if word != UNKNOWN and word not in _ADDRESS)
    rest = _OPENERS.sub("", text)
    return rest if has_topic(rest.split()) else text


def has_topic(words: Sequence[str]) -> bool:
    """Not so "thank you" or "I do", after which a "yes" is still the answer."""
    return not _NO_TOPIC.issuperset(words)


def has_negation(words: Sequence[str]) -> bool:
    return any(word in _NEGATIONS or word.endswith("n't") for word in words)


def topic_stems(words: Sequence[str], lexicon: Lexicon) -> tuple[list[str], int]:
    """Those of the words that say what it is about, but for values; and how many values it has."""
    stems, values = [], 0
    for start, _, _, lists in lexicon.chunks(words, words):
        word = words[start]
        if word in _NO_TOPIC:
            continue
        if lists or shape(word):
            values += 1
        else:
            stems.append(word[:_STEM_LETTERS])
    return stems, values
