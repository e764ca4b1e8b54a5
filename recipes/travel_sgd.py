"""The callers' turns in SGD's flight dialogs (Rastogi et al., 2020), in our slots and states."""

import datetime
import gzip
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from testkit.data import DATA

TODAY = datetime.date(2019, 3, 1)
"""The day on which every dialog is set."""
_SLOTS = {
    "origin": "origin",
    "origin_city": "origin",
    "destination": "destination",
    "destination_city": "destination",
    "departure_date": "date",
    "return_date": "return_date",
    "outbound_departure_time": "time",
    "inbound_departure_time": "return_time",
    "airlines": "airline",
    "seating_class": "cabin",
    "flight_class": "cabin",
    "passengers": "passengers",
}


@dataclass(frozen=True)
class Turn:
    dialog: str
    is_single_service: bool
    state: str
    text: str
    acts: frozenset[str]
    spans: Sequence[tuple[int, int, str]]
    """Characters from and to, and the slot."""
    values: Mapping[str, str]
    """What this turn gives, in SGD's canonical forms."""


def read_turns(split: str) -> Iterator[Turn]:
    """Those that are about flights alone."""
    with gzip.open(DATA / f"text/sgd/flights-{split}.jsonl.gz") as file:
        for dialog in map(json.loads, file):
            state = "start"
            for turn in dialog["turns"]:
                frame = turn["frames"][0]
                is_flights = len(turn["frames"]) == 1 and frame["service"].startswith("Flights")
                if turn["speaker"] == "SYSTEM":
                    state = _state(frame["actions"]) if is_flights else "start"
                elif is_flights:
                    yield _turn(dialog, state, turn["utterance"], frame)


def _state(actions: list[dict[str, Any]]) -> str:
    """A request for several slots gives the state of the first."""
    acts = {action["act"] for action in actions}
    if "REQUEST" in acts:
        return _SLOTS.get(actions[0]["slot"], "start")
    if acts & {"CONFIRM", "OFFER_INTENT"}:
        return "confirm"
    return "choose" if "OFFER" in acts or acts == {"INFORM"} else "start"


def _turn(dialog: dict[str, Any], state: str, text: str, frame: dict[str, Any]) -> Turn:
    spans = [(s["start"], s["exclusive_end"], _SLOTS.get(s["slot"])) for s in frame["slots"]]
    return Turn(
        dialog["dialogue_id"],
        len(dialog["services"]) == 1,
        state,
        text,
        frozenset(action["act"] for action in frame["actions"]),
        sorted((start, end, slot) for start, end, slot in spans if slot),
        {
            _SLOTS[action["slot"]]: action["canonical_values"][0]
            for action in frame["actions"]
            if action["act"] == "INFORM" and action["slot"] in _SLOTS
        },
    )
