"""Networks that stand for speech outside a grammar (Facco et al., sections 3.3 and 4.2).

The paper tunes one penalty for entering the phone loop. With CTC scores a loop pays nothing for
length, so here the penalty is per phone.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from trunkline.language.lexicon.spoken import SENTENCE_MARKS
from trunkline.language.network import Network, NetworkBuilder

_PHONE_MARK = "\t"


def is_phone(word: str) -> bool:
    return word.startswith(_PHONE_MARK)


def garbage_words(sentences: Sequence[str], weighted: bool) -> dict[str, float]:
    """Each word's log probability: by its count, or the same for all."""
    words = (word.strip(SENTENCE_MARKS).lower() for text in sentences for word in text.split())
    counts = Counter(filter(None, words))
    total = counts.total() if weighted else len(counts)
    return {word: math.log((n if weighted else 1) / total) for word, n in counts.items()}


def filler(phones: Sequence[str], phone_log_prob: float, words: Mapping[str, float]) -> Network:
    """One or more phones and words, in any order."""
    builder = NetworkBuilder()
    start, end = builder.rules[builder.rule()]
    heard = builder.state()
    for phone in phones:
        builder.word(start, heard, _PHONE_MARK + phone, phone_log_prob)
    for word, log_prob in words.items():
        builder.word(start, heard, word, log_prob)
    builder.arc(heard, start)
    builder.arc(heard, end)
    return builder.build({_PHONE_MARK + phone: [(phone,)] for phone in phones})
