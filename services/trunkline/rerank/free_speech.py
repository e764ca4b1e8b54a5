"""What words or keys mean to a trained application."""

import datetime
import json
import re
from collections.abc import Sequence
from typing import Any

from trunkline.application.definition import read_application
from trunkline.application.meaning.turn import Meaning, TurnReader
from trunkline.application.meaning.usage import INFORM
from trunkline.application.values import Values
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding import ranges
from trunkline.language.understanding.policy import read_policies
from trunkline.language.understanding.sentences import OTHER, Sentence, Span
from trunkline.language.understanding.shallow.parser import ShallowParser
from trunkline.language.understanding.tina import Tina
from trunkline.language.understanding.word_classes import UNKNOWN
from trunkline.rerank.readings import FREE_SPEECH, Reading
from trunkline.runtime.errors import SemanticsError
from trunkline.runtime.files.bundle import Bundle

_CONFIRMING_KEYS = {"1": "yes", "2": "no"}
_NO_PARSE_SCORE = -30.0
_EMAIL = re.compile(r"(?<!\S)([\w.%+'-]{1,64}@[\w.-]{2,250}\w)")


class ApplicationModels:
    """What is loaded once for an application, and shared by its requests."""

    def __init__(self, bundle: Bundle) -> None:
        self.application = read_application(bundle)
        self.parser = ShallowParser.load(self.application.model)
        self.tina = Tina.load(self.application.model)
        self.values = Values(self.application)
        self.policies = read_policies(self.application.model)
        self.turns = TurnReader(self.application, self.parser, self.values)
        self.money_slots = {s for s in self.application.slots if "currency" in self.values.kinds(s)}
        kinds = set().union(*map(self.values.kinds, self.application.slots))
        self.has_emails = "email" in kinds
        self.has_ranges = not kinds.isdisjoint(ranges.KINDS)
        for slot in self.application.slots:
            # This indexes the slot's types, so that no caller waits for that.
            self.values.whole([UNKNOWN], slot, datetime.date.min)

    def reader(self, state: str, today: datetime.date) -> "FreeReader":
        self.application.check_state(state)
        return FreeReader(self, state, today)


class FreeReader:
    """Serves one request."""

    def __init__(self, models: ApplicationModels, state: str, today: datetime.date) -> None:
        self.models = models
        self._state, self._today = state, today
        self._slot = state if state in models.application.slots else None

    def words_of(self, text: str) -> list[str]:
        """Written text as it is said. Where money is asked for, 1250 is not "twelve fifty"."""
        money = self.models.money_slots
        text = ranges.with_dashes_said(text) if self.models.has_ranges else text
        as_amounts = self._slot in money if self._slot else bool(money)
        parts = _EMAIL.split(text) if self.models.has_emails else [text]
        # An address stays one word, as its dots and digits would not survive being read aloud.
        ways = ([p.lower()] if n % 2 else spoken_words(p, as_amounts) for n, p in enumerate(parts))
        return [word for way in ways for word in way]

    def read_all(
        self, word_lists: Sequence[Sequence[str]], is_said: bool = True
    ) -> list[Reading | None]:
        """None for a list with no known word. If `is_said`, the first is what the caller said."""
        try:
            return self._read_all(word_lists)
        except SemanticsError:
            # The faulty tag of a value that the caller did not say must not fail the call.
            said = word_lists[: int(is_said)]
            return [*self._read_all(said), *[None] * (len(word_lists) - len(said))]

    def _read_all(self, word_lists: Sequence[Sequence[str]]) -> list[Reading | None]:
        said = list(dict.fromkeys(tuple(words) for words in word_lists if set(words) - {UNKNOWN}))
        answers = {words: meaning for words in said if (meaning := self._as_answer(words))}
        others = [words for words in said if words not in answers]
        found = self.models.turns.meanings(others, self._state, self._today)
        meanings = answers | dict(zip(others, found, strict=True))
        scores = (
            p.score if p else _NO_PARSE_SCORE for p in self.models.tina.parse_all(said, self._state)
        )
        readings = {
            words: self._reading(meanings[words], score, words in answers)
            for words, score in zip(said, scores, strict=True)
        }
        return [readings.get(tuple(words)) for words in word_lists]

    def read_keys(self, keys: str) -> Reading | None:
        """A slot's state takes what its types do; a confirmation, 1 for yes and 2 for no."""
        if self._state == "confirm" and keys in _CONFIRMING_KEYS:
            return _keyed(keys, {"intent": _CONFIRMING_KEYS[keys]}, ())
        value = self.models.values.keyed(keys, self._slot, self._today) if self._slot else None
        if self._slot is None or value is None:
            return None
        return _keyed(
            keys, {"intent": INFORM, self._slot: value}, (Span(self._slot, 0, len(keys)),)
        )

    def takes_more_keys(self, keys: str) -> bool:
        return self._slot is not None and self.models.values.takes_more_keys(keys, self._slot)

    def _as_answer(self, words: tuple[str, ...]) -> Meaning | None:
        """Words that are wholly a value of the slot that was asked for need no parser."""
        value = self.models.values.whole(words, self._slot, self._today) if self._slot else None
        if self._slot is None or value is None:
            return None
        sentence = Sentence(words, INFORM, (Span(self._slot, 0, len(words)),), self._state)
        return Meaning(sentence, {"intent": INFORM, self._slot: value}, 1.0, {self._slot: 1.0})

    def _reading(self, meaning: Meaning, parse_score: float, is_answer: bool) -> Reading:
        sentence, interpretation = meaning.sentence, meaning.interpretation
        is_other = sentence.intent == OTHER or interpretation == {"intent": INFORM}
        return Reading(
            FREE_SPEECH,
            " ".join(word for word in sentence.words if word != UNKNOWN),
            interpretation,
            _labelled(sentence),
            OTHER if is_other else json.dumps(interpretation, sort_keys=True),
            parse_score,
            meaning.probability,
            meaning.slot_probabilities,
            is_other,
            is_answer,
            self._slot in interpretation
            or (self._state == "confirm" and sentence.intent in _CONFIRMING_KEYS.values()),
        )


def _keyed(keys: str, interpretation: dict[str, Any], spans: tuple[Span, ...]) -> Reading:
    return Reading(
        FREE_SPEECH,
        " ".join(keys),
        interpretation,
        _labelled(Sentence(tuple(keys), interpretation["intent"], spans)),
        json.dumps(interpretation, sort_keys=True),
        slot_probabilities={span.label: 1.0 for span in spans},
    )


def _labelled(sentence: Sentence) -> str:
    """As in section 3.3 of Facco et al.: `to (DESTINATION( boston )DESTINATION) ... please`."""
    parts = ["..." if word == UNKNOWN else word for word in sentence.words]
    for label, start, end in sentence.spans:
        parts[start] = f"({label.upper()}( {parts[start]}"
        parts[end - 1] += f" ){label.upper()})"
    return " ".join(parts)
