"""Choosing from what the back end offers: by place, by a superlative, or a page at a time."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from trunkline.application.flow import Choose
from trunkline.application.flow.template import look_up, same_value
from trunkline.dialog.prompts.renderer import Text
from trunkline.dialog.sessions.record import PendingQuestion, StepResult
from trunkline.dialog.state import DialogState
from trunkline.language.understanding.ranges import Range, minutes_outside

FORWARD, BACKWARD = ("later", "more", "next"), ("earlier", "previous")


class Offers:
    """Those of one `choose` step, by their places in the back end's list."""

    def __init__(self, state: DialogState, index: int) -> None:
        self.step, self.mark = state.offering(index)
        notes, every = state.session.notes, self.mark.offers
        unwanted = [
            (slot, value) for slot in self.step.matches for value in notes.excluded.get(slot, ())
        ]
        self.allowed = [
            place
            for place, offer in enumerate(every)
            if not any(_has(state, self.step, offer, *each) for each in unwanted)
        ]
        """Without those that the caller has ruled out."""
        wanted = wanted_ranges(state, self.step)
        self._is_ranked = bool(wanted)
        outside = [
            sum(minutes_outside(r, look_up(self.step.matches[s], offer)) for s, r in wanted.items())
            for offer in every
        ]
        given = range(*notes.fitting.get(str(index), (0, len(every))))
        self._range = {place for place in given if place < len(every) and not outside[place]}
        self._fitting = [place for place in self.allowed if place in self._range]
        self._ranked = sorted(self.allowed, key=lambda p: (p not in self._range, outside[p]))
        """Those that fit, and then the others, the nearest first."""

    @property
    def count(self) -> int:
        return len(self._fitting or self.allowed)

    @property
    def kind_found(self) -> str:
        """The prompt that says how many there are."""
        if self._is_ranked and not self._fitting:
            return "found_none"
        return "found_one" if self.count == 1 else "found"

    @property
    def is_page_fitting(self) -> bool:
        return all(place in self._range for place in self.mark.page)

    def first_page(self, first: int, wish: Any = None) -> list[int]:
        """From the place `first`; or, for "the cheapest one, please", that one offer."""
        places = self._fitting or self.allowed
        if str(wish) in self.step.picks and (best := self._best(wish, places)) is not None:
            return [best]
        if self._is_ranked:
            return self._page(self._ranked)
        onward = self._page([place for place in places if place >= first])
        return onward or sorted(self._page(places[::-1]))

    def next_page(self, direction: str = "more") -> list[int]:
        """Empty if there is nothing more that way. "Later" keeps to the back end's order."""
        page, is_forward = self.mark.page, direction in FORWARD
        if self._is_ranked and direction not in ("later", "earlier"):
            at = [n for n, place in enumerate(self._ranked) if place in page] or [-1]
            if is_forward:
                return self._page(self._ranked[at[-1] + 1 :])
            return self._page(self._ranked[: max(at[0], 0)][::-1])[::-1]
        beyond = [p for p in self.allowed if (p > max(page) if is_forward else p < min(page))]
        if self._is_ranked:
            beyond = [place for place in beyond if place in self._range] or beyond
        return sorted(self._page(beyond if is_forward else beyond[::-1]))

    def place_of(self, choice: Any) -> int | None:
        """The offer that a position, "last" or one of the step's `picks` singles out.

        A caller compares the offers on the table; or all, if it has only one.
        """
        page = self.mark.page
        if str(choice) in self.step.picks:
            others = (self.is_page_fitting and self._fitting) or self.allowed
            return self._best(choice, page if len(page) > 1 else (*page, *others))
        position = position_of(choice, len(page))
        return None if position is None else page[position]

    def _page(self, places: Sequence[int]) -> list[int]:
        """Offers that fit and offers that do not are never read together."""
        runs = itertools.groupby(places[: self.step.page_size], self._range.__contains__)
        return next((list(run) for _, run in runs), [])

    def _best(self, word: str, places: Sequence[int]) -> int | None:
        field, is_highest = self.step.picks[word]
        ranks = {
            place: _rank(value)
            for place in places
            if (value := look_up(field, self.mark.offers[place])) is not None
        }
        return (max if is_highest else min)(ranks, key=ranks.__getitem__, default=None)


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


def position_of(choice: Any, count: int) -> int | None:
    """From 0. A negative choice counts from the end."""
    named = {str(way): place for place in range(count) for way in (place + 1, place - count)}
    return named.get("-1" if choice == "last" else str(choice))


def wanted_ranges(state: DialogState, step: Choose) -> dict[str, Range]:
    """By slot: the ranges that the step's offers are filtered and ranked by."""
    held = state.slot_values().items()
    return {s: v for s, v in held if v and s in step.matches and state.domain.range_style(s, v)}


def matching(state: DialogState, index: int, values: Mapping[str, Any]) -> int | None:
    """The one offer on the table that is meant by, say, "the nine fifteen"."""
    step, mark = state.offering(index)
    if not values or not values.keys() <= step.matches.keys():
        return None
    fitting = [
        place
        for place in mark.page
        if all(
            any(_has(state, step, mark.offers[place], slot, value) for value in options)
            for slot, options in values.items()
        )
    ]
    return fitting[0] if len(fitting) == 1 else None


def _has(state: DialogState, step: Choose, offer: Mapping[str, Any], slot: str, value: Any) -> bool:
    """Whether the value describes the offer. "Any day" describes none."""
    own = look_up(step.matches[slot], offer)
    if state.domain.range_style(slot, value):
        return bool(value) and not minutes_outside(value, own)
    return same_value(own, value)


def _rank(value: Any) -> tuple[float, str]:
    """Amounts such as "USD95.00" go by their number. Dates and times go in order as text."""
    text = str(value)
    try:
        return float(text[3:] if text[:3].isalpha() else text), ""
    except ValueError:
        return 0.0, text
