"""Which of the things that were just read out the caller refers to."""

from collections.abc import Sequence
from typing import Any

from trunkline.application.flow import Choose
from trunkline.application.flow.template import look_up, same_value
from trunkline.dialog.domain import words_of
from trunkline.dialog.forms import offers
from trunkline.dialog.listening.grammars import distinctive_phrases
from trunkline.dialog.resolution.interpretation import Interpretation
from trunkline.dialog.state import DialogState
from trunkline.language.understanding.ranges import in_any_week


def value_meant(state: DialogState, slot: str, meaning: Interpretation) -> Any:
    """Of a slot's ambiguous values, the one that a position, a value or words pick; or None."""
    options = state.task.slots[slot].value
    if meaning.denied:
        return None
    if (position := offers.position_of(meaning.choice, len(options))) is not None:
        return options[position]
    given = [value for value in meaning.values.get(slot, ()) if value in options]
    if len(given) == 1:
        return given[0]
    if meaning.values.get(slot) and not given:
        return None
    others = [str(v) for name, vs in meaning.values.items() if name != slot for v in vs]
    return value_named(state, slot, options, " ".join([meaning.words, *others]))


def value_named(state: DialogState, slot: str, options: Sequence[Any], text: str) -> Any:
    """The one option whose name, or what sets its name apart, is in the text; or None."""
    said = f" {words_of(text)} "
    fitting = [
        option
        for option, phrases in zip(options, _phrases(state, slot, options), strict=True)
        if any(f" {words_of(phrase)} " in said for phrase in phrases)
    ]
    return fitting[0] if len(fitting) == 1 else None


def phrases_for(state: DialogState, slot: str, value: Any) -> list[str]:
    """What a caller may call one of a slot's ambiguous values."""
    options = state.task.slots[slot].value
    return _phrases(state, slot, options)[options.index(value)]


def _phrases(state: DialogState, slot: str, options: Sequence[Any]) -> list[list[str]]:
    return distinctive_phrases([state.renderer.value(slot, each)[0].spoken for each in options])


def offer_meant(state: DialogState, index: int, meaning: Interpretation) -> int | None:
    """The place of the one offer on the table that has the values which were said."""
    is_plain = not (meaning.denied or any(meaning.further.values()) or meaning.intent == "no")
    if meaning.choice is not None or not is_plain:
        return None
    values = {slot: meaning.readings.get(slot, said) for slot, said in meaning.values.items()}
    for slot, said in values.items():
        if said and state.domain.range_style(slot, said[0]) == "date":
            values[slot] = in_any_week(said[0], meaning.words.split())
    return offers.matching(state, index, values)


def restated(state: DialogState, meaning: Interpretation) -> list[str]:
    """The slots whose values only name a chosen offer, as in "yes, book the nine fifteen"."""
    if meaning.intent != "yes":
        return []
    facts = state.facts()
    return [
        slot
        for step in state.form.steps
        if isinstance(step, Choose) and step.name in facts
        for slot, field in step.matches.items()
        if any(
            same_value(look_up(field, facts[step.name]), v) for v in meaning.readings.get(slot, ())
        )
    ]
