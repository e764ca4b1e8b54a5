"""A number that the caller gives a few digits at a time."""

import datetime

from trunkline.application.check_digits import passes_luhn
from trunkline.dialog.listening.numbers import Length, asked_length
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.lexicon.numerals import TENS, UNITS
from trunkline.language.understanding import expressions
from trunkline.language.understanding.slot_types import builtin_type
from trunkline.language.understanding.word_classes import word_set

_AROUND = word_set(
    """no sorry and then it it's is starts begins with the my rest number first last next part area
    code okay so um uh er well yes yeah please"""
)
_NUMERALS = {*UNITS, *TENS[2:], "oh", "double", "triple"}
_HEARD = 0.3


def with_digits_joined(
    state: DialogState, pending: PendingQuestion, heard: CallerInput
) -> CallerInput | None:
    """None unless the turn begins, continues or ends such a number."""
    if (length := asked_length(state.domain, pending)) is None:
        return None
    slot, before = pending.slots[0], state.session.notes.digits
    held, best = before.value if before else "", next(iter(heard.meanings), Interpretation())
    new = _digits(state, slot, heard, bool(held))
    confidence = min(before.confidence if before else 1.0, 1.0 if best.is_exact else best.clarity)
    meaning = Interpretation(words=best.words, confidence=confidence, is_exact=best.is_exact)
    if not new:
        is_over = heard.failure == "no_input" or expressions.read(best.spoken).has(
            "finished", "closing"
        )
        if not (is_over and len(held) >= length.least and _checks(state, slot, held)):
            return None
        meaning.values, meaning.confidence, meaning.is_exact = {slot: [held]}, 0.0, False
        return CallerInput("", [meaning])
    is_afresh = best.words.split()[:1] == ["no"] or (
        new.startswith(held) and len(held + new) > length.whole
    )
    if len(new) >= (length.least if is_afresh or not held else length.whole):
        return None
    digits = new if is_afresh else held + new
    if len(digits) > length.most:
        return CallerInput("no_match", [])
    if _is_whole(state, slot, digits, length):
        meaning.values = {slot: [digits]}
    elif len(digits) == length.most:
        return CallerInput("no_match", [])
    else:
        meaning.part = digits
    return CallerInput("", [meaning])


def _digits(state: DialogState, slot: str, heard: CallerInput, has_begun: bool) -> str:
    """A secret that is keyed too short is a mistake, since nobody pauses in a PIN."""
    best = next(iter(heard.meanings), Interpretation())
    question = state.flow.questions[slot]
    if heard.keys:
        is_secret = heard.failure and state.domain.is_sensitive(slot)
        is_part = has_begun or not (is_secret or best.intent == "agent")
        return heard.keys if is_part and heard.keys.isdecimal() else ""
    if not heard.failure and (given := best.values.get(slot)):
        is_alone = len(best.values) == 1 and not (best.further.get(slot) or best.denied)
        return str(given[0]) if is_alone and str(given[0]).isdecimal() else ""
    words = (best.spoken or best.words).split()
    if question.input == "keys" or "..." in words or not (best.is_exact or best.clarity >= _HEARD):
        return ""
    first = next((at for at, word in enumerate(words) if word in _NUMERALS), len(words))
    before, words = words[:first], words[first:]
    if not _AROUND.issuperset(before) and (
        len(words) < 2
        or best.values.keys() - {slot}
        or expressions.read(" ".join(before)).has("objection")
    ):
        return ""
    today = datetime.date.fromisoformat(state.session.today)
    value = builtin_type("builtin:digits").value(tuple(words), today, "future") if words else None
    return value if isinstance(value, str) else ""


def _is_whole(state: DialogState, slot: str, digits: str, length: Length) -> bool:
    return len(digits) >= length.whole and _checks(state, slot, digits)


def _checks(state: DialogState, slot: str, digits: str) -> bool:
    return not state.flow.questions[slot].check_digit or passes_luhn(digits)
