"""Applications with ten examples an intent, drawn from public corpora, and turns to try them on.

An example is a corpus sentence with `{slot}` in place of each labelled value.
"""

import gzip
import json
import random
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from testkit.data import DATA

EXAMPLES_PER_INTENT = 10
_NUMBERS = ("zero", "one", "two", "three", "four")
_SGD_SLOTS = {
    "origin_city": "origin",
    "destination_city": "destination",
    "departure_date": "date",
    "airlines": "airline",
    "seating_class": "cabin",
    "flight_class": "cabin",
    "account_type": "account",
    "recipient_account_type": "recipient_account",
    "recipient_account_name": "recipient",
    "recipient_name": "recipient",
    "transfer_amount": "amount",
}


class Turn(NamedTuple):
    text: str
    intent: str
    state: str
    values: dict[str, Any]
    written: dict[str, str]
    """Each value as the text has it."""


class Task(NamedTuple):
    name: str
    today: str
    types: dict[str, str]
    """By slot: a built-in, or the name of a list that is made of the corpus's values."""
    training: list[Turn]
    test: list[Turn]


def tasks() -> list[Task]:
    flights = {
        **dict.fromkeys(("origin", "destination"), "city.tsv"),
        **dict.fromkeys(("date", "return_date"), "builtin:date"),
        "airline": "airline.tsv",
        "cabin": "cabin.tsv",
        "passengers": "builtin:number",
    }
    banks = {
        **dict.fromkeys(("account", "recipient_account"), "account.tsv"),
        "recipient": "payee.tsv",
        "amount": "builtin:currency",
    }
    hotels = {
        **dict.fromkeys(("date_from", "date_to"), "builtin:date"),
        **dict.fromkeys(("adults", "kids", "people", "rooms"), "builtin:number"),
    }
    return [
        _sgd_task("flights", flights),
        _sgd_task("banks", banks),
        Task("hotels", "2022-03-15", hotels, *(list(_hotel_turns(hotels, n)) for n in (0, 1))),
    ]


def write_application(task: Task, draw: int, folder: Path) -> None:
    """Its lists have every value of the corpus, as a real one has every city or payee."""
    by_intent = defaultdict(list)
    for turn in task.training:
        if turn.intent and (example := _example(turn)):
            by_intent[turn.intent].append(example)
    rng = random.Random(draw)
    (folder / "examples").mkdir(parents=True)
    (folder / "examples/drawn.txt").write_text(
        "".join(
            f"## {intent}\n" + "\n".join(rng.sample(examples, EXAMPLES_PER_INTENT)) + "\n"
            for intent, examples in sorted(by_intent.items())
            if len(examples) >= EXAMPLES_PER_INTENT
        )
    )
    (folder / "app.yaml").write_text(json.dumps({"version": 1, "slots": task.types}))
    rows = defaultdict(set)
    for turn in (*task.training, *task.test):
        for slot, value in turn.values.items():
            if task.types[slot].endswith(".tsv"):
                rows[task.types[slot]].add(f"{turn.written[slot]}\t{value}\n")
    for name, own in rows.items():
        (folder / name).write_text("".join(sorted(own)))


def _example(turn: Turn) -> str | None:
    """None unless each value is in the text just once."""
    text = turn.text
    for slot, written in turn.written.items():
        ways = [written]
        if written.isdigit() and int(written) < len(_NUMBERS):
            ways.append(_NUMBERS[int(written)])
        pattern = rf"(?<!\w)(?:{'|'.join(map(re.escape, ways))})(?!\w|[- ]way)"
        text, count = re.subn(pattern, f"{{{slot}}}", text, flags=re.IGNORECASE)
        if count != 1:
            return None
    return text


def _sgd_task(name: str, types: dict[str, str]) -> Task:
    splits = (list(_sgd_turns(name, split, types)) for split in ("train", "dev"))
    return Task(name, "2019-03-01", types, *splits)


def _sgd_turns(name: str, split: str, types: dict[str, str]) -> Iterator[Turn]:
    """Those of single-service dialogs. The state is the first slot that the system asked for."""
    with gzip.open(DATA / f"text/sgd/{name}-{split}.jsonl.gz") as lines:
        dialogs = [dialog for dialog in map(json.loads, lines) if len(dialog["services"]) == 1]
    for dialog in dialogs:
        state = "start"
        for turn in dialog["turns"]:
            acts = [
                act | {"slot": _SGD_SLOTS.get(act["slot"], act["slot"])}
                for act in turn["frames"][0]["actions"]
            ]
            if turn["speaker"] == "USER":
                yield _sgd_turn(turn["utterance"], state, acts, types)
                continue
            asked = [a["slot"] for a in acts if a["act"] == "REQUEST" and a["slot"] in types]
            state = asked[0] if asked else "confirm" if acts[0]["act"] == "CONFIRM" else "start"


def _sgd_turn(text: str, state: str, acts: Sequence[dict], types: dict[str, str]) -> Turn:
    given = [
        act
        for act in acts
        if act["act"] == "INFORM" and act["slot"] in types and act["values"] != ["dontcare"]
    ]
    intents = [act["values"][0].lower() for act in acts if act["act"] == "INFORM_INTENT"]
    is_answer = given and all(act["act"] == "INFORM" for act in acts)
    return Turn(
        text,
        intents[0] if intents else "inform" if is_answer else "",
        state,
        {act["slot"]: act["canonical_values"][0] for act in given},
        {act["slot"]: act["values"][0] for act in given},
    )


def _hotel_turns(types: dict[str, str], half: int) -> Iterator[Turn]:
    """Ten of NLU++'s 20 folds. A sentence has several intents there, and here the first."""
    for row in map(json.loads, (DATA / "text/nlupp/hotels.jsonl").read_text().splitlines()):
        slots, intents = row.get("slots", {}), row.get("intents", ["inform"])
        if row["fold"] // 10 != half or slots.keys() - types.keys():
            continue
        values = {slot: each["value"] for slot, each in slots.items()}
        written = {slot: each["text"] for slot, each in slots.items()}
        for slot, value in values.items():
            if isinstance(value, dict):
                values[slot] = "{year}-{month:02}-{day:02}".format(**value)
            else:
                written[slot] = str(value)
        intent = {"affirm": "yes", "deny": "no"}.get(intents[0], intents[0])
        yield Turn(row["text"], intent, "start", values, written)
