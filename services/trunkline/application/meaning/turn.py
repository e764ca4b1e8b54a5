"""What a turn means: its requests, each with its intent and its values."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from trunkline.application.definition import Application
from trunkline.application.meaning.evidence import Words
from trunkline.application.meaning.hypothesis import Hypothesis, Knowledge, Part
from trunkline.application.meaning.interpretation import MORE_REQUESTS, NOT, Mention, interpretation
from trunkline.application.meaning.negation import has_negative, refers_back, withdrawal
from trunkline.application.meaning.parties import parties
from trunkline.application.meaning.requests import DOUBTFUL, SURE, Requests
from trunkline.application.meaning.usage import INFORM, NO, YES, is_task
from trunkline.application.values import Values
from trunkline.language.understanding.builtin_values import past_midnight
from trunkline.language.understanding.sentences import DENIED, OTHER, Sentence, Span
from trunkline.language.understanding.shallow.parser import ShallowParser
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, word_set

_EMBEDDED_ANSWER, _BARE_ANSWER = 0.7, 0.9
_DOUBTFUL_VALUES = 0.5
_SUGGESTS = re.compile(r"\b(?:what|how) about\b|\bwhy not\b")
_QUESTIONS = word_set("what what's how when where who why which")
_JOINING = FUNCTION_WORDS | word_set("no nor neither either both except other anything")
_OBJECTS = word_set("wrong incorrect right correct said say meant")
_NO_REFUSAL = word_set("why sure but except too other anything")
"""With one of these, "not" does not refuse what the application has just said."""


@dataclass(frozen=True)
class Meaning:
    sentence: Sentence
    """With the constituents that gave the values."""
    interpretation: dict[str, Any]
    probability: float
    slot_probabilities: Mapping[str, float]


class TurnReader:
    """Several threads may use one."""

    def __init__(self, application: Application, parser: ShallowParser, values: Values) -> None:
        self._parser, self._knowledge = parser, Knowledge(application, values)

    def meanings(
        self, word_lists: Sequence[Words], state: str, today: datetime.date
    ) -> list[Meaning]:
        turns = [
            Requests(Hypothesis(self._knowledge, parse, today))
            for parse in self._parser.parse_all(word_lists, state)
        ]
        # The hypotheses of an N-best list share most of their clauses.
        wanted = list(dict.fromkeys(clause.words for each in turns for clause in each.clauses))
        parses = dict(zip(wanted, self._parser.parse_all(wanted, state), strict=True))
        return [_meaning(each.turn, each.parts(parses) or [_whole(each.turn)]) for each in turns]


def _meaning(turn: Hypothesis, parts: Sequence[Part]) -> Meaning:
    words, intent = turn.parse.sentence.words, parts[0].intent
    said = [list(map(turn.as_said, part.mentions)) for part in parts]
    flat, *more = (_flat(turn, part.intent, own) for part, own in zip(parts, said, strict=True))
    slots: dict[str, float] = {}
    for mention in said[0]:
        if (name := NOT if mention.is_denied else mention.slot) in flat:
            slots[name] = min(mention.probability, slots.get(name, 1.0))
    in_order = sorted((mention for own in said for mention in own), key=lambda m: m.start)
    spans = tuple(Span(DENIED * m.is_denied + m.slot, m.start, m.end) for m in in_order)
    sentence = Sentence(words, intent, spans, turn.state)
    # The dialog asks about an unknown value anyway, so it does not put the rest in doubt.
    known = {NOT if m.is_denied else m.slot for m in said[0] if m.value is not None}
    counted = known & slots.keys() if known or is_task(intent) else slots
    # Nor does a doubtful value reject a sure request: the dialog confirms it.
    least = _DOUBTFUL_VALUES if is_task(intent) or len(counted) > 1 else 0.0
    probability = parts[0].probability * max(math.prod(slots[name] for name in counted), least)
    # A well-taught parser's own probability also allows for values that it may have missed.
    is_parsers = (
        sentence == turn.parse.sentence and parts[0].probability <= turn.parse.intent_probability
    )
    if is_parsers and turn.usage.well_taught and intent != OTHER and NOT not in slots:
        probability = max(turn.parse.probability, least * parts[0].probability)
    return Meaning(sentence, flat | ({MORE_REQUESTS: more} if more else {}), probability, slots)


def _flat(turn: Hypothesis, intent: str, mentions: Sequence[Mention]) -> dict[str, Any]:
    flat, slots = interpretation(intent, turn.parse.sentence.words, mentions), turn.knowledge.slots
    ahead = {name: flat[name] for name in flat if name in slots and slots[name].dates == "future"}
    return flat | past_midnight(ahead, turn.words, turn.today) if len(ahead) > 1 else flat


def _whole(turn: Hypothesis) -> Part:
    """The turn as one request."""
    bare = Part(0, len(turn.words), turn.parse.sentence.intent, turn.parse.intent_probability)
    if bare.intent == OTHER and turn.is_open:
        return bare
    part = turn.with_values(bare, turn.labelled(turn.parse))
    return (
        _taken_back(turn, part)
        or _as_answer(turn, part)
        or (bare if bare.intent == OTHER else part)
    )


def _taken_back(turn: Hypothesis, part: Part) -> Part | None:
    how = is_task(part.intent) and withdrawal(turn.words, part.intent, turn.usage)
    denied = [mention for mention in part.mentions if mention.is_denied]
    if how == "negated":
        # "Tuesday, I don't want to fly on Monday" still asks for a flight.
        if any(
            any(each.slot == m.slot for each in denied)
            or not (has_negative(turn.words[: m.start]) or refers_back(turn.words))
            for m in part.mentions
            if not m.is_denied and has_negative(turn.words)
        ):
            return None
        if denied and not (turn.is_open and turn.has_topic(part)):
            return part._replace(intent=INFORM, probability=_BARE_ANSWER)
    return turn.declined(part) if how else None


def _as_answer(turn: Hypothesis, part: Part) -> Part | None:
    """A value is an answer in any wording, if the parser makes nothing else of the words."""
    rest, is_open = turn.unlabelled(part), turn.is_open
    known = [m for m in part.mentions if m.value is not None or any(parties(turn.words))]
    is_suggested = part.mentions and not is_open and _SUGGESTS.search(" ".join(rest))
    is_answer = any(mention.slot == turn.asked or mention.is_denied for mention in known)
    if not (is_suggested or (is_answer and _QUESTIONS.isdisjoint(rest))):
        return None
    if part.intent == NO:
        is_blunt = turn.state == "confirm" or turn.words[0] in ("no", "nope")
        corrects = any(mention.is_denied for mention in known) and _NO_REFUSAL.isdisjoint(rest)
        is_refusal = not is_open and (corrects or not _OBJECTS.isdisjoint(rest))
        intent = NO if is_blunt or is_refusal else INFORM
    elif _is_no_request(turn, part):
        intent = INFORM
    elif turn.usage.has_slot(part.intent, turn.asked) and is_task(part.intent):
        intent = part.intent  # Whether it restates the request or not, it answers the question.
    else:
        return None
    probability = _BARE_ANSWER if _JOINING.issuperset(rest) else _EMBEDDED_ANSWER
    if part.intent in (intent, NO):
        probability = max(probability, part.probability)
    return part._replace(intent=intent, probability=probability)


def _is_no_request(turn: Hypothesis, part: Part) -> bool:
    if is_task(part.intent):
        return part.probability < (DOUBTFUL if turn.has_topic(part) else SURE)
    # "Nothing in the morning" is no goodbye.
    is_unlikely = part.probability < DOUBTFUL or any(m.is_denied for m in part.mentions)
    return part.intent in (INFORM, OTHER) or (is_unlikely and part.intent != YES)
