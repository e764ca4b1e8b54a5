"""Typed text for a parser that has no application: its words, and its constituents' values."""

import datetime
import re
from collections.abc import Iterator, Sequence
from typing import Any

from trunkline.language.grammar import matcher
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.lexicon.spoken import combinations
from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.language.understanding.slot_types import builtin_type
from trunkline.language.understanding.trimming import trimmings
from trunkline.language.understanding.word_classes import UNKNOWN, shape

_MOST_WORDS = 12
_MOST_READINGS = 6
_KINDS_BY_SHAPE = {
    **dict.fromkeys(("#month", "#weekday", "#day"), "date"),
    **dict.fromkeys(("#clock", "#time", "#noon"), "time"),
}


def written_words(text: str) -> tuple[str, ...]:
    """One for each white-space word; empty for a lone mark, which the parser passes over."""
    return tuple(w if w == UNKNOWN else matcher.fold(w).strip(".\0") for w in text.split())


def written_interpretation(sentence: Sentence, today: datetime.date) -> dict[str, Any]:
    """Each label's words or value; a list where it comes several times.

    Parts of one date or time, such as "date.month" and "date.day", also give their whole.
    """
    found: dict[str, list[Any]] = {}
    for label, start, end in sentence.spans:
        words = tuple(filter(None, sentence.words[start:end]))
        kinds = ["number"] if "." in label and _named_kind(label) else _kinds(label, words)
        is_part = "." in label and _named_kind(label) == "time"
        value = None if is_part else _value(words, kinds, today)
        found.setdefault(label, []).append(" ".join(words) if value is None else value)
    for label, words in _wholes(sentence):
        if (value := _value(words, [_named_kind(label)], today)) is not None:
            found.setdefault(label, []).append(value)
    values = {label: own[0] if len(own) == 1 else own for label, own in found.items()}
    return {"intent": sentence.intent} | values | {"intent": sentence.intent}


def _named_kind(label: str) -> str:
    names = re.findall("[A-Z]?[a-z]+|[A-Z]+", label.partition(".")[0])
    return next((name.lower() for name in names if name.lower() in ("date", "time")), "")


def _kinds(label: str, words: Sequence[str]) -> list[str]:
    """The built-ins to try: the one in the label's name, or those that the words suggest."""
    if kind := _named_kind(label):
        return [kind]
    shown = (_KINDS_BY_SHAPE.get(shape(word)) for word in words)
    return [*dict.fromkeys(filter(None, shown)), "number"]


def _wholes(sentence: Sentence) -> Iterator[tuple[str, tuple[str, ...]]]:
    runs: list[Span] = []
    seen: set[str] = set()
    for label, start, end in sentence.spans:
        whole = label.partition(".")[0]
        if whole != label and _named_kind(label):
            if runs and runs[-1].label == whole and start - runs[-1].end <= 2 and label not in seen:
                start = runs.pop().start
            else:
                seen = set()
            seen.add(label)
            runs.append(Span(whole, start, end))
    for label, start, end in runs:
        words = tuple(filter(None, sentence.words[start:end]))
        # "Before" bounds a time, and is no part of it.
        is_bounded = _named_kind(label) == "time" and words[0] in ("before", "after")
        yield label, words[is_bounded:]


def _value(words: tuple[str, ...], kinds: Sequence[str], today: datetime.date) -> Any:
    if len(words) > _MOST_WORDS:
        return None
    for kind in kinds:
        if kind == "number" and re.match(r"0\d|(?:zero|oh) ", " ".join(words)):
            return None  # A code, whose zeros a number would lose.
        for cut in [words] if kind == "number" else trimmings(words, {kind}):
            for way in _readings(cut):
                if (
                    value := builtin_type(f"builtin:{kind}").value(way, today, "future")
                ) is not None:
                    return value
    return None


def _readings(words: Sequence[str]) -> list[tuple[str, ...]]:
    """The usual one first. "838" may be a number or a time."""
    ways = [matcher.spoken_forms(word)[1:] or [(word,)] for word in words]
    return [tuple(spoken_words(" ".join(words))), *combinations(ways, _MOST_READINGS)]
