"""Which of a turn's clauses are requests of their own, and which take one back."""

from collections.abc import Mapping, Sequence

from trunkline.application.meaning.clauses import Clause, clauses
from trunkline.application.meaning.evidence import Words
from trunkline.application.meaning.hypothesis import Hypothesis, Part
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.negation import (
    may_take_back,
    refers_back,
    withdrawal,
)
from trunkline.application.meaning.usage import ANSWERS, INFORM, NO, YES, is_task
from trunkline.language.understanding.sentences import OTHER
from trunkline.language.understanding.shallow.parser import Parse
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, UNKNOWN, word_set

DOUBTFUL, SURE, _CERTAIN = 0.5, 0.8, 0.9
_ANSWERS = word_set("yes yeah yep no")
_EMPTY = FUNCTION_WORDS | word_set(
    "thank thanks very much lot bye goodbye sir ma'am good great fine morning afternoon evening"
)
"""A clause of only these is a courtesy, though an application may have an intent for it."""
_PRONOUNS = word_set("it them that those some one")


class Requests:
    def __init__(self, turn: Hypothesis) -> None:
        self.turn, self._usage = turn, turn.usage
        is_answer = turn.parse.sentence.intent in (YES, NO, OTHER)
        self._is_misled = turn.is_open and is_answer and not _ANSWERS.isdisjoint(turn.words[:2])
        """The parser may have taken the "yes" of "yes, I need a refill" for all of it."""
        self.clauses = self._worth_parsing() if turn.is_searched else []
        self._made: list[Part] = []
        self._declined: list[Part] = []
        self._taken_back: set[str] = set()
        self._is_void = False
        """A request was made, and then taken back."""
        self._labelled: list[Mention] = []

    def _worth_parsing(self) -> list[Clause]:
        """None if the turn plainly has one request, since a clause costs as much as a turn."""
        words = self.turn.words
        if len(clauses(words, ())) < 2 and not self._is_misled:
            return []
        matches = [range(a, b) for a, b, _ in self.turn.knowledge.finder.spotter.matches(words)]
        valued = {at for each in matches for at in each}
        found = [
            clause
            for clause in clauses(words, {at for each in matches for at in each[1:]})
            if any(
                words[at] not in _EMPTY and at not in valued
                for at in range(clause.first, clause.end)
            )
            or (clause.asks(()) and not valued.isdisjoint(range(clause.first, clause.end)))
        ]
        may_be_several = any(c.is_added or c.asks(self._usage.first_words) for c in found[1:])
        may_be_several |= self._is_misled
        return found if may_be_several or (len(found) > 1 and may_take_back(words)) else []

    def parts(self, parses: Mapping[Words, Parse]) -> list[Part]:
        """None if the turn is better read as a whole. Those that are declined come last."""
        whole = self.turn.parse
        for clause in self.clauses:
            self._read(clause, parses[clause.words])
        if not self._made:
            void = Part(0, len(self.turn.words), OTHER, 1.0)
            return [self.turn.declined(void)] if self._is_void else []
        if whole.sentence.intent in (YES, NO) and not self.turn.is_open:
            # The answer to the question stays first, and only what is added to it is a request.
            added = {clause.start for clause in self.clauses if clause.is_added and clause.start}
            if not (further := [part for part in self._made if part.start in added]):
                return []
            answer = Part(0, further[0].start, whole.sentence.intent, whole.intent_probability)
            self._made = [answer, *further]
            self._declined = [part for part in self._declined if part.start > answer.end]
        if self._is_joint():
            return []
        stated = {c.start for c in self.clauses if not c.asks(self._usage.first_words)}
        reasons = [p for p in self._made if p.start in stated and self._is_doubtful_opening(p)]
        self._made = [part for part in self._made if part not in reasons]
        is_several = len(self._made) > 1 or self._declined
        is_unclear = whole.sentence.intent in ANSWERS or whole.intent_probability < DOUBTFUL
        if not (is_several or is_unclear or self._is_misled or self._taken_back):
            return []
        parts = [part for part in (*self._made, *self._declined) if part.intent not in ANSWERS]
        covered = {at for part in parts for at in range(part.start, part.end)}
        labelled = [m for m in self._labelled if m.start in covered]
        labelled += (
            m for m in self.turn.labelled(whole) if covered.isdisjoint(range(m.start, m.end))
        )
        labelled.sort(key=lambda mention: mention.start)
        ordered = sorted(self._made, key=self._is_doubtful_opening)
        found = [self.turn.with_values(self._widened(part), labelled) for part in ordered]
        return [*found, *(part for part in self._declined if part.intent == OTHER)]

    def _is_joint(self) -> bool:
        """The application has one intent for the requests together, as "address and number"."""
        whole = self.turn.parse
        return (
            len(self._made) > 1
            and not (self._declined or self._taken_back)
            and is_task(whole.sentence.intent)
            and whole.intent_probability >= SURE
            and all(part.intent != whole.sentence.intent for part in self._made)
        )

    def _is_doubtful_opening(self, part: Part) -> bool:
        """Whether the whole turn is surely a later clause's request, and this one is less sure."""
        whole = self.turn.parse
        later = (other.intent for other in self._made if other.start > part.start)
        is_surer = whole.intent_probability >= _CERTAIN > part.probability
        return is_surer and whole.sentence.intent in later

    def _read(self, clause: Clause, parse: Parse) -> None:
        intent = parse.sentence.intent
        part = Part(clause.start, clause.end, intent, parse.intent_probability)
        if self._takes_back(clause, part):
            return
        if is_task(intent):
            part = part._replace(mentions=self.turn.labelled(parse, clause.first))
            if self._is_requested(clause, part):
                self._drop_reason(clause, part)
                self._made.append(part)
                self._labelled += part.mentions
        elif intent == OTHER and self._is_foreign(clause, part):
            self._declined.append(part)

    def _drop_reason(self, clause: Clause, part: Part) -> None:
        """In "I'm out of refills, so I need the pharmacist", only the second is asked for."""
        number = self.clauses.index(clause)
        reason = self.clauses[number - 1]
        if (
            self._made
            and self._made[-1].start == reason.start
            and self.turn.words[clause.start] == "so"
            and not reason.asks(self._usage.first_words)
            and clause.asks(())
            and part.probability >= SURE
            and _PRONOUNS.isdisjoint(clause.words)
        ):
            self._taken_back.add(self._made.pop().intent)

    def _takes_back(self, clause: Clause, part: Part) -> bool:
        """Drops the request that the clause negates or calls off, if it does."""
        is_anaphoric = refers_back(clause.words) and self._made
        if is_anaphoric or not is_task(part.intent):
            latest = self._made[-1].intent if self._made else self.turn.parse.sentence.intent
            part = part._replace(intent=latest)
        how = is_task(part.intent) and withdrawal(clause.words, part.intent, self._usage)
        if not how:
            return False
        self._taken_back.add(part.intent)
        named = self.turn.with_values(part, []).mentions
        if not named and (is_anaphoric or self.turn.has_topic(part)):
            self._is_void |= any(made.intent == part.intent for made in self._made)
            self._made = [made for made in self._made if made.intent != part.intent]
        elif how == "negated":
            return True  # It rules out a value, which the request beside it will show.
        is_refused = how == "cancelled" and not refers_back(clause.words)
        self._declined.append(part._replace(intent=OTHER) if is_refused else part)
        return True

    def _is_requested(self, clause: Clause, part: Part) -> bool:
        if self._made and self._continues(clause, part, self._made[-1]):
            return False
        has_topic = self.turn.has_topic(part)
        is_refused = self._is_misled and "no" in self.turn.words[:2]
        if clause.asks(() if is_refused else self._usage.first_words):
            # After "I don't want this", some other request is to be expected.
            is_expected = has_topic or (self._taken_back and part.intent not in self._taken_back)
            return part.probability >= (DOUBTFUL if is_expected else SURE)
        # A statement, such as "I lost my card", may be a request or only its reason.
        if not has_topic or part.intent in self._taken_back:
            return False
        if part.intent == self.turn.parse.sentence.intent:
            return part.probability >= DOUBTFUL
        is_listed = any(each.is_added for each in (clause, *self.clauses[1:2]))
        is_opened = self._is_misled and not is_refused
        return (is_listed or is_opened) and part.probability >= SURE

    def _continues(self, clause: Clause, part: Part, earlier: Part) -> bool:
        """As "and pick it up at Westgate" does "refill my insulin", if a refill has a store."""
        if part.intent == earlier.intent:
            return True
        slots, usage = {mention.slot for mention in part.mentions}, self._usage
        if not all(usage.has_slot(earlier.intent, slot) for slot in slots):
            return False
        if slots and not _PRONOUNS.isdisjoint(clause.words):
            return slots.isdisjoint(mention.slot for mention in earlier.mentions)
        has_own_topic = any(
            usage.is_topic(part.intent, word) and not usage.is_topic(earlier.intent, word)
            for word in self.turn.unlabelled(part)
        )
        is_plain = part.probability >= SURE and clause.asks(()) and not slots
        return not (is_plain or (has_own_topic and (clause.is_added or part.probability >= SURE)))

    def _is_foreign(self, clause: Clause, part: Part) -> bool:
        """A further request, which the application does not handle."""
        subjects = [word for word in clause.words if word not in FUNCTION_WORDS and word != UNKNOWN]
        return (
            clause.is_added
            and clause.asks(())
            and len(subjects) > 1
            and _PRONOUNS.isdisjoint(clause.words)
            and not self.turn.with_values(part._replace(intent=INFORM), []).mentions
        )

    def _widened(self, part: Part) -> Part:
        """Each request takes the words up to the next, and the first those before it."""
        others: Sequence[Part] = (*self._made, *self._declined)
        earlier = (other.end for other in others if other.start < part.start)
        later = (other.start for other in others if other.start > part.start)
        start = max(earlier, default=0) if part is self._made[0] else part.start
        return part._replace(start=start, end=min(later, default=len(self.turn.words)))
