"""An address that the caller corrects in part, or that must be in the question's list."""

import dataclasses
from collections.abc import Sequence

from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.understanding.addresses import (
    Address,
    AddressList,
    corrected,
    is_address,
    names_a_place,
)

_MOST_RESPELLED = 3


def with_addresses_whole(
    state: DialogState, pending: PendingQuestion, heard: CallerInput
) -> CallerInput:
    """A turn that gave only an address, and one that is of no use, is a no-match."""
    given = heard.meanings[0].values if heard.meanings and not heard.failure else ()
    for slot in [slot for slot in given if state.domain.has_type(slot, "address")]:
        meanings = [_whole(state, pending, slot, meaning) for meaning in heard.meanings]
        listed = state.domain.address_list(slot)
        if listed and not _is_listed(meanings[0], slot, listed):
            meanings = _listed(meanings, slot, listed)
        best = meanings[0]
        if not best.values and best.intent == "inform":
            return CallerInput("no_match", meanings, keys=heard.keys)
        heard = dataclasses.replace(heard, meanings=meanings)
    return heard


def _address(meaning: Interpretation, slot: str) -> Address | None:
    return next(filter(is_address, meaning.values.get(slot, ())), None)


def _with(meaning: Interpretation, slot: str, address: Address | None) -> Interpretation:
    values = {name: each for name, each in meaning.values.items() if name != slot}
    return dataclasses.replace(meaning, values=values | ({slot: [address]} if address else {}))


def _whole(
    state: DialogState, pending: PendingQuestion, slot: str, meaning: Interpretation
) -> Interpretation:
    if not (said := _address(meaning, slot)):
        return meaning
    is_at_issue = slot in pending.slots or pending.kind in ("confirm", "change")
    # Elsewhere a bare number or a town is more likely a misheard answer than a correction.
    may_correct = is_at_issue or meaning.intent == "no" or bool(said.keys() & {"unit", "street"})
    is_new_task = state.flow.form_for(meaning.intent) is not None
    if may_correct and not is_new_task and (held := _held(state, slot, said)):
        return _with(meaning, slot, corrected(held, said))
    is_usable = names_a_place(said) and (may_correct or meaning.is_free)
    return _with(meaning, slot, said if is_usable else None)


def _held(state: DialogState, slot: str, said: Address) -> Address | None:
    """After a plain "no" the slot is empty, and a part still corrects what was read back."""
    if (task := state.session.task) is None:
        return None
    if slot in task.slots:
        held = task.slots[slot].value
    else:
        is_part = not said.keys() >= {"number", "street"}
        held = task.denied[slot][-1] if is_part and task.denied.get(slot) else None
    return held if is_address(held) else None


def _is_listed(meaning: Interpretation, slot: str, listed: AddressList) -> bool:
    address = _address(meaning, slot)
    return address is None or listed.has(address)


def _listed(
    meanings: Sequence[Interpretation], slot: str, listed: AddressList
) -> list[Interpretation]:
    """The best takes a rival's address, or else a listed street like its own. That is a doubt."""
    heard = [address for meaning in meanings if (address := _address(meaning, slot))]
    respelled = map(listed.nearest, heard[:_MOST_RESPELLED])
    found = next(filter(listed.has, heard), None) or next(filter(None, respelled), None)
    best = _with(meanings[0], slot, found)
    best.slot_confidences = best.slot_confidences | {slot: 0.0}
    best.is_exact = best.is_exact and not found
    return [best, *(each for each in meanings[1:] if _is_listed(each, slot, listed))]
