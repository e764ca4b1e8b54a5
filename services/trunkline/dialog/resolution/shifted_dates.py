"""Dates that count from the one under discussion: "the day after", and "make that the third"."""

import contextlib
import dataclasses
import datetime
import re

from trunkline.dialog.prompts.verbalizer import MONTHS
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.lexicon import numerals

_COUNTS = {"a": 1, "the": 1, "a couple of": 2} | {numerals.UNITS[n]: n for n in range(1, 11)}
_SHIFT = re.compile(
    rf"\b(?P<count>{'|'.join(_COUNTS)}) (?P<unit>day|week)s? "
    r"(?P<way>after|later|before|earlier|sooner)"
    r"(?: that)?(?= instead| please| then| maybe| perhaps| thank| would| is |$)"
    r"|\bthe (?P<side>next|following|previous) (?P<other_unit>day|week)\b"
)
_DAYS = {" ".join(numerals.as_ordinal(numerals.cardinal(day))): day for day in range(1, 32)}
_DAY = re.compile(rf"\bthe ({'|'.join(_DAYS)})\b(?! one| of| option| flight)")
_MONTH = re.compile(rf"\b({'|'.join(MONTHS)}|month)\b".lower())


def with_date_shifted(
    state: DialogState, pending: PendingQuestion, heard: CallerInput
) -> CallerInput:
    if not (state.session.task and heard.meanings) or pending.kind in ("intent", "again", "which"):
        return heard
    best = heard.meanings[0]
    slot = _slot_at_issue(state, pending, best)
    if (
        not slot
        or not (anchor := _anchor(state, slot))
        or not (best.is_exact or best.clarity >= 0.5)
    ):
        return heard
    if state.flow.form_for(best.intent) not in (None, state.form) and not heard.is_doubtful:
        return heard
    is_held = slot in state.task.slots
    date = (is_held and _shifted(anchor, best.words)) or _in_its_month(state, slot, anchor, heard)
    if not date:
        return heard
    values = {s: v for s, v in best.values.items() if not state.domain.has_type(s, "date")}
    is_parsed = bool(best.values.keys() - values.keys()) and not heard.failure
    meaning = Interpretation(
        "no" if best.intent == "no" else "inform",
        (values if is_parsed else {}) | {slot: [date.isoformat()]},
        confidence=1.0 if best.is_exact else best.clarity,
        is_exact=best.is_exact,
    )
    return dataclasses.replace(heard, failure="", meanings=[meaning], is_doubtful=False)


def _slot_at_issue(state: DialogState, pending: PendingQuestion, best: Interpretation) -> str:
    dates = [slot for slot in state.open_slots() if state.domain.has_type(slot, "date")]
    if asked := [slot for slot in pending.slots if slot in dates]:
        named = [slot for slot in dates if slot in best.values]
        return asked[0] if len(asked) == 1 and named in ([], asked) else ""
    held = [slot for slot in dates if slot in state.task.slots]
    if pending.kind == "choose":
        inputs = state.offering(pending.step)[0].inputs
        return next((slot for slot in reversed(held) if slot in inputs), "")
    for likely in (best.values, state.session.echoed, held):
        if found := [slot for slot in dates if slot in likely]:
            return found[0] if len(found) == 1 and found[0] in held else ""
    return ""


def _anchor(state: DialogState, slot: str) -> datetime.date | None:
    """The slot's date, or the one that the caller has just taken back."""
    task = state.task
    value = task.slots[slot].value if slot in task.slots else (task.denied.get(slot) or [""])[-1]
    with contextlib.suppress(TypeError, ValueError):
        return datetime.date.fromisoformat(value)
    return None


def _shifted(anchor: datetime.date, words: str) -> datetime.date | None:
    if not (found := _SHIFT.search(words)):
        return None
    days = _COUNTS[found["count"] or "the"] * (
        1 if "day" in found.group("unit", "other_unit") else 7
    )
    is_forward = (found["way"] or found["side"]) in ("after", "later", "next", "following")
    with contextlib.suppress(OverflowError):
        return anchor + datetime.timedelta(days if is_forward else -days)
    return None


def _in_its_month(
    state: DialogState, slot: str, anchor: datetime.date, heard: CallerInput
) -> datetime.date | None:
    """A bare ordinal is a position, unless it was parsed as a date or follows one."""
    best, days = heard.meanings[0], _DAY.findall(heard.meanings[0].words)
    has_offers = any(mark.offers for mark in state.task.marks.values())
    is_date = slot in best.values or (slot in state.session.echoed and not has_offers)
    if len(days) != 1 or _MONTH.search(best.words) or not is_date or slot in best.denied:
        return None
    with contextlib.suppress(ValueError):
        date = anchor.replace(day=_DAYS[days[0]])
        dates = state.domain.application.slots[slot].dates
        is_past = date.isoformat() < state.session.today
        return date if dates == "nearest" or is_past == (dates != "future") else None
    return None
