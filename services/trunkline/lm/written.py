"""Aligns a text so that its words stay as written, and tries hints in place of some of them."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from trunkline.language import network as nets
from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import Phones, cmu_dictionary
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.lexicon import UnspeakableTokenError
from trunkline.lm.graph import Expansion, LinkedGraph, link
from trunkline.lm.phonetics import Phonetics
from trunkline.lm.transcript import OTHER_READING_LOG_PROB, token_readings
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import GrammarError, shown
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.lm_pb2 import WrittenPath, WrittenWord

HINT_NATS = 6.0
"""How much worse a hint may fit than the words that it replaces, and be tried first."""
_HINTS = "hints"
_MORE_WORDS_REPLACED = 2
_CACHE_BYTES = 16 * 2**20
_UNCOMMON_LOG_PROB = -11.0
_TEXT = -1
_CLOSING_MARKS = re.compile(r"[.,;:!?]*$")

Search = Callable[[LinkedGraph, int], Sequence[Path]]
"""A graph's N best paths."""


class _Token(NamedTuple):
    written: str
    ways: list[tuple[str, ...]]
    """Of saying it."""


class _Hints(NamedTuple):
    phrases: list[list[_Token]]
    expansion: Expansion


class WrittenAligner:
    def __init__(self) -> None:
        self._hints: Cache[_Hints] = Cache(_CACHE_BYTES, lambda h: h.expansion.size_bytes)

    def paths(
        self, texts: Sequence[str], hints: Sequence[str], phonetics: Phonetics, search: Search
    ) -> Iterator[WrittenPath]:
        """For each text its own best path, and then its few best that have a hint."""
        key = tuple(hints), phonetics
        listed = self._hints.get(key, lambda: _expanded(hints, phonetics)) if hints else None
        for source, text in enumerate(texts):
            if not (tokens := _tokens(text, phonetics.language)):
                continue
            paths = [*search(_graph(tokens, None, phonetics), 1)]
            if paths and listed:
                paths += search(_graph(tokens, listed, phonetics), 3)
            phrases = listed.phrases if listed else []
            distinct: dict[object, WrittenPath] = {}
            for path in paths:
                words = list(_written_words(path, tokens, phrases, phonetics.common_words))
                distinct.setdefault(
                    tuple((each.word.text, each.is_hint) for each in words),
                    WrittenPath(
                        source=source,
                        words=words,
                        acoustic_score=path.acoustic_score,
                        spoken=" ".join(word.text.split(" ", 2)[2] for word in path.words),
                    ),
                )
            yield from distinct.values()


def _tokens(text: str, language: Language) -> list[_Token]:
    """What cannot be said, such as a dash, stays with the word before it."""
    written = text.split()
    tokens: list[_Token] = []
    for token, marked in zip(written, spoken.mark_letters(written), strict=True):
        if ways := _ways(marked, language):
            tokens.append(_Token(token, ways))
        elif tokens:
            tokens[-1] = tokens[-1]._replace(written=f"{tokens[-1].written} {token}")
    return tokens


def _ways(token: str, language: Language) -> list[tuple[str, ...]]:
    if not any(map(str.isalnum, token)) and token != "&":
        return []
    try:
        plain = token.strip(spoken.SENTENCE_MARKS).lower()
        ways = token_readings(token)
        if plain.isalpha() and (token.isupper() or plain == "st"):
            ways += spoken.readings(token, cmu_dictionary())
        ways += [("a.m.",)] * (plain == "am")
        language.pronounce(word for way in ways for word in way)
    except (UnspeakableTokenError, spoken.UnspeakableError):
        return []
    return list(dict.fromkeys(ways))


class _Builder(nets.NetworkBuilder):
    """A word's label says which token of which phrase it is a part of."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[str, str] = {}

    def chain(
        self, states: Sequence[int], tokens: Sequence[_Token], phrase: int, log_prob: float
    ) -> None:
        for place, token in enumerate(tokens):
            for number, words in enumerate(token.ways):
                inner = [states[place], *(self.state() for _ in words[1:]), states[place + 1]]
                first = log_prob + OTHER_READING_LOG_PROB * bool(number)
                for at, word in enumerate(words):
                    self._said[label := f"{phrase} {place} {word}"] = word
                    self.word(inner[at], inner[at + 1], label, 0.0 if at else first)

    def expanded(self, phonetics: Phonetics) -> Expansion:
        found = phonetics.language.pronounce(set(self._said.values()))
        sounds: dict[str, Sequence[Phones]] = {
            label: found[word].variants for label, word in self._said.items()
        }
        return phonetics.expand(self.build(sounds))


def _expanded(hints: Sequence[str], phonetics: Phonetics) -> _Hints:
    builder, phrases = _Builder(), [_tokens(hint, phonetics.language) for hint in hints]
    start, end = builder.rules[builder.rule()]
    for number, tokens in enumerate(phrases):
        if not tokens:
            raise GrammarError(
                f"builtin:dictation: the hint {shown(hints[number])} cannot be pronounced. Write "
                "it in Latin letters."
            )
        builder.chain([start, *(builder.state() for _ in tokens[1:]), end], tokens, number, 0.0)
    return _Hints(phrases, builder.expanded(phonetics))


def _graph(tokens: Sequence[_Token], hints: _Hints | None, phonetics: Phonetics) -> LinkedGraph:
    """A network holds no bonus, so every token costs `HINT_NATS`, and a hint saves that once."""
    builder = _Builder()
    start, end = builder.rules[builder.rule()]
    states = [start, *(builder.state() for _ in tokens[1:]), end]
    builder.chain(states, tokens, _TEXT, -HINT_NATS if hints else 0.0)
    parts = {}
    if hints:
        parts[_HINTS], label = hints.expansion, builder.import_label(_HINTS)
        most = _MORE_WORDS_REPLACED + max(map(len, hints.phrases))
        for first in range(len(tokens)):
            # One call serves all the places at which the hint could end.
            builder.arc(states[first], after := builder.state(), nets.IMPORT, label)
            for more, state in enumerate(states[first + 1 : first + 1 + most]):
                builder.arc(after, state, log_prob=-HINT_NATS * more)
    parts[""] = builder.expanded(phonetics)
    imports = dict.fromkeys(parts, {_HINTS: (_HINTS, 0)})  # noqa: RUF024
    return link([("", 0.0)], parts, imports, phonetics.silence)


def _written_words(
    path: Path,
    tokens: Sequence[_Token],
    phrases: Sequence[Sequence[_Token]],
    common: Mapping[str, float],
) -> Iterator[WrittenWord]:
    """A hint is written as it was given, with the marks that closed the words it replaces."""
    places = itertools.groupby(path.words, lambda w: tuple(map(int, w.text.split(" ", 2)[:2])))
    groups = [(phrase, place, list(said)) for (phrase, place), said in places]
    following = [*((phrase, place) for phrase, place, _ in groups[1:]), (_TEXT, len(tokens))]
    for (phrase, place, said), (next_phrase, next_place) in zip(groups, following, strict=True):
        is_hint = phrase != _TEXT
        text = (phrases[phrase] if is_hint else tokens)[place].written
        if is_hint and next_phrase == _TEXT and text[-1].isalnum():
            text += _CLOSING_MARKS.findall(tokens[next_place - 1].written)[0]
        word = WrittenWord(spoken_words=len(said), is_hint=is_hint, begins_hint=is_hint > place)
        spelt = [part.text.split(" ", 2)[2] for part in said]
        word.is_unknown = not is_hint and any(w not in cmu_dictionary() for w in spelt)
        word.rarity = -sum(common.get(w.strip("."), _UNCOMMON_LOG_PROB) for w in spelt)
        word.word.text, word.word.phone_count = text, sum(part.phone_count for part in said)
        word.word.start_seconds, word.word.end_seconds = said[0].start_seconds, said[-1].end_seconds
        word.word.shortfall = sum(part.shortfall for part in said)
        yield word
