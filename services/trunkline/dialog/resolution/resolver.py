"""What the caller did by saying what was heard, given the question that they were asked."""

import dataclasses
import re
from collections.abc import Iterator, Sequence

from trunkline.application.flow import COMMANDS
from trunkline.dialog.resolution import acts, references
from trunkline.dialog.resolution.acts import Act, Resolution, SlotHypothesis
from trunkline.dialog.resolution.addresses import with_addresses_whole
from trunkline.dialog.resolution.corrections import reassigned
from trunkline.dialog.resolution.digits import with_digits_joined
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.resolution.positions import with_menu_number, with_position
from trunkline.dialog.resolution.respellings import with_name_respelled
from trunkline.dialog.resolution.shifted_dates import with_date_shifted
from trunkline.dialog.resolution.stance import ACKNOWLEDGE, NEUTRAL, WAIT, with_stance
from trunkline.dialog.resolution.unexplained import unexplained
from trunkline.dialog.sessions.record import DeferredRequest, PendingQuestion
from trunkline.dialog.state import DialogState
from trunkline.language.understanding import expressions

_INSTEAD = re.compile(r"^no\b|\b(actually|instead|rather|never mind|forget (it|that)|i meant?)\b")
_ALSO = re.compile(r"\b(also|as well)\b|\btoo( please)?$")
_REQUEST = re.compile(
    r"((um|uh|oh|and|so|but|well|okay|actually|also|first) )*"
    r"((do|does|did|can|could|would|will|are|is) (you|i|we|it|there)|what|what's|how|where|why|when"
    r"|tell me|i (want|need|would like|have) (to|an?)|i'd like to)( \S+){2}"
)


def resolve(
    state: DialogState, pending: PendingQuestion, heard: CallerInput, barged_in: bool
) -> Resolution:
    heard = with_addresses_whole(state, pending, _in_context(state, pending, heard))
    if heard.failure:
        said = _rejected(state, pending, heard)
    elif pending.kind == "intent" and heard.meanings[0].intent in ("yes", pending.intent):
        said = _confirmed(state, pending, heard.meanings[0])
    else:
        said = _understood(state, pending, heard)
    spoken = heard.meanings[0].spoken if heard.meanings else ""
    is_faint = expressions.read(spoken).is_only("okay", *NEUTRAL)
    is_request = bool(_REQUEST.match(spoken))
    return dataclasses.replace(said, is_faint=is_faint, is_request=is_request, barged_in=barged_in)


def resolve_deferred(state: DialogState, request: DeferredRequest) -> Resolution:
    meaning = Interpretation(
        request.intent,
        dict(request.values),
        dict(request.denied),
        confidence=request.confidence,
        is_free=True,
        is_exact=request.is_exact,
    )
    return _understood(state, PendingQuestion("start"), CallerInput("", [meaning]))


def _in_context(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> CallerInput:
    """What only the conversation can tell of the words, which the parser saw alone."""
    if numbered := with_digits_joined(state, pending, heard) or with_menu_number(
        state, pending, heard
    ):
        return numbered
    if respelled := with_name_respelled(state, pending, heard):
        return respelled
    heard = with_date_shifted(state, pending, with_position(state, pending, heard))
    return with_stance(state, pending, heard)


def _rejected(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> Resolution:
    best = heard.meanings[0] if heard.meanings else Interpretation()
    # The parser may make nothing of "it's the one up in Maine", but the name is there.
    words = Interpretation(words=best.words, unlabelled=best.words)
    if pending.kind == "which" and _selection(state, pending, words):
        return _understood(state, pending, CallerInput("", [words], not best.is_exact))
    done = (acts.OutOfScope("other"),) if best.intent == "other" else ()
    return Resolution(done, tuple(best.words.split()), failure=heard.failure)


def _confirmed(state: DialogState, pending: PendingQuestion, best: Interpretation) -> Resolution:
    """A "yes" to "did you ask for that?" makes the request again, with the values that it had."""
    request = Interpretation(pending.intent, dict(pending.values), confidence=0.0, is_free=True)
    said = _understood(state, pending, CallerInput("", [request]))
    words = best.words if best.unlabelled and best.intent == "yes" else ""
    left = unexplained(state, [acts.Affirm()], words)
    return dataclasses.replace(said, acts=(acts.Affirm(), *said.acts), unexplained=left)


def _understood(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> Resolution:
    meanings, task = heard.meanings, state.session.task
    done: list[Act] = [*_intents(state, pending, meanings[0])]
    request = next((act for act in done if isinstance(act, acts.RequestForm)), None)
    if request and not state.is_in_hand(request.form):
        if state.domain.any_sensitive(pending.slots):
            meanings = [_without_numbers(meanings[0]), *meanings[1:]]
        started = state.starting(state.flow.forms[request.form])
        meanings = reassigned(started, PendingQuestion("start"), meanings)
    elif task and pending.kind != "intent" and meanings[0].intent not in COMMANDS:
        if pending.kind == "confirm":
            meanings = [
                _without(meanings[0], references.restated(state, meanings[0])),
                *meanings[1:],
            ]
        meanings = reassigned(state, pending, meanings)
        if selection := _selection(state, pending, meanings[0]):
            is_offer = isinstance(selection, acts.SelectOffer)
            used = list(meanings[0].values) if is_offer else pending.slots
            meanings = [_without(meaning, used) for meaning in meanings]
            done.append(selection)
        meanings = [_with_additions(state, meanings[0]), *meanings[1:]]
    best = meanings[0]
    done += _about_slots(best)
    if not state.domain.any_sensitive(pending.slots):
        done += (acts.RequestMore(each.intent, each.values, each.denied) for each in best.requests)
    return Resolution(
        tuple(done),
        unexplained(state, done, best.unlabelled),
        tuple(SlotHypothesis(each.values, each.words, each.confidence) for each in meanings),
        is_doubtful=heard.is_doubtful,
        is_free=best.is_free,
        is_exact=best.is_exact,
    )


def _intents(state: DialogState, pending: PendingQuestion, best: Interpretation) -> Iterator[Act]:
    if form := state.flow.form_for(best.intent):
        yield acts.RequestForm(
            form.name, best.intent, best.values, bool(_INSTEAD.search(best.words))
        )
    elif best.intent in (WAIT, ACKNOWLEDGE):
        yield acts.Wait() if best.intent == WAIT else acts.Acknowledge()
    elif best.intent in COMMANDS:
        yield acts.Command(best.intent)
    elif best.intent in state.flow.replies:
        yield acts.RequestInfo(best.intent)
    elif best.intent not in ("yes", "no", "inform"):
        yield acts.OutOfScope(best.intent)
    else:
        if best.intent != "inform":
            yield acts.Affirm() if best.intent == "yes" else acts.Negate()
        named = best.values.keys() | best.denied.keys()
        forms = [form for form in state.flow.askable if not named.isdisjoint(form.slots)]
        if pending.kind in ("start", "more") and len(forms) == 1:
            yield acts.RequestForm(forms[0].name, "", best.values)


def _selection(state: DialogState, pending: PendingQuestion, best: Interpretation) -> Act | None:
    if pending.kind == "which":
        value = references.value_meant(state, pending.slots[0], best)
        return None if value is None else acts.SelectValue(pending.slots[0], value)
    if pending.kind == "choose":
        place = references.offer_meant(state, pending.step, best)
        return None if place is None else acts.SelectOffer(place)
    return None


def _about_slots(best: Interpretation) -> Iterator[Act]:
    for slot, values in best.values.items():
        yield acts.Inform(slot, values, best.confidence_in(slot))
        if further := best.further.get(slot):
            yield acts.InformMore(slot, further, "or" in best.words.split())
    if best.part:
        yield acts.InformPart(best.part, best.confidence)
    yield from map(acts.InformUnknown, best.unknown)
    for slot, values in best.denied.items():
        yield acts.Deny(slot, values)
    if best.choice is not None:
        yield acts.Choose(best.choice)
    elif best.passed_over is not None:
        yield acts.PassOver(best.passed_over)
    if best.change:
        yield acts.RequestChange(best.change)


def _with_additions(state: DialogState, best: Interpretation) -> Interpretation:
    """With "and lisinopril too", the slot keeps its value and gains another."""
    held = state.slot_values()
    added = [
        slot for slot, values in best.values.items() if held.get(slot, values[0]) not in values
    ]
    if len(added) != 1 or best.denied or best.intent == "no" or not _ALSO.search(best.words):
        return best
    [slot] = added
    further = best.further | {slot: [best.values[slot], *best.further.get(slot, ())]}
    return dataclasses.replace(best, values=best.values | {slot: [held[slot]]}, further=further)


def _without_numbers(meaning: Interpretation) -> Interpretation:
    """A number that is said when a secret was asked for may be the secret."""
    numeric = [slot for slot, vs in meaning.values.items() if any(map(str.isdigit, str(vs[0])))]
    return _without(meaning, numeric)


def _without(meaning: Interpretation, slots: Sequence[str]) -> Interpretation:
    kept = {slot: values for slot, values in meaning.values.items() if slot not in slots}
    return dataclasses.replace(meaning, values=kept)
