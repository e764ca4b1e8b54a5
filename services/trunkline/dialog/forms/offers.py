"""Choosing from what the back end offers: by place, by a superlative, or a page at a time."""

from collections.abc import Mapping
from typing import Any

from trunkline.application.flow import Choose
from trunkline.application.flow.template import look_up, same_value
from trunkline.dialog.prompts.renderer import Text
from trunkline.dialog.sessions.record import PendingQuestion, StepResult
from trunkline.dialog.state import DialogState

FORWARD, BACKWARD = ("later", "more", "next"), ("earlier", "previous")


def first_page(mark: StepResult, step: Choose, first: int, wish: Any) -> list[int]:
    """From the back end's `first` offer; or, for "the cheapest one, please", that one offer."""
    best = _best(mark, step, wish) if wish in step.picks else None
    first = min(max(first, 0), len(mark.offers) - 1)
    return _page(mark, step, first) if best is None else [best]


def question(state: DialogState, index: int, step: Choose) -> PendingQuestion:
    mark = state.mark(index)
    names = [
        state.fill([step.called] if step.called else (), **{step.name: mark.offers[place]})
        for place in mark.page
    ]
    called = ["".join(piece.spoken for piece in name) for name in names]
    return PendingQuestion("choose", state.task.form, step=index, options=called)


def reading(state: DialogState, mark: StepResult, step: Choose) -> list[Text]:
    """A lone offer has no position, so "[The {position:ordinal} is]" drops out."""
    return [
        state.fill(
            step.offer,
            position=position if len(mark.page) > 1 else None,
            **{step.name: mark.offers[place]},
        )
        for position, place in enumerate(mark.page, 1)
    ]


def place_of(mark: StepResult, step: Choose, choice: Any) -> int | None:
    """The offer that a position, "last" or one of the step's `picks` singles out."""
    if str(choice) in step.picks:
        return _best(mark, step, choice)
    position = position_of(choice, len(mark.page))
    return None if position is None else mark.page[position]


def position_of(choice: Any, count: int) -> int | None:
    """From 0."""
    named = {"last": count - 1} | {str(number + 1): number for number in range(count)}
    return named.get(str(choice))


def matching(mark: StepResult, step: Choose, values: Mapping[str, Any]) -> int | None:
    """The one offer on the table that is meant by, say, "the nine fifteen"."""
    if not values or not values.keys() <= step.matches.keys():
        return None
    fitting = [
        place
        for place in mark.page
        if all(
            any(same_value(look_up(step.matches[slot], mark.offers[place]), v) for v in options)
            for slot, options in values.items()
        )
    ]
    return fitting[0] if len(fitting) == 1 else None


def next_page(mark: StepResult, step: Choose, is_forward: bool) -> list[int]:
    """Empty if there is nothing more that way."""
    if is_forward:
        return _page(mark, step, mark.page[-1] + 1)
    return list(range(max(mark.page[0] - step.page_size, 0), mark.page[0]))


def _page(mark: StepResult, step: Choose, first: int) -> list[int]:
    return list(range(first, min(first + step.page_size, len(mark.offers))))


def _best(mark: StepResult, step: Choose, word: str) -> int | None:
    """Of the offers on the table, which are those a caller compares; or of all, if it has one."""
    field, is_highest = step.picks[word]
    places = mark.page if len(mark.page) > 1 else (*mark.page, *range(len(mark.offers)))
    ranks = {
        place: _rank(value)
        for place in places
        if (value := look_up(field, mark.offers[place])) is not None
    }
    return (max if is_highest else min)(ranks, key=ranks.__getitem__, default=None)


def _rank(value: Any) -> tuple[float, str]:
    """Amounts such as "USD95.00" go by their number. Dates and times go in order as text."""
    text = str(value)
    try:
        return float(text[3:] if text[:3].isalpha() else text), ""
    except ValueError:
        return 0.0, text
