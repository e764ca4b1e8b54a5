"""Fills templates in, as sentences to show and to say."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from trunkline.application.flow.prompts import Prompt
from trunkline.application.flow.template import Placeholder, Template, has_value, look_up, root
from trunkline.dialog.domain import Domain, words_of
from trunkline.dialog.prompts.addresses import worded_address
from trunkline.dialog.prompts.ranges import worded_range
from trunkline.dialog.prompts.verbalizer import Verbalizer
from trunkline.dialog.sessions.record import Sentence, Session
from trunkline.language.understanding.addresses import is_address

MAX_RECORDING_NAME = 100
MAX_ITEMS = 50
_SENTENCE_END = re.compile(r"(?<=[.?!])(?<!\b[A-Z]\.)(?<!\b[ap]\.m\.)(?<!\b[MDS][rst]\.) ")


class Piece(NamedTuple):
    shown: str
    spoken: str
    slot: str = ""
    """The slot whose value it tells."""
    is_value: bool = False
    is_private: bool = False


class Text(tuple[Piece, ...]):
    """Part of a prompt. It can fill a placeholder of another."""

    @classmethod
    def of(cls, words: str) -> "Text":
        return cls([Piece(words, words)])

    @property
    def is_empty(self) -> bool:
        return not any(any(map(str.isalnum, piece.shown)) for piece in self)


def listed(items: Sequence[Text], last_link: str) -> Text:
    """As in "one, two, or three"."""
    pieces: list[Piece] = []
    for number, item in enumerate(items):
        if 0 < number < len(items) - 1 or (number and not last_link):
            pieces += Text.of(", ")
        elif number:
            pieces += Text.of(f"{',' * (len(items) > 2)} {last_link} ")
        pieces += item
    return Text(pieces)


class Renderer:
    def __init__(self, domain: Domain, session: Session) -> None:
        self._domain, self._session = domain, session
        self._verbalizer = Verbalizer(
            datetime.date.fromisoformat(session.today),
            domain.flow.currency,
            domain.application.language,
        )

    def fill(self, prompt: Prompt, scope: Mapping[str, Any], level: int = 0) -> Text:
        if not prompt:
            return Text()
        return Text(self._pieces(prompt[min(level, len(prompt) - 1)], scope))

    def value(self, slot: str, value: Any, style: str = "") -> Text:
        """A slot's value by its name, if it has one, and otherwise in the slot's format."""
        if is_address(value) and self._domain.has_type(slot, "address"):
            shown, spoken = worded_address(self._verbalizer, value)
            return Text([Piece(spoken if style == "words" else shown, spoken, slot, True, True)])
        if kind := self._domain.range_style(slot, value):
            shown, spoken = worded_range(self._verbalizer, value, kind)
            return Text([Piece(spoken if style == "words" else shown, spoken, slot, True)])
        named, name = self._session.names.get(slot, (None, None))
        is_private = named == value
        name = name if is_private else self._domain.name_of(slot, value)
        usual = self._domain.flow.questions[slot].format
        if name and style in ("", "words") and usual != "code":
            return Text([Piece(name, name, slot, True, is_private)])
        style_used = usual if style in ("", "words") else style
        is_private = style_used in ("code", "spelled", "money")
        is_private |= bool(self._domain.spelled_kind(slot))
        if self._domain.application.slots[slot].dictation and isinstance(value, str):
            # The template's own mark follows it.
            value, is_private = re.sub(r"(?<=\w\w)[.?!]+$", "", value), True
        return self._worded(value, style_used, style == "words", slot, is_private)

    def _pieces(self, template: Template, scope: Mapping[str, Any]) -> Iterator[Piece]:
        for parts, is_optional in template.stretches:
            texts = [Text.of(p) if isinstance(p, str) else self._place(p, scope) for p in parts]
            if all(texts) or not is_optional:
                yield from (piece for text in texts for piece in text)

    def _place(self, placeholder: Placeholder, scope: Mapping[str, Any]) -> Text:
        path, style = placeholder
        value = look_up(path, scope)
        if isinstance(value, Text):
            return value
        if not (has_value(value) or self._domain.range_style(path, value)):
            return Text()
        if path in self._domain.application.slots:
            return self.value(path, value, style)
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        usual = "number" if is_number and style in ("", "words") else style
        slot = root(path) if root(path) in self._domain.application.slots else ""
        return self._worded(value, usual, style == "words", slot, True)

    def _worded(self, value: Any, style: str, in_words: bool, slot: str, is_private: bool) -> Text:
        if isinstance(value, list | dict):
            items = value.values() if isinstance(value, dict) else value
            each = [
                self._worded(v, style, in_words, slot, is_private) for v in list(items)[:MAX_ITEMS]
            ]
            return listed(each, "and")
        shown, spoken = self._verbalizer.of(value, style)
        return Text([Piece(spoken if in_words else shown, spoken, slot, True, is_private)])


def sentences(text: Text) -> list[Sentence]:
    """Only the template's own marks end a sentence, so "St. Louis" does not."""
    groups: list[list[Piece]] = [[]]
    for piece in text:
        if piece.is_value:
            groups[-1].append(piece)
            continue
        if piece.shown.startswith(" ") and _ends_a_sentence(groups[-1]):
            groups.append([])
        for number, part in enumerate(_SENTENCE_END.split(piece.shown)):
            groups += [[]] if number else []
            groups[-1].append(Piece(part, part))
    return [_sentence(group) for group in groups if not Text(group).is_empty]


def _ends_a_sentence(pieces: Sequence[Piece]) -> bool:
    return bool(pieces) and not pieces[-1].is_value and pieces[-1].shown.endswith((".", "?", "!"))


def _sentence(pieces: Sequence[Piece]) -> Sentence:
    shown, spoken = _tidy([p.shown for p in pieces]), _tidy([p.spoken for p in pieces])
    is_private = any(piece.is_private for piece in pieces)
    return Sentence(shown, spoken, "" if is_private else recording_name(spoken), is_private)


def recording_name(sentence: str) -> str:
    return words_of(sentence).replace("'", "").replace(" ", "-")[:MAX_RECORDING_NAME]


def _tidy(parts: Sequence[str]) -> str:
    """Mends what a part that was left out leaves behind."""
    text = re.sub(r" (?=[,.?!](?: |$))", "", " ".join("".join(parts).split())).lstrip(", ")
    text = re.sub(r",+(?=[,.?!])|(?<=[^.]\.)\.$", "", text)
    return text[:1].upper() + text[1:]
