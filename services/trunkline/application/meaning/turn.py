"""A turn's requests, each with its intent and its values."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from trunkline.application.definition import Application
from trunkline.application.meaning.clauses import Clause, clauses
from trunkline.application.meaning.evidence import Words
from trunkline.application.meaning.finder import Finder, Request
from trunkline.application.meaning.interpretation import (
    MORE_REQUESTS,
    NOT,
    Mention,
    interpretation,
)
from trunkline.application.meaning.negation import has_negative, with_exclusions, withdrawal
from trunkline.application.meaning.parties import parties
from trunkline.application.meaning.phrases import with_phrases
from trunkline.application.meaning.usage import INFORM, NO, YES, Usage, is_request
from trunkline.application.values import Values
from trunkline.language.understanding.sentences import DENIED, OTHER, Sentence, Span
from trunkline.language.understanding.shallow.parser import Parse, ShallowParser
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, HESITATIONS, UNKNOWN

MAX_SEARCHED_WORDS = 150
"""A longer turn gets only the values that the parser labels."""
_OPEN_STATES = ("", "start")
_DOUBTFUL = 0.5
_ASKED_CLAUSE, _STATED_CLAUSE = 0.5, 0.8
"""How sure the parser must be of a clause that is worded as a request, and of one that is not."""
_EMBEDDED_ANSWER, _BARE_ANSWER = 0.7, 0.9
_SUGGESTS = re.compile(r"\b(?:what|how) about\b|\bwhy not\b")
_QUESTIONS = re.compile(r"\b(?:what|what's|how|when|where|who|why|which)\b")
_REFERS_BACK = frozenset(("it", "them", "that", "those", "some", "one"))
_NO_REFUSAL = frozenset(("why", "sure", "but", "except", "too", "other", "anything"))
_JOINING = FUNCTION_WORDS | {
    "no",
    "nor",
    "neither",
    "either",
    "both",
    "except",
    "other",
    "anything",
}


@dataclass(frozen=True)
class Meaning:
    sentence: Sentence
    """With the constituents that gave the values."""
    interpretation: dict[str, Any]
    probability: float
    slot_probabilities: Mapping[str, float]


class _Part(NamedTuple):
    """A stretch of the turn's fluent words that is one request."""

    start: int
    end: int
    intent: str
    probability: float
    mentions: Sequence[Mention]
    """By their places in the whole turn."""


class TurnReader:
    """Several threads may use one."""

    def __init__(self, application: Application, parser: ShallowParser, values: Values) -> None:
        self.application, self.parser, self.values = application, parser, values
        self.usage = Usage.load(application.model)
        self.finder = Finder(application, values, self.usage)

    def meanings(
        self, word_lists: Sequence[Words], state: str, today: datetime.date
    ) -> list[Meaning]:
        turns = [_Turn(self, parse, today) for parse in self.parser.parse_all(word_lists, state)]
        # The hypotheses of an N-best list share most of their clauses.
        wanted = list(dict.fromkeys(c.words for turn in turns for c in turn.clauses))
        parses = dict(zip(wanted, self.parser.parse_all(wanted, state), strict=True))
        return [turn.meaning(parses) for turn in turns]


class _Turn:
    """One hypothesis."""

    def __init__(self, reader: TurnReader, parse: Parse, today: datetime.date) -> None:
        self._reader, self._usage, self._parse, self._today = reader, reader.usage, parse, today
        sentence = parse.sentence
        self._state = sentence.state
        self._asked = sentence.state if sentence.state in reader.application.slots else ""
        self._places = [at for at, word in enumerate(sentence.words) if word not in HESITATIONS]
        self._words = tuple(sentence.words[at] for at in self._places)
        self._is_searched = len(self._words) <= MAX_SEARCHED_WORDS
        self.clauses = self._clauses() if self._is_searched else []
        """Those that are worth parsing alone."""

    def _clauses(self) -> list[Clause]:
        if len(found := clauses(self._words, ())) > 1:
            found = clauses(self._words, self._reader.finder.inner_places(self._words))
        telling = [c for c in found if not _JOINING.issuperset(c.words)]
        requests = [c for c in telling if c.is_added or c.asks(self._usage.first_words)]
        is_plain = not has_negative(self._words) and not any(c.start for c in requests)
        return telling if len(telling) > 1 and not is_plain else []

    def meaning(self, parses: Mapping[Words, Parse]) -> Meaning:
        parts = self._parts(parses) or [self._whole()]
        words = self._parse.sentence.words
        placed = [[self._placed(mention) for mention in part.mentions] for part in parts]
        flat, *more = (
            interpretation(part.intent, words, mentions)
            for part, mentions in zip(parts, placed, strict=True)
        )
        slots: dict[str, float] = {}
        for mention in placed[0]:
            if (name := NOT if mention.is_denied else mention.slot) in flat:
                slots[name] = min(mention.probability, slots.get(name, 1.0))
        spans = sorted(
            (Span(DENIED * m.is_denied + m.slot, m.start, m.end) for each in placed for m in each),
            key=lambda span: span.start,
        )
        sentence = Sentence(words, parts[0].intent, tuple(spans), self._state)
        probability = parts[0].probability
        if (
            sentence == self._parse.sentence
            and self._usage.well_taught
            and sentence.intent != OTHER
        ):
            probability = self._parse.probability
        elif sentence.intent != OTHER:
            probability *= math.prod(slots.values())
        return Meaning(sentence, flat | ({MORE_REQUESTS: more} if more else {}), probability, slots)

    def _placed(self, mention: Mention) -> Mention:
        return mention._replace(
            start=self._places[mention.start], end=self._places[mention.end - 1] + 1
        )

    def _labelled(self, parse: Parse, offset: int = 0) -> list[Mention]:
        """A parse's constituents, by their places among fluent words."""
        sentence, found = parse.sentence, []
        counts = [0]
        for word in sentence.words:
            counts.append(counts[-1] + (word not in HESITATIONS))
        for mention in self._reader.values.mentions(sentence, self._today):
            own = zip(sentence.spans, parse.span_probabilities, strict=True)
            probability = min(p for span, p in own if mention.start <= span.start < mention.end)
            start, end = (offset + counts[at] for at in (mention.start, mention.end))
            if start < end:
                found.append(mention._replace(start=start, end=end, probability=probability))
        return found

    def _mentions(
        self, start: int, end: int, intent: str, labelled: Sequence[Mention]
    ) -> list[Mention]:
        reader, words = self._reader, self._words[start:end]
        own = [_shifted(m, -start) for m in labelled if start <= m.start and m.end <= end]
        if self._is_searched:
            request = Request(words, intent, self._asked, own, self._today)
            own = with_phrases(request, reader.finder.find(request), reader.finder, reader.values)
        own = with_exclusions(words, intent, own, self._usage)
        return [_shifted(reader.values.without(m, own, words), start) for m in own]

    def _whole(self) -> _Part:
        """The turn as one request."""
        intent, probability = self._parse.sentence.intent, self._parse.intent_probability
        part = _Part(0, len(self._words), intent, probability, [])
        is_open = self._state in _OPEN_STATES
        if intent == OTHER and is_open:
            return part
        labelled = self._labelled(self._parse)
        part = part._replace(mentions=self._mentions(0, part.end, intent, labelled))
        denied = [mention for mention in part.mentions if mention.is_denied]
        if _is_task(intent) and (taken_back := self._withdrawal(part)):
            if denied and taken_back == "negated" and not (is_open and self._has_topic(part)):
                return part._replace(intent=INFORM, probability=_BARE_ANSWER)
            return part._replace(intent=OTHER, probability=1.0, mentions=[])
        return self._as_answer(part) or (part._replace(mentions=[]) if intent == OTHER else part)

    def _withdrawal(self, part: _Part) -> str:
        found = withdrawal(self._words[part.start : part.end], part.intent, self._usage)
        # "I don't want to fly on Monday, Tuesday" still asks for a flight.
        is_narrowed = {mention.is_denied for mention in part.mentions} == {True, False}
        return "" if found == "negated" and is_narrowed else found

    def _has_topic(self, part: _Part) -> bool:
        return any(self._usage.is_topic(part.intent, word) for word in self._unlabelled(part))

    def _unlabelled(self, part: _Part) -> list[str]:
        inside = {at for mention in part.mentions for at in range(mention.start, mention.end)}
        return [self._words[at] for at in range(part.start, part.end) if at not in inside]

    def _as_answer(self, part: _Part) -> _Part | None:
        """A value is an answer in any wording, if the parser makes nothing else of the words."""
        known = [mention for mention in part.mentions if mention.value is not None]
        rest, text = self._unlabelled(part), " ".join(self._words)
        is_suggested = self._state not in _OPEN_STATES and _SUGGESTS.search(text) and part.mentions
        is_answer = any(m.slot == self._asked or m.is_denied for m in known)
        is_answer |= any(m.slot == self._asked for m in part.mentions) and any(parties(self._words))
        if not (is_suggested or (is_answer and not _QUESTIONS.search(text))):
            return None
        probability = _BARE_ANSWER if _JOINING.issuperset(rest) else _EMBEDDED_ANSWER
        if part.intent == NO:
            refuses = has_negative(rest[:2]) or any(mention.is_denied for mention in known)
            is_blunt = self._state == "confirm" or self._words[0] in ("no", "nope")
            intent = NO if refuses and (is_blunt or _NO_REFUSAL.isdisjoint(rest)) else INFORM
        elif part.intent in (INFORM, OTHER) or (
            part.probability < _DOUBTFUL and part.intent != YES
        ):
            intent = INFORM
        else:
            return None
        if intent == part.intent:
            probability = max(probability, part.probability)
        return part._replace(intent=intent, probability=probability)

    def _parts(self, parses: Mapping[Words, Parse]) -> list[_Part]:
        """The requests among the clauses; none if the turn is better read as a whole."""
        whole, labelled = self._parse.sentence.intent, list[Mention]()
        requests: list[_Part] = []
        declined: list[_Part] = []
        dropped = False
        for clause in self.clauses:
            parse = parses[clause.words]
            intent, probability = parse.sentence.intent, parse.intent_probability
            part = _Part(clause.start, clause.end, intent, probability, [])
            is_task = _is_task(intent)
            about = intent if is_task else whole
            taken_back = withdrawal(clause.words, about, self._usage)
            if is_task or taken_back:
                offset = next(
                    at
                    for at in range(clause.start, clause.end)
                    if self._words[at : at + len(clause.words)] == clause.words
                )
                labelled += (own := self._labelled(parse, offset))
                part = part._replace(mentions=own)
            if taken_back and self._has_topic(part._replace(intent=about)):
                dropped = True
                declined += [part._replace(intent=OTHER, mentions=[])] * (taken_back == "cancelled")
            elif is_task and self._is_requested(clause, part, requests):
                requests.append(part)
            elif intent == OTHER and self._is_foreign(clause, part):
                declined.append(part)
        is_several = len({part.intent for part in requests}) > 1 or bool(requests and declined)
        is_clearer = requests and (
            dropped or whole in (NO, YES, INFORM) or self._parse.intent_probability < _DOUBTFUL
        )
        if not (is_several or is_clearer):
            return []
        covered = {at for part in (*requests, *declined) for at in range(part.start, part.end)}
        labelled += [
            m for m in self._labelled(self._parse) if covered.isdisjoint(range(m.start, m.end))
        ]
        return [
            *self._spread(requests, declined, sorted(labelled, key=lambda m: m.start)),
            *declined,
        ]

    def _is_requested(self, clause: Clause, part: _Part, earlier: Sequence[_Part]) -> bool:
        if earlier and self._continues(clause, part, earlier[-1]):
            return False
        if clause.asks(self._usage.first_words):
            return part.probability >= (_ASKED_CLAUSE if self._has_topic(part) else _STATED_CLAUSE)
        is_listed = clause.is_added or any(other.is_added for other in self.clauses[1:2])
        is_whole = part.intent == self._parse.sentence.intent
        is_sure = part.probability >= (_ASKED_CLAUSE if is_whole else _STATED_CLAUSE)
        return (is_listed or is_whole) and is_sure and self._has_topic(part)

    def _continues(self, clause: Clause, part: _Part, earlier: _Part) -> bool:
        """As "and pick it up at Westgate" does "refill my insulin", if a refill has a store."""
        slots = {mention.slot for mention in part.mentions}
        fits = bool(slots) and all(self._usage.has_slot(earlier.intent, slot) for slot in slots)
        is_dependent = not clause.asks(()) or not _REFERS_BACK.isdisjoint(clause.words)
        is_new = slots.isdisjoint(mention.slot for mention in earlier.mentions)
        has_own_topic = any(
            self._usage.is_topic(part.intent, word)
            and not self._usage.is_topic(earlier.intent, word)
            for word in self._unlabelled(part)
        )
        refers_back = is_new and not _REFERS_BACK.isdisjoint(clause.words)
        return part.intent == earlier.intent or (
            fits and is_dependent and (refers_back or not has_own_topic)
        )

    def _is_foreign(self, clause: Clause, part: _Part) -> bool:
        """A further request, which the application does not handle."""
        subjects = [word for word in clause.words if word not in FUNCTION_WORDS and word != UNKNOWN]
        return (
            clause.is_added
            and clause.asks(())
            and part.probability >= _STATED_CLAUSE
            and len(subjects) > 1
            and _REFERS_BACK.isdisjoint(clause.words)
            and not self._mentions(part.start, part.end, INFORM, [])
        )

    def _spread(
        self, requests: Sequence[_Part], declined: Sequence[_Part], labelled: Sequence[Mention]
    ) -> list[_Part]:
        """Each request takes the words up to the next, and the first those before it."""
        found = []
        for part in requests:
            others = [other for other in (*requests, *declined) if other is not part]
            later = (other.start for other in others if other.start > part.start)
            earlier = (other.end for other in others if other.start < part.start)
            start = max(earlier, default=0) if part is requests[0] else part.start
            end = min(later, default=len(self._words))
            mentions = self._mentions(start, end, part.intent, labelled)
            found.append(part._replace(mentions=mentions))
        return found


def _is_task(intent: str) -> bool:
    return is_request(intent) or intent == "agent"


def _shifted(mention: Mention, offset: int) -> Mention:
    return mention._replace(start=mention.start + offset, end=mention.end + offset)
