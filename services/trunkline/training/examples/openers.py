"""What callers say before a request, and authors leave out of their examples."""

import dataclasses
import itertools
import random
from collections.abc import Sequence

from trunkline.language.understanding.sentences import ANSWERS, OTHER, Sentence, Span

OPENERS = (
    *("yeah", "yeah", "yes", "yes", "okay", "yeah hi", "hello yes", "hi yes", "yes hello", "hi"),
    *("hello", "yeah so", "okay so", "yep", "sure", "all right", "oh yeah", "good morning"),
)
_HESITANT = ("um", "uh", "um", "uh", "um so", "hi um", "yeah um", "yeah hi um", "uh yeah", "um yes")
_COPIES = 56


def opened(sentence: Sentence, opener: str) -> Sentence:
    first = opener.split()
    spans = (Span(s.label, s.start + len(first), s.end + len(first)) for s in sentence.spans)
    return dataclasses.replace(sentence, words=(*first, *sentence.words), spans=tuple(spans))


def hesitant_requests(own: Sequence[Sentence]) -> list[Sentence]:
    """A few of the requests with an opener, so that the recognizer can hear one."""
    requests = [sentence for sentence in own if sentence.intent not in (*ANSWERS, OTHER)]
    chosen = random.Random(0).sample(requests, min(len(requests), _COPIES))
    return list(map(opened, chosen, itertools.cycle((*_HESITANT, *OPENERS))))
