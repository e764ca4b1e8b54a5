"""Yes, no, "hold on" and closing words, read from the words themselves.

A parser gives any sentence its likeliest intent, so "yeah that's wrong" is a yes to it. Here a turn
is a yes only if all of its words agree, and that holds however the application was trained.
"""

import dataclasses
import re

from trunkline.application.flow import COMMANDS
from trunkline.dialog.listening import actions, menus
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.understanding import expressions
from trunkline.language.understanding.expressions import Expression, Wording
from trunkline.language.understanding.word_classes import word_set

WAIT, ACKNOWLEDGE = "(wait)", "(acknowledge)"
"""Intents that no application can have."""
NEUTRAL = ("courtesy", "thanks", "hesitation", "restated")
AGREEING = ("yes", "okay", "action", "finished")
CLOSING = ("closing", "farewell", "finished")
_HEARD, _HEARD_FAIRLY, _HEARD_WELL, _CERTAIN = 0.3, 0.5, 0.75, 0.95
_RIVAL, _STRONG_RIVAL = 0.15, 0.35
_USUAL_YES = word_set("yes yeah yep yup sure okay correct right")
_NOT_OBJECTS = ("now", "right", "straight", "then", "for", "already", "as", "in", "through")
_TRAILING_OFF = ("i mean", *word_set("and so um uh er well hmm the a for to of with is are have"))
_COMPLAINT = re.compile(
    r"wrong|incorrect|mistake|misheard|changed|(is|did|does|wo)n't|(that|it)('s| is) not"
)
_BACK_WORDS = {"back", "previous", "step", "question", "go", "up", "one", "a", "to", "the"}


def with_stance(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> CallerInput:
    if not heard.meanings or not heard.meanings[0].spoken:
        return heard
    best = heard.meanings[0]
    if best.unlabelled == expressions.VALUE and not best.values.keys().isdisjoint(pending.slots):
        return heard
    reader = _Reader(state, pending, heard)
    return (
        reader.agreed() or reader.closed() or reader.refused() or reader.paused() or reader.mixed()
    )


def is_agreement(wording: Wording) -> bool:
    """Whole and unmixed. Closing and padding words may go with a real "yes", but not an "okay"."""
    has_yes = wording.has("yes")
    kinds = (*AGREEING, *NEUTRAL, *((*CLOSING, "padding") if has_yes else ()))
    if not (wording.has(*AGREEING) and wording.is_only(*kinds)):
        return False
    if " ".join(wording[-1].words) in _TRAILING_OFF:
        return False
    if [each.words for each in wording] == [("yeah",), ("right",)]:
        return False
    following = [each.kind for each in wording[1:]] + [""]
    return all(
        each.kind != "action" or kind == "restated" or _is_clear(each, has_yes)
        for each, kind in zip(wording, following, strict=True)
    )


def _is_clear(action: Expression, has_yes: bool) -> bool:
    """An "okay, stop" is no agreement to stop a card, and a noun alone is none to anything."""
    for at, word in enumerate(action.words):
        if word in actions.CALLING_OFF:
            return at + 1 < len(action.words) and action.words[at + 1] not in _NOT_OBJECTS
    return has_yes or len(action.words) > 1


class _Reader:
    """Each method but the last gives None if the words are not of its kind."""

    def __init__(self, state: DialogState, pending: PendingQuestion, heard: CallerInput) -> None:
        self._state, self._pending, self._heard = state, pending, heard
        self._best = best = heard.meanings[0]
        self._action = actions.action_of(state.domain, pending)
        self._wording = expressions.read(best.spoken, self._action)
        self._asks_yes_or_no = menus.key_menu(state.domain, pending) == menus.YES_OR_NO
        is_own = bool(state.flow.form_for(best.intent)) or best.intent in state.flow.replies
        self._is_own = is_own and not heard.failure
        self._clarity = 1.0 if best.is_exact else best.clarity

    def agreed(self) -> CallerInput | None:
        if not self._asks_yes_or_no:
            return None
        best = self._best
        if is_agreement(self._wording):
            if not best.is_exact:
                # A grammar's words are sure only beside its other words, unless they are plain.
                counts = best.is_free or _USUAL_YES.issuperset(best.words.split())
                self._clarity = max(self._clarity * counts, self._agreement_share())
            return self._as("yes", self._has_rival() or self._clarity < self._least_for_yes())
        if best.values and not best.denied and is_agreement(self._around_values()):
            restating = dataclasses.replace(best, intent="yes", unlabelled="", requests=[])
            is_doubtful = self._heard.is_doubtful or bool(self._heard.failure)
            if self._pending.kind == "confirm" and self._clarity >= _HEARD_WELL:
                restating.confidence, is_doubtful = self._clarity, self._has_rival()
            if self._pending.kind == "confirm" and not self._heard.failure:
                return CallerInput("", [restating, *self._heard.meanings[1:]], is_doubtful)
        return None

    def closed(self) -> CallerInput | None:
        """An application's own request wins, as when "I'm done" means "go on"."""
        wording, pending = self._wording, self._pending
        kinds = ("no", "okay", *CLOSING, *NEUTRAL)
        if self._is_own and not self._heard.is_doubtful:
            return None
        if pending.kind == "more" or pending.intent == "goodbye":
            closes = wording.has(*CLOSING) or (pending.kind == "more" and wording.has("no"))
            thanks = wording.has("thanks") and not wording.has("yes")
            if (closes or thanks) and wording.is_only("yes", *kinds):
                if _COMPLAINT.search(self._best.words):
                    return self._as("agent", is_doubtful=True)
                return self._as("goodbye", is_doubtful=wording[-1].words in (("yes",), ("yeah",)))
        elif wording.has("farewell") and wording.is_only(*kinds):
            return self._as("goodbye", self._clarity < _CERTAIN and bool(self._state.session.task))
        elif wording.has(*CLOSING) and wording.is_only(*kinds) and not self._takes_no():
            return self._as("goodbye", is_doubtful=True) if self._clarity >= _HEARD else None
        return None

    def _takes_no(self) -> bool:
        """If so, "nothing" and "that's all" are that answer."""
        pending = self._pending
        if pending.kind != "slot":
            return pending.kind != "start"
        return self._asks_yes_or_no or "no" in self._state.flow.questions[pending.key].answers

    def refused(self) -> CallerInput | None:
        """In "yeah, no" the last word counts. "No, that's fine" could be either."""
        sides = [each.kind for each in self._wording if each.kind in ("no", *AGREEING)]
        kinds = ("no", "closing", *AGREEING, *NEUTRAL)
        if sides[-1:] == ["no"] and self._wording.is_only(*kinds) and self._best.intent != "no":
            return None if self._is_own and not self._asks_yes_or_no else self._as("no")
        return None

    def paused(self) -> CallerInput | None:
        wording, best, heard = self._wording, self._best, self._heard
        is_command = best.intent in COMMANDS and best.intent != "goodbye" and not heard.failure
        if best.confidence >= _CERTAIN and (self._is_own or best.intent == "repeat"):
            return None
        idle = ("okay", "greeting", *NEUTRAL)
        if wording.has("wait"):
            if wording.is_only("wait", "guess", "yes", "no", *idle):
                return self._as(WAIT)
            has_more = best.values or best.denied or best.choice or best.requests
            is_meant = (self._is_own or is_command) and not heard.is_doubtful
            if not (has_more or is_meant or wording.has("no")):
                return self._as(WAIT)
        # Waiting does no harm, so any hypothesis will do if the best means nothing.
        others = heard.meanings[1:] if best.intent == "other" and len(wording) <= 3 else ()
        if any(expressions.read(each.spoken).is_only("wait") for each in others):
            return CallerInput("", [Interpretation(WAIT)])
        if wording.is_only("hesitation"):
            return self._as(WAIT)
        if wording.is_only(*idle) and not self._is_own:
            is_a_yes = self._pending.kind == "more" and best.intent == "yes"
            return None if is_a_yes else self._as(ACKNOWLEDGE)
        return None

    def mixed(self) -> CallerInput:
        """The parser's intent stands only as far as the words bear it out."""
        best, heard, wording, kind = self._best, self._heard, self._wording, self._pending.kind
        if best.intent == "other":
            return dataclasses.replace(heard, failure=heard.failure or "no_match")
        intent, is_doubtful = best.intent, heard.is_doubtful
        opening = next((each.kind for each in wording if each.kind not in NEUTRAL), "")
        if intent in COMMANDS and self._is_part_of_an_answer(opening):
            intent = opening
        elif intent == "goodbye" and best.denied:
            intent = "inform"
        elif intent == "goodbye":
            is_doubtful |= bool(self._state.session.task) or best.confidence < _CERTAIN
        elif intent == "yes" and kind != "slot":
            is_mixed = self._around_values().has("no", "objection", "wait")
            intent = "inform" if is_mixed else intent
        elif intent == "no" and kind == "more" and not best.values:
            intent, is_doubtful = "goodbye", True
        elif intent == "no" and kind == "slot" and not self._asks_yes_or_no:
            # "Not too early" takes back nothing that was said before it.
            is_refusal = wording.has("no", "closing") or best.values or best.denied
            intent = "no" if is_refusal or best.confidence >= 1 else "inform"
        meanings = [dataclasses.replace(best, intent=intent), *heard.meanings[1:]]
        return dataclasses.replace(heard, meanings=meanings, is_doubtful=is_doubtful)

    def _is_part_of_an_answer(self, opening: str) -> bool:
        """As "no, I'm driving back" is, to "are you flying back?". It is not "go back"."""
        if self._pending.kind != "slot" or not self._asks_yes_or_no or opening not in ("yes", "no"):
            return False
        rest = set(self._wording.words_outside((opening, *NEUTRAL)))
        return self._best.intent == "goodbye" or (
            self._best.intent == "back" and not rest <= _BACK_WORDS
        )

    def _around_values(self) -> Wording:
        return expressions.read(self._best.unlabelled, self._action)

    def _least_for_yes(self) -> float:
        """Other words are easily forced into a short and rare way to agree."""
        words = self._best.words.split()
        is_usual = len(words) > 2 or not _USUAL_YES.isdisjoint(words)
        return _HEARD_FAIRLY if is_usual else _HEARD_WELL if self._best.is_free else _CERTAIN

    def _agreement_share(self) -> float:
        """Each grammar, and free speech, has one confidence for all of its ways to say yes."""
        agreeing = (
            each for each in self._heard.meanings if each.intent == "yes" and not each.values
        )
        return min(sum({each.confidence for each in agreeing}), 1.0)

    def _has_rival(self) -> bool:
        """Another hypothesis that is not far behind, and has a word that does not agree.

        Hypotheses of one meaning share a confidence, so only their words' tell them apart.
        """
        best = self._best
        for each in self._heard.meanings[1:]:
            is_alike = each.confidence == best.confidence or each.intent == "yes"
            share = each.clarity if is_alike else each.confidence
            if share < _RIVAL or set(each.words.split()) <= set(best.words.split()):
                continue
            wording = expressions.read(each.spoken or each.words, self._action)
            objects = wording.has("no", "objection", "guess", "wait")
            if not is_agreement(wording) and (objects or share >= _STRONG_RIVAL):
                return True
        return False

    def _as(self, intent: str, is_doubtful: bool = False) -> CallerInput | None:
        """The words account for the whole turn, so only how well they were heard is in doubt."""
        best = self._best
        if self._clarity < _HEARD and intent != "goodbye":
            return None
        meaning = Interpretation(
            intent,
            words=best.words,
            spoken=best.spoken,
            confidence=self._clarity,
            is_free=best.is_free,
            is_exact=best.is_exact,
        )
        is_borne_out = intent == "yes" or (best.intent == intent and not self._heard.is_doubtful)
        is_unclear = self._clarity < _HEARD_WELL and not is_borne_out
        return CallerInput("", [meaning], is_doubtful or is_unclear)
