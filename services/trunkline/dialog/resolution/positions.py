"""Ordinals and numbers that point at something which was read out, and those that do not."""

import dataclasses
import re

from trunkline.dialog.listening import menus
from trunkline.dialog.listening.grammars import FROM_LAST
from trunkline.dialog.prompts.verbalizer import ORDINALS
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation, press
from trunkline.dialog.resolution.stance import AGREEING, NEUTRAL
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.lexicon.numerals import UNITS
from trunkline.language.understanding import expressions
from trunkline.language.understanding.word_classes import word_set

_DIGITS = "|".join(UNITS[:10])
_MENU_NUMBER = re.compile(rf"(?:i want |i'd like )?(?:number |option |press )?({_DIGITS})")
_FROM_LAST = re.compile(rf"\b(?:{'|'.join(sorted(FROM_LAST, key=len, reverse=True))})\b")
_NOT = r"(?:not|n't (?:want|like|need|take)|except(?: for)?|(?:anything|any|all) but|other than)"
_CHOOSING = word_set("i i'd i'll we we'll like want take have go with pick choose give me let's do")


def with_menu_number(
    state: DialogState, pending: PendingQuestion, heard: CallerInput
) -> CallerInput | None:
    """A spoken "two" is the key 2, if the prompt has just given that number."""
    best = next(iter(heard.meanings), Interpretation())
    is_answer = not heard.failure and not best.values.keys().isdisjoint(pending.slots)
    if not best.spoken or is_answer or pending.kind in ("which", "choose"):
        return None
    said = _MENU_NUMBER.fullmatch(" ".join(expressions.read(best.spoken).words_outside(NEUTRAL)))
    if not said or not (best.is_exact or best.clarity >= 0.5):
        return None
    key, session = UNITS.index(said[1]), state.session
    prompt = " ".join(s.spoken for s in (*session.repeatable, *session.replies[-1].sentences))
    if not menus.gives_number(prompt, key) or key > len(menus.key_menu(state.domain, pending)):
        return None
    confidence = 1.0 if best.is_exact else best.clarity
    meaning = Interpretation(words=best.words, confidence=confidence, is_exact=best.is_exact)
    press(state.domain, pending, meaning, str(key))
    return CallerInput("", [meaning])


def _named_position(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> int:
    """From 1, or 0. The parser may take "the third" for a date, or reject a question about it."""
    best = heard.meanings[0]
    if not (best.is_exact or best.clarity >= 0.5) or _FROM_LAST.search(best.spoken):
        return 0
    count = len(pending.options)
    if pending.kind == "confirm":
        count = max((len(mark.page) for mark in state.task.marks.values()), default=0)
    for place in range(1, count + 1):
        ordinal = f"the {ORDINALS[place]}"
        is_bare = best.spoken.removeprefix("no ") == ordinal and pending.kind != "which"
        if is_bare or (heard.failure and pending.options and f"{ordinal} one" in best.spoken):
            return place
    return 0


def with_position(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> CallerInput:
    """A parser labels any "first" or "last" as a choice, whatever is said around it."""
    if not heard.meanings or not (heard.meanings[0].is_free and heard.meanings[0].spoken):
        return heard
    best, is_doubtful, failure = heard.meanings[0], heard.is_doubtful, heard.failure
    is_listing = pending.kind in ("which", "choose")
    if place := _named_position(state, pending, heard):
        best = Interpretation(
            "no" if best.intent == "no" else "inform",
            choice=place,
            words=best.words,
            spoken=best.spoken,
            is_free=True,
            is_exact=best.is_exact,
        )
        best.confidence = 1.0 if best.is_exact else heard.meanings[0].clarity
        failure, is_doubtful = "", best.confidence < 0.75 or best.spoken.count(" ") > 2
    if (is_listing or best.choice is not None) and (counted := _FROM_LAST.search(best.spoken)):
        choice, named = -FROM_LAST[counted[0]], counted[0]
        if best.is_exact or best.clarity >= 0.5:
            intent = "inform" if failure else best.intent
            best = dataclasses.replace(best, intent=intent, values={}, unknown=[], further={})
            failure, is_doubtful = "", is_doubtful and not best.is_exact
    elif (choice := best.choice) == "last" or str(choice) in map(str, range(1, 10)):
        named = "last" if choice == "last" else f"(?:{ORDINALS[int(choice)]}|{UNITS[int(choice)]})"
    else:
        return heard
    wording = expressions.read(best.spoken)
    around = re.sub(
        rf"\b{named}\b", "", " ".join(wording.words_outside((*AGREEING, *NEUTRAL, "no")))
    )
    is_said = re.search(rf"\b{named}\b", best.spoken)
    is_pointing = re.search(
        rf"\b(the|that|number|option|flight) {named}\b|{named} one\b", best.spoken
    )
    if re.search(rf"{_NOT} (the |number |option )?{named}\b", best.spoken):
        best = dataclasses.replace(best, intent="inform", choice=None, passed_over=choice)
    elif is_said and not is_pointing and len(set(around.split()) - _CHOOSING) > 1:
        best = dataclasses.replace(best, choice=None)
    else:
        best = dataclasses.replace(best, choice=choice)
        is_hedged = wording.has("objection") or wording[-1].kind == "wait"
        is_hedged |= best.spoken.split()[0] in ("is", "does", "will", "are")
        is_doubtful |= is_listing and is_hedged and best.intent == "inform"
    return CallerInput(failure, [best, *heard.meanings[1:]], is_doubtful)
