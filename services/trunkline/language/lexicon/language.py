"""A language as data: its phones, and how its words are pronounced."""

import dataclasses
import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.language.lexicon import lexicon
from trunkline.language.lexicon.dictionary import Phones
from trunkline.language.lexicon.lexicon import MAX_VARIANTS, Pronunciations, UnspeakableTokenError
from trunkline.language.lexicon.spoken import SENTENCE_MARKS, combinations
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.files.model_files import json_bytes

FILE, VERSION = "language.json", 1
COMMON_WORDS_FILE = "common-words.json"
"""Sent to `lm` beside the language."""
EDGE = " "
"""What a rule's context finds before and after a word."""
_PIECE = re.compile(r"\d+|[^\d\s\-/_.,;:\u2013\u2014]+")
_APOSTROPHES = str.maketrans("\u2019\u2018\u02bc", "'''")


class Rule(NamedTuple):
    letters: str
    sounds: Sequence[str]
    """Each way to say them: phones with spaces between, or nothing."""
    before: Sequence[str]
    """For each place just before the letters, the characters that may be there."""
    after: Sequence[str]

    def fits(self, padded: str, at: int) -> bool:
        start, places = at - len(self.before), (*self.before, *self.letters, *self.after)
        found = padded[max(start, 0) : start + len(places)]
        return len(found) == len(places) and all(map(str.__contains__, places, found))


class UnwrittenTokenError(UnspeakableTokenError):
    REMEDY = "Write it as it is said, or add it to the model's language."


def folded(text: str) -> str:
    return unicodedata.normalize("NFC", text.lower()).translate(_APOSTROPHES)


@dataclass(frozen=True, eq=False)
class Language:
    """A word is looked for in `words`, then in `readings`, and last is given to `rules`."""

    tag: str
    phones: Sequence[str]
    questions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Classes of phones, about which the decision tree may ask."""
    words: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each way to say a word: phones with spaces between."""
    readings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Each way to read a numeral, a letter or a symbol, in words."""
    rules: Sequence[Rule] = ()
    """At each place in a word, the first that fits is used."""
    uses_cmudict: bool = False
    """The built-in English lexicon takes the place of `readings` and `rules`."""

    def pronounce(self, tokens: Iterable[str]) -> dict[str, Pronunciations]:
        tokens = list(tokens)
        found: dict[str, Pronunciations] = {}
        if self.uses_cmudict:
            found = lexicon.pronounce(t for t in tokens if not self._listed(t))
        for token in tokens:
            if token not in found:
                try:
                    found[token] = Pronunciations(self._token(token), guessed=False)
                except LookupError as error:
                    cause = f'the language "{self.tag}" has no {error.args[0]}'
                    raise UnwrittenTokenError(token, cause) from None
        return found

    def _listed(self, token: str) -> list[Phones]:
        if not self.words:
            return []
        text = folded(token)
        ways = self.words.get(text) or self.words.get(text.strip(SENTENCE_MARKS), ())
        return [tuple(way.split()) for way in ways]

    def _token(self, token: str) -> list[Phones]:
        parts = [self._listed(part) or self._part(part) for part in folded(token).split()]
        return self._listed(token) or [way for way in _joined(parts) if way]

    def _part(self, text: str) -> list[Phones]:
        if whole := self._read(text) or self._read(text.strip(SENTENCE_MARKS)):
            return whole
        pieces = (piece.strip(SENTENCE_MARKS) for piece in _PIECE.findall(text))
        return _joined([self._listed(p) or self._read(p) or self._unlisted(p) for p in pieces])

    def _read(self, text: str) -> list[Phones]:
        return [
            way
            for reading in self.readings.get(text, ())
            for way in _joined([self._listed(w) or self._by_rule(w) for w in reading.split()])
        ]

    def _unlisted(self, piece: str) -> list[Phones]:
        if piece.isdigit() and len(piece) > 1:
            return _joined([self._part(digit) for digit in piece])
        return self._by_rule(piece)

    def _by_rule(self, word: str) -> list[Phones]:
        if word and not self.rules:
            raise LookupError(f'entry for "{word}", and no spelling rules')
        padded, at, sounds = f"{EDGE}{''.join(map(self._known_letter, word))}{EDGE}", 1, []
        while at < len(padded) - 1:
            rule = next((r for r in self._rules_of.get(padded[at], ()) if r.fits(padded, at)), None)
            if rule is None:
                raise LookupError(f'spelling rule for "{padded[at]}" here')
            sounds.append([tuple(way.split()) for way in rule.sounds])
            at += len(rule.letters)
        return _joined(sounds)

    def _known_letter(self, letter: str) -> str:
        """A mark that no rule names is silent, and a foreign accent is dropped."""
        if letter in self._letters:
            return letter
        kind = unicodedata.category(letter)
        if kind in ("Mn", "Cf") or letter in SENTENCE_MARKS:
            return ""
        return unicodedata.normalize("NFD", letter)[0]

    @functools.cached_property
    def _letters(self) -> frozenset[str]:
        return frozenset("".join(rule.letters for rule in self.rules))

    @functools.cached_property
    def _rules_of(self) -> Mapping[str, list[Rule]]:
        by_first: defaultdict[str, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            by_first[rule.letters[0]].append(rule)
        return by_first

    def files(self) -> dict[str, bytes]:
        content = {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}
        return {FILE: json_bytes(VERSION, content, indent=None)}

    @classmethod
    def load(cls, model: Bundle) -> "Language":
        stored = model.json(FILE, VERSION)
        try:
            given = {f.name: stored[f.name] for f in dataclasses.fields(cls)}
            given["rules"] = [Rule(*rule) for rule in given["rules"]]
            language = cls(**given)
            if language._is_sound():
                return language
        except (KeyError, TypeError, AttributeError):
            pass
        raise ModelError(f"{model.place(FILE)}: is damaged. Train the model again.")

    def _is_sound(self) -> bool:
        sounds = [*self.words.values(), *(rule.sounds for rule in self.rules)]
        used = {phone for ways in sounds for way in ways for phone in way.split()}
        texts = [*self.readings.values(), *((r.letters, *r.before, *r.after) for r in self.rules)]
        has_texts = all(isinstance(text, str) and text for group in texts for text in group)
        return has_texts and used <= set(self.phones)


def _joined(choices: list[list[Phones]]) -> list[Phones]:
    return list(dict.fromkeys(combinations(choices, MAX_VARIANTS)))
