"""Corrections to part of a name or an e-mail address, such as "no, with an e"."""

import dataclasses
import datetime
import difflib
import re
from collections.abc import Iterator

from trunkline.dialog.resolution.interpretation import CallerInput
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.understanding.slot_types import builtin_type

_LEAD = re.compile(r"^((no|nope|sorry|actually) )*((it's|it is|that's|i said|it should be) )?")
_HINT = re.compile(r"(spelled )?(with|without|two|a double|double|one) ")
_PIECE = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)?")
_LEAST_LIKENESS = 0.5


def with_name_respelled(
    state: DialogState, pending: PendingQuestion, heard: CallerInput
) -> CallerInput | None:
    """None if the turn is no such correction."""
    if heard.failure or not state.session.task or not heard.meanings:
        return None
    best, held = heard.meanings[0], state.slot_values()
    kinds = {slot: state.domain.spelled_kind(slot) for slot in state.open_slots()}
    slots = [slot for slot, kind in kinds.items() if kind and not state.domain.is_sensitive(slot)]
    is_checked = pending.kind == "check" and not best.values.keys().isdisjoint(slots)
    if not (best.is_respelling or is_checked):
        return None
    at_issue = pending.slots if pending.kind == "check" else state.session.echoed
    words = _LEAD.sub("", best.words)
    ways = [
        (slot not in at_issue, -likeness, slot, value)
        for slot in slots
        if slot in held and (best.is_respelling or slot in best.values)
        for likeness, value in _mended(str(held[slot]), kinds[slot], words)
    ]
    names = [slot for slot in slots if kinds[slot] == "name"]
    names = [slot for slot in names if slot in at_issue] or names
    if ways:
        *_, slot, value = min(ways, key=lambda way: way[:2])
    elif not is_checked and len(names) == 1 and (value := _read("name", words)):
        [slot] = names
    else:
        return None if is_checked else CallerInput("no_match", [])
    intent = "no" if slot in held and held[slot] != value else "inform"
    mended = dataclasses.replace(best, intent=intent, values={slot: [value]})
    return dataclasses.replace(heard, meanings=[mended])


def _mended(held: str, kind: str, words: str) -> Iterator[tuple[float, str]]:
    """Each way to change one part of the value, with how well the words fit that part."""
    own, at, domain = held.partition("@")
    if kind == "email" and words.startswith(("at ", "dot ")):
        kept = [] if words.startswith("at ") else ["at", domain.partition(".")[0]]
        if value := _read(kind, " ".join(["x", *kept, words])):
            yield 1.0, own + at + value.partition("@")[2]
        return
    is_hint = bool(_HINT.match(words))
    name = "" if is_hint else _read("name", words)
    pieces = list(_PIECE.finditer(own))
    for piece in reversed(pieces) if not re.search("[ -]", name) else ():
        new = _read("name", f"{piece[0]} {words}") if is_hint else name
        likeness = difflib.SequenceMatcher(None, piece[0].lower(), new.lower()).ratio()
        if likeness >= _LEAST_LIKENESS:
            new = new.lower() if kind == "email" else new
            value = held[: piece.start()] + new + held[piece.end() :]
            yield float(value != held) if is_hint else likeness, value


def _read(kind: str, words: str) -> str:
    value = builtin_type(f"builtin:{kind}").value(tuple(words.split()), datetime.date.min, "future")
    return str(value or "")
