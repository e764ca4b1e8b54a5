"""What the caller did by saying what was heard, given the question that they were asked."""

import dataclasses
from collections.abc import Iterator, Sequence

from trunkline.application.flow import COMMANDS
from trunkline.dialog.resolution import acts, references
from trunkline.dialog.resolution.acts import Act, Resolution, SlotHypothesis
from trunkline.dialog.resolution.corrections import reassigned
from trunkline.dialog.resolution.interpretation import CallerInput, Interpretation
from trunkline.dialog.resolution.unexplained import unexplained
from trunkline.dialog.sessions.record import PendingQuestion
from trunkline.dialog.state import DialogState


def resolve(
    state: DialogState, pending: PendingQuestion, heard: CallerInput, barged_in: bool
) -> Resolution:
    if heard.failure:
        said = _rejected(state, pending, heard)
    elif pending.kind == "intent" and heard.meanings[0].intent in ("yes", pending.intent):
        said = _confirmed(state, pending, heard.meanings[0])
    else:
        said = _understood(state, pending, heard)
    return dataclasses.replace(said, barged_in=barged_in)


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
    words = best.words if best.is_free and best.intent == "yes" else ""
    left = unexplained(state, [acts.Affirm()], words)
    return dataclasses.replace(said, acts=(acts.Affirm(), *said.acts), unexplained=left)


def _understood(state: DialogState, pending: PendingQuestion, heard: CallerInput) -> Resolution:
    meanings, task = heard.meanings, state.session.task
    done: list[Act] = [*_intents(state, pending, meanings[0])]
    request = next((act for act in done if isinstance(act, acts.RequestForm)), None)
    if request and (task is None or request.form != task.form):
        if state.domain.any_sensitive(pending.slots):
            meanings = [_without_numbers(meanings[0]), *meanings[1:]]
        started = state.starting(state.flow.forms[request.form])
        meanings = reassigned(started, PendingQuestion("start"), meanings)
    elif task and pending.kind != "intent" and meanings[0].intent not in COMMANDS:
        meanings = reassigned(state, pending, meanings)
        if selection := _selection(state, pending, meanings[0]):
            is_offer = isinstance(selection, acts.SelectOffer)
            used = list(meanings[0].values) if is_offer else pending.slots
            meanings = [_without(meaning, used) for meaning in meanings]
            done.append(selection)
    best = meanings[0]
    done += _about_slots(best)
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
        yield acts.RequestForm(form.name, best.intent, best.values)
    elif best.intent in COMMANDS:
        yield acts.Command(best.intent)
    elif best.intent in state.flow.replies:
        yield acts.RequestInfo(best.intent)
    elif best.intent not in ("yes", "no", "inform"):
        yield acts.OutOfScope(best.intent)
    else:
        if best.intent != "inform":
            yield acts.Affirm() if best.intent == "yes" else acts.Negate()
        forms = [f for f in state.flow.forms.values() if not best.values.keys().isdisjoint(f.slots)]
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
    yield from map(acts.InformUnknown, best.unknown)
    for slot, values in best.denied.items():
        yield acts.Deny(slot, values)
    if best.choice is not None:
        yield acts.Choose(best.choice)
    if best.change:
        yield acts.RequestChange(best.change)


def _without_numbers(meaning: Interpretation) -> Interpretation:
    """A number that is said when a secret was asked for may be the secret."""
    numeric = [slot for slot, vs in meaning.values.items() if any(map(str.isdigit, str(vs[0])))]
    return _without(meaning, numeric)


def _without(meaning: Interpretation, slots: Sequence[str]) -> Interpretation:
    kept = {slot: values for slot, values in meaning.values.items() if slot not in slots}
    return dataclasses.replace(meaning, values=kept)
