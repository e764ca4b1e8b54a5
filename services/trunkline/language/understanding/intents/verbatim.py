"""Sentences that are examples, word for word. Vectors can hardly tell "uh uh" from "uh huh"."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from trunkline.language.grammar.phrase_list import SUFFIXES
from trunkline.language.understanding.sentences import Sentence
from trunkline.language.understanding.shallow.lexicon import Chunk, Lexicon, key_of

_MOST_WORDS = 12


def verbatim_intents(sentences: Iterable[Sentence], lexicon: Lexicon) -> dict[int, str]:
    """By key, for the texts whose examples agree: in all states, or else within one."""
    intents: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for sentence in sentences:
        if len(sentence.words) <= _MOST_WORDS:
            as_said, with_lists = _texts(sentence.words, lexicon)
            # Only a marked value stands for the rest of its list.
            for text in (as_said, with_lists) if sentence.spans else (as_said,):
                intents[text][sentence.state].add(sentence.intent)
    agreed: dict[int, str] = {}
    for text, by_state in intents.items():
        every = set().union(*by_state.values())
        choices = {"": every} if len(every) == 1 else {s: i for s, i in by_state.items() if s}
        agreed |= {_key(text, state): min(own) for state, own in choices.items() if len(own) == 1}
    return agreed


def look_up(
    table: Mapping[int, int], words: Sequence[str], state: str, lexicon: Lexicon
) -> int | None:
    keys = (_key(text, each) for each in (state, "") for text in _texts(words, lexicon))
    return next((table[key] for key in keys if key in table), None)


def _texts(words: Sequence[str], lexicon: Lexicon) -> tuple[str, str]:
    """As they are, and with each listed phrase's lists in its place."""
    chunks = lexicon.chunks(words, words)
    parts = (c.symbol if _is_listed(c) else " ".join(words[c.start : c.end]) for c in chunks)
    return " ".join(words), " ".join(parts)


def _is_listed(chunk: Chunk) -> bool:
    """A word of a grammar is no value: the "no" of "no preference" must not stand for "morning"."""
    return chunk.symbol[0] == "[" and any(name.lower().endswith(SUFFIXES) for name in chunk.lists)


def _key(text: str, state: str) -> int:
    return key_of(f"{text}@{state}")
