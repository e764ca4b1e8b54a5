"""The travel application on what people typed in SGD's single-service flight dialogs.

Each turn is parsed in the state that the system's act before it implies. `--tuning` takes the
turns of the training set that the model never learned from, and lists the errors.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from benchmarks import common
from recipes import travel_corpus, travel_marking
from recipes.travel_sgd import TODAY, Turn, read_turns
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Application, Client

MAIN_SLOTS = ("origin", "destination", "date")
ALL_MAIN = "all of the first three that a turn gives"
VERDICTS = ("right", "asks which", "missed", "wrong")
"""From best to worst. "Asks which" is a name such as Portland, with the right city among them."""


def dev_turns() -> list[Turn]:
    return [turn for turn in read_turns("dev") if turn.is_single_service]


def tuning_turns() -> Iterator[Turn]:
    for turn in read_turns("train"):
        sentence = travel_corpus.sgd_sentence(turn)
        if turn.is_single_service and (not sentence or travel_corpus.is_held_back(sentence)):
            yield turn


def _verdict(slot: str, expected: str, found: Any) -> str:
    if slot in ("origin", "destination"):
        expected = _airport_in(expected, found)
    if isinstance(found, dict):
        return "asks which" if expected in found.get("one_of", ()) else "missed"
    return "right" if found == expected else "missed" if found is None else "wrong"


def _airport_in(city: str, found: Any) -> str:
    """SGD names cities, so any of a city's airports is right."""
    words = tuple(spoken_words(city))
    main = travel_marking.phrases("city")[words][0]
    others = [
        codes[0]
        for phrase, codes in travel_marking.phrases("city_airport").items()
        if phrase[: len(words)] == words and len(codes) == 1
    ]
    return found if found in others else main


def replay(client: Client, turns: Iterable[Turn], is_verbose: bool = False) -> dict[str, Counter]:
    counts: dict[str, Counter] = defaultdict(Counter)
    for turn in turns:
        result = client.parse(turn.text, Application("travel", turn.state), today=TODAY)
        found = result.interpretation or {}
        verdicts = {
            slot: _verdict(slot, turn.values[slot], found.get(slot))
            for slot in (*MAIN_SLOTS, "return_date")
            if slot in turn.values
        }
        if main := [verdicts[slot] for slot in MAIN_SLOTS if slot in verdicts]:
            counts[ALL_MAIN][max(main, key=VERDICTS.index)] += 1
        for slot, verdict in verdicts.items():
            counts[slot][verdict] += 1
        if is_verbose and {"missed", "wrong"} & set(verdicts.values()):
            print(f"@{turn.state} {turn.text}\n    {found}")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    is_tuning = parser.parse_args().tuning
    counts = replay(
        LocalClient(Services()), tuning_turns() if is_tuning else dev_turns(), is_tuning
    )
    common.print_table(
        ["Slot", "Turns", *map(str.capitalize, VERDICTS)],
        [
            [slot, total, *(f"{counts[slot][verdict] / total:.1%}" for verdict in VERDICTS)]
            for slot in (*MAIN_SLOTS, "return_date", ALL_MAIN)
            if (total := counts[slot].total())
        ],
    )


if __name__ == "__main__":
    main()
