"""Free speech, a grammar's result and keys, all as one kind of interpretation."""

import datetime
import re
from dataclasses import dataclass, field
from typing import Any

from trunkline.application.definition import is_list
from trunkline.application.flow.questions import builtin_kind
from trunkline.application.flow.template import has_value
from trunkline.dialog.domain import Domain, words_of
from trunkline.dialog.listening import grammars, menus
from trunkline.dialog.plain_values import plain
from trunkline.dialog.resolution.acts import Failure
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.understanding.builtin_values import normal_value
from trunkline_client._proto.result_pb2 import Hypothesis, Result
from trunkline_client._proto.stream_pb2 import (
    COMPLETION_CAUSE_NO_INPUT_TIMEOUT,
    INPUT_MODE_DTMF,
    FinalResult,
)

MAX_AMBIGUOUS_VALUES = 5
_NO = frozenset(("no", "nope", "wrong"))
_LAST_STOP = re.compile(r"(?<!\.\w)\.+$")
_LABELLED_PHRASE = re.compile(r"\((\S+)\( .*? \)\1\)")


@dataclass
class Interpretation:
    intent: str = "inform"
    values: dict[str, list[Any]] = field(default_factory=dict)
    """Several for a slot if its words are ambiguous."""
    denied: dict[str, list[Any]] = field(default_factory=dict)
    readings: dict[str, list[Any]] = field(default_factory=dict)
    """As `values`, with a time in both halves of the day however unlikely one is."""
    unknown: list[str] = field(default_factory=list)
    """The slots whose words have no value."""
    choice: Any = None
    change: str = ""
    """The slot or choice that the caller names as wrong."""
    words: str = ""
    unlabelled: str = ""
    """Those of free speech that are in no slot's phrase. "..." is one that is not known."""
    confidence: float = 1.0
    slot_confidences: dict[str, float] = field(default_factory=dict)
    is_free: bool = False
    is_exact: bool = False
    """Typed or keyed, so that it cannot have been misheard."""

    def confidence_in(self, slot: str) -> float:
        return self.slot_confidences.get(slot, self.confidence)


@dataclass(frozen=True)
class CallerInput:
    failure: Failure
    meanings: list[Interpretation]
    """The best first. After a failure, those that were rejected."""
    is_doubtful: bool = False


def interpret(
    domain: Domain, pending: PendingQuestion, today: str, final: FinalResult
) -> CallerInput:
    result = final.result
    if result.status == Result.STATUS_NO_INPUT or final.cause == COMPLETION_CAUSE_NO_INPUT_TIMEOUT:
        return CallerInput("no_input", [])
    reader = _Reader(domain, pending, datetime.date.fromisoformat(today))
    is_match = result.status == Result.STATUS_MATCH
    best = [result.match] if is_match else []
    others = [h for h in result.alternatives if not (is_match and h == result.match)]
    meanings = [reader.meaning(hypothesis) for hypothesis in (*best, *others)]
    if is_match and meanings[0].intent != "other":
        return CallerInput("", meanings, result.needs_confirmation)
    if pending.kind == "check" and meanings and pending.slots[0] in meanings[0].values:
        # The slot's own threshold is for its values, and must not loosen a "yes".
        threshold = domain.flow.questions[pending.slots[0]].threshold
        if threshold is not None and meanings[0].confidence >= threshold:
            return CallerInput("", meanings, is_doubtful=True)
    return CallerInput("wrong_keys" if final.mode == INPUT_MODE_DTMF else "no_match", meanings)


def tells_a_secret(domain: Domain, result: Result) -> bool:
    for hypothesis in (result.match, *result.alternatives):
        flat = plain(hypothesis.interpretation)
        if isinstance(flat, dict):
            denied = flat["not"] if isinstance(flat.get("not"), dict) else {}
            if domain.any_sensitive((*flat, *denied)):
                return True
    return False


def _unlabelled(tree: str) -> str:
    """Of `to (DESTINATION( boston )DESTINATION) ... please`, "to ... please"."""
    parts = _LABELLED_PHRASE.sub(" ", tree).split()
    return " ".join(filter(None, (part if part == "..." else words_of(part) for part in parts)))


class _Reader:
    def __init__(self, domain: Domain, pending: PendingQuestion, today: datetime.date) -> None:
        self._domain, self._pending, self._today = domain, pending, today
        self._active_grammars = grammars.active_grammars(domain, pending)

    def meaning(self, hypothesis: Hypothesis) -> Interpretation:
        meaning = Interpretation(
            words=words_of(hypothesis.text),
            confidence=hypothesis.confidence,
            slot_confidences=dict(hypothesis.slot_confidences),
            is_free=hypothesis.grammar_index < 0,
            is_exact=not (hypothesis.words or hypothesis.HasField("acoustic_score")),
        )
        value = plain(hypothesis.interpretation)
        if meaning.is_free and isinstance(value, dict):
            self._flat(meaning, value)
            meaning.unlabelled = _unlabelled(hypothesis.tree or hypothesis.text)
        elif 0 <= hypothesis.grammar_index < len(self._active_grammars):
            self._of_grammar(meaning, self._active_grammars[hypothesis.grammar_index], value)
        choices = meaning.values.pop(self._domain.flow.choice_slot, None)
        meaning.choice = choices[0] if choices else meaning.choice
        return meaning

    def _flat(self, meaning: Interpretation, flat: dict[str, Any]) -> None:
        slots = self._domain.application.slots
        meaning.intent = str(flat.get("intent") or "inform").lower()
        for slot in (slot for slot in slots if has_value(flat.get(slot))):
            if options := self._options(slot, flat[slot]):
                meaning.values[slot] = options
                meaning.readings[slot] = self._options(slot, flat[slot], any_hour=True)
            else:
                meaning.unknown.append(slot)
        denied = flat["not"] if isinstance(flat.get("not"), dict) else {}
        for slot in denied.keys() & slots.keys():
            meaning.denied[slot] = self._options(slot, denied[slot], any_hour=True)

    def _of_grammar(
        self, meaning: Interpretation, active: grammars.ActiveGrammar, value: Any
    ) -> None:
        role, slot = active.role, active.slot
        if role == "key":
            role, value = self._key(str(value))
            slot = self._pending.slots[0] if self._pending.slots else ""
        if role == "intent":
            meaning.intent = str(value)
        elif role == "choice":
            meaning.choice = value
        elif role == "change":
            meaning.change = str(value)
        elif slot and self._domain.application.slots[slot].dictation:
            # The transcriber ends even a name with a full stop.
            meaning.values[slot] = [value if meaning.is_exact else _LAST_STOP.sub("", value)]
        elif options := self._options(slot, self._normal(active, value, meaning.words)):
            meaning.values[slot] = options
            if active.grammar.name == "correction" and _NO.intersection(meaning.words.split()[:2]):
                meaning.intent = "no"
        else:
            meaning.unknown.append(slot)

    def _key(self, key: str) -> tuple[str, str]:
        menu = menus.key_menu(self._domain, self._pending)
        items = {str(number): (i.role, i.meaning) for number, i in enumerate(menu, 1)}
        items[grammars.AGENT_KEY] = "intent", "agent"
        return items.get(key, ("intent", "repeat"))

    def _normal(self, active: grammars.ActiveGrammar, value: Any, words: str) -> Any:
        """A grammar's value as free speech would have given it."""
        if kind := builtin_kind(active.type_name):
            looks_back = self._domain.application.slots[active.slot].looks_back
            return normal_value(kind, value, words.split(), self._today, looks_back)
        if is_list(active.type_name):
            meanings, said = self._domain.vocabulary(active.slot).values, words.split()
            runs = [said[a:b] for a in range(len(said)) for b in range(a + 1, len(said) + 1)]
            for run in sorted(runs, key=len, reverse=True):
                if value in (found := meanings.get(" ".join(run), ())):
                    return {"one_of": list(found)}
        return value

    def _options(self, slot: str, value: Any, any_hour: bool = False) -> list[Any]:
        if not has_value(value) or (isinstance(value, dict) and "unknown" in value):
            return []
        if isinstance(value, dict) and isinstance(value.get("one_of"), list):
            return list(value["one_of"][:MAX_AMBIGUOUS_VALUES])
        if isinstance(value, str) and value[:2].isdecimal() and value[2::3] == ":?":
            first, last = (0, 23) if any_hour else self._domain.flow.questions[slot].hours
            hours = int(value[:2]) % 12, int(value[:2]) % 12 + 12
            likely = [hour for hour in hours if first <= hour <= last] or hours
            return [f"{hour:02}{value[2:5]}" for hour in likely]
        return [value]
