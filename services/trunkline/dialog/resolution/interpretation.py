"""Free speech, a grammar's result and keys, all as one kind of interpretation."""

import dataclasses
import datetime
import re
from dataclasses import dataclass, field
from typing import Any

from trunkline.application.definition import is_list
from trunkline.application.flow.questions import builtin_kind
from trunkline.application.flow.template import has_value
from trunkline.application.meaning.interpretation import MORE_REQUESTS, MORE_VALUES, NOT
from trunkline.application.values import Values
from trunkline.dialog.domain import Domain, words_of
from trunkline.dialog.listening import grammars, menus
from trunkline.dialog.plain_values import plain
from trunkline.dialog.resolution.acts import Failure
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.builtin_values import normal_value
from trunkline.language.understanding.expressions import VALUE
from trunkline.language.understanding.ranges import in_hours
from trunkline_client._proto.result_pb2 import Hypothesis, Result
from trunkline_client._proto.stream_pb2 import (
    COMPLETION_CAUSE_NO_INPUT_TIMEOUT,
    INPUT_MODE_DTMF,
    FinalResult,
)

MAX_AMBIGUOUS_VALUES = 5
MAX_EXCLUDED = 20
_NO = frozenset(("no", "nope", "wrong"))
_NO_REQUESTS = ("yes", "no", "other", "inform")
_LAST_STOP = re.compile(r"(?<!\.\w)\.+$")
_LABELLED_PHRASE = re.compile(r"\((\S+)\( (.*?) \)\1\)")


@dataclass
class Interpretation:
    intent: str = "inform"
    values: dict[str, list[Any]] = field(default_factory=dict)
    """Several for a slot if its words are ambiguous."""
    denied: dict[str, list[Any]] = field(default_factory=dict)
    further: dict[str, list[list[Any]]] = field(default_factory=dict)
    """By slot: the values that came after the first."""
    requests: list["Interpretation"] = field(default_factory=list)
    """Those that came after the first."""
    readings: dict[str, list[Any]] = field(default_factory=dict)
    """As `values`, with a time in both halves of the day however unlikely one is."""
    unknown: list[str] = field(default_factory=list)
    """The slots whose words have no value."""
    choice: Any = None
    passed_over: Any = None
    """A position that the caller does not want."""
    part: str = field(default="", repr=False)
    """The digits so far of a number that is not yet whole."""
    change: str = ""
    """The slot or choice that the caller names as wrong."""
    words: str = ""
    spoken: str = ""
    """The words of free speech, or of a grammar that gives no value. "..." was not made out."""
    unlabelled: str = ""
    """The same with `expressions.VALUE` for each slot's phrase. Empty once they are explained."""
    confidence: float = 1.0
    clarity: float = 1.0
    """How sure the words are, whatever they mean."""
    slot_confidences: dict[str, float] = field(default_factory=dict)
    is_free: bool = False
    is_respelling: bool = False
    """Its words put part of a name right."""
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
    keys: str = field(default="", repr=False)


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
    if meanings and (request := _main_request(meanings[0])):
        is_sure = is_match and not result.needs_confirmation
        return CallerInput("", [request], not (is_sure or request.is_exact))
    if is_match and meanings[0].intent != "other":
        return CallerInput("", meanings, result.needs_confirmation, final.keys)
    if meanings and _has_sure_values(meanings[0]):
        return CallerInput("", meanings, is_doubtful=True)
    if pending.kind == "check" and meanings and pending.slots[0] in meanings[0].values:
        # The slot's own threshold is for its values, and must not loosen a "yes".
        threshold = domain.flow.questions[pending.slots[0]].threshold
        if threshold is not None and meanings[0].confidence >= threshold:
            return CallerInput("", meanings, is_doubtful=True)
    failure: Failure = "wrong_keys" if final.mode == INPUT_MODE_DTMF else "no_match"
    return CallerInput(failure, meanings, keys=final.keys)


def _has_sure_values(best: Interpretation) -> bool:
    """Typed words that were rejected for something beside their values are worth a question."""
    confidences = [best.confidence_in(slot) for slot in best.values]
    return best.is_exact and best.intent == "inform" and min(confidences, default=0) >= 0.9


def _main_request(best: Interpretation) -> Interpretation | None:
    """In "yes, and what are your hours" the request is what counts, and the "yes" is mixed."""
    real = [each for each in best.requests if each.intent not in _NO_REQUESTS]
    if not real or best.intent not in _NO_REQUESTS or best.values or best.denied:
        return None
    declined = [Interpretation("other")] * (best.intent == "other")
    rest = [each for each in best.requests if each is not real[0]]
    return dataclasses.replace(
        best,
        intent=real[0].intent,
        values=real[0].values,
        denied=real[0].denied,
        further=real[0].further,
        requests=declined + rest,
    )


def tells_a_secret(domain: Domain, result: Result) -> bool:
    for hypothesis in (result.match, *result.alternatives):
        flat = plain(hypothesis.interpretation)
        for each in (flat, *_further_requests(flat)) if isinstance(flat, dict) else ():
            if domain.any_sensitive((*each, *_section(each, NOT))):
                return True
    return False


def _section(flat: dict[str, Any], key: str) -> dict[str, Any]:
    return flat[key] if isinstance(flat.get(key), dict) else {}


def _further_requests(flat: dict[str, Any]) -> list[dict[str, Any]]:
    requests = flat.get(MORE_REQUESTS)
    return (
        [each for each in requests if isinstance(each, dict)] if isinstance(requests, list) else []
    )


def _words(tree: str, phrase: str) -> str:
    """Of `to (DESTINATION( boston )DESTINATION) ... please`, with `phrase` for each label."""
    parts = _LABELLED_PHRASE.sub(phrase, tree).split()
    return " ".join(filter(None, (part if part == "..." else words_of(part) for part in parts)))


def press(domain: Domain, pending: PendingQuestion, meaning: Interpretation, key: str) -> None:
    """Gives the meaning of a key of the question's menu."""
    items = {str(number): i for number, i in enumerate(menus.key_menu(domain, pending), 1)}
    command = menus.Item("intent", "agent" if key == grammars.AGENT_KEY else "repeat", "")
    role, value, _ = items.get(key, command)
    if role == "intent":
        meaning.intent = value
    elif role == "choice":
        meaning.choice = value
    elif role == "change":
        meaning.change = value
    else:
        meaning.values[pending.slots[0]] = [value]


class _Reader:
    def __init__(self, domain: Domain, pending: PendingQuestion, today: datetime.date) -> None:
        self._domain, self._pending, self._today = domain, pending, today
        self._active_grammars = grammars.active_grammars(domain, pending)

    def meaning(self, hypothesis: Hypothesis) -> Interpretation:
        meaning = Interpretation(
            words=words_of(hypothesis.text),
            confidence=hypothesis.confidence,
            clarity=min((w.confidence for w in hypothesis.words), default=hypothesis.confidence),
            slot_confidences=dict(hypothesis.slot_confidences),
            is_free=hypothesis.grammar_index < 0,
            is_exact=not (hypothesis.words or hypothesis.HasField("acoustic_score")),
        )
        value = plain(hypothesis.interpretation)
        if meaning.is_free and isinstance(value, dict):
            self._flat(meaning, value)
            tree = hypothesis.tree or hypothesis.text
            meaning.spoken, meaning.unlabelled = _words(tree, r"\2"), _words(tree, VALUE)
        elif 0 <= hypothesis.grammar_index < len(self._active_grammars):
            self._of_grammar(meaning, self._active_grammars[hypothesis.grammar_index], value)
        choices = meaning.values.pop(self._domain.flow.choice_slot, None)
        meaning.choice = choices[0] if choices else meaning.choice
        if unwanted := meaning.denied.pop(self._domain.flow.choice_slot, None):
            meaning.passed_over = unwanted[0]
        return meaning

    def _flat(self, meaning: Interpretation, flat: dict[str, Any]) -> None:
        slots = self._domain.application.slots
        meaning.intent = str(flat.get("intent") or "inform").lower()
        for slot in slots:
            if not (has_value(flat.get(slot)) or self._domain.range_style(slot, flat.get(slot))):
                continue
            if options := self._options(slot, flat[slot]):
                meaning.values[slot] = options
                meaning.readings[slot] = self._options(slot, flat[slot], any_hour=True)
            else:
                meaning.unknown.append(slot)
        denied, further = _section(flat, NOT), _section(flat, MORE_VALUES)
        for slot in sorted(denied.keys() & slots.keys()):
            meaning.denied[slot] = self._options(slot, denied[slot], any_hour=True)
        for slot in (slot for slot in meaning.values if isinstance(further.get(slot), list)):
            found = [self._options(slot, value) for value in further[slot]]
            meaning.further[slot] = [options for options in found if options]
            meaning.unknown += [slot] * (not all(found))
        for request in _further_requests(flat):
            meaning.requests.append(Interpretation())
            self._flat(meaning.requests[-1], request)

    def _of_grammar(
        self, meaning: Interpretation, active: grammars.ActiveGrammar, value: Any
    ) -> None:
        role, slot = active.role, active.slot
        if role in ("words", "intent"):
            meaning.spoken = meaning.unlabelled = meaning.words
        if role == "key":
            press(self._domain, self._pending, meaning, str(value))
        elif role == "words":
            meaning.intent = "yes" if value == "yes" else "other"
        elif role == "intent":
            meaning.intent = str(value)
        elif role == "respelling":
            meaning.is_respelling = True
        elif role == "choice":
            meaning.choice = value
        elif role == "change":
            meaning.change = str(value)
        elif slot and self._domain.application.slots[slot].dictation:
            # The transcriber ends even a name with a full stop.
            meaning.values[slot] = [value if meaning.is_exact else _LAST_STOP.sub("", value)]
        elif options := self._as_asked(slot, meaning.words):
            meaning.values[self._pending.key] = options
        elif options := self._options(slot, self._normal(active, value, meaning.words)):
            (meaning.denied if role == "denial" else meaning.values)[slot] = options
            if active.grammar.name == "correction" and _NO.intersection(meaning.words.split()[:2]):
                meaning.intent = "no"
        else:
            meaning.unknown.append(slot)

    def _as_asked(self, slot: str, words: str) -> list[Any]:
        """Another slot's grammar may outweigh that of the slot asked for, though both match."""
        asked = self._pending.key
        if self._pending.kind != "slot" or slot == asked:
            return []
        values, said = Values(self._domain.application), spoken_words(words)
        return self._options(asked, values.whole(said, asked, self._today))

    def _normal(self, active: grammars.ActiveGrammar, value: Any, words: str) -> Any:
        """A grammar's value as free speech would have given it."""
        if kind := builtin_kind(active.type_name):
            dates = self._domain.application.slots[active.slot].dates
            return normal_value(kind, value, words.split(), self._today, dates)
        if is_list(active.type_name):
            meanings, said = self._domain.vocabulary(active.slot).values, words.split()
            runs = [said[a:b] for a in range(len(said)) for b in range(a + 1, len(said) + 1)]
            for run in sorted(runs, key=len, reverse=True):
                if value in (found := meanings.get(" ".join(run), ())):
                    return {"one_of": list(found)}
        return value

    def _options(self, slot: str, value: Any, any_hour: bool = False) -> list[Any]:
        first, last = (0, 23) if any_hour else self._domain.flow.questions[slot].hours
        if self._domain.range_style(slot, value):
            return in_hours(value, first, last)
        if not has_value(value) or (isinstance(value, dict) and "unknown" in value):
            return []
        if isinstance(value, dict) and isinstance(value.get("one_of"), list):
            return list(value["one_of"][: MAX_EXCLUDED if any_hour else MAX_AMBIGUOUS_VALUES])
        if isinstance(value, str) and value[:2].isdecimal() and value[2::3] == ":?":
            hours = int(value[:2]) % 12, int(value[:2]) % 12 + 12
            likely = [hour for hour in hours if first <= hour <= last] or hours
            return [f"{hour:02}{value[2:5]}" for hour in likely]
        return [value]
