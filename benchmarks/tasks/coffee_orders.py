"""Real speakers' sentences as free speech: an application made from the `coffee` set's grammar."""

import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from benchmarks import common
from trunkline.application.catalog import Catalog
from trunkline.evaluation.metrics import has_slots
from trunkline.evaluation.tuning import Answers
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Application

_EXAMPLES = 40


def make_application(folder: Path) -> None:
    """With no policy of its own."""
    rules = {
        rule.attrib["id"].lower(): [item.text for item in rule.find("{*}one-of")]
        for rule in ElementTree.parse(common.grammar_path("coffee")).findall("{*}rule")
    }
    openings, rng = rules.pop("order"), random.Random(0)

    def example() -> str:
        kinds = rng.sample(["{size}", "{roast}", "{numberofshots}"], rng.randint(0, 3))
        extras = " and ".join(rng.sample(["{milkamount}", "{sugaramount}"], rng.randint(0, 2)))
        opening = [rng.choice(openings), rng.choice(("a", "a", "an"))]
        return " ".join([*opening, *kinds, "{coffeedrink}", extras and f"with {extras}"])

    (folder / "examples").mkdir(parents=True)
    examples = "\n".join(example() for _ in range(_EXAMPLES))
    (folder / "examples/orders.txt").write_text(f"## order\n{examples}")
    slots = ", ".join(f"{name}: {name}.txt" for name in rules)
    (folder / "app.yaml").write_text(f"version: 1\nslots: {{{slots}}}")
    for name, phrases in rules.items():
        (folder / f"{name}.txt").write_text("\n".join(phrases))
    train_application(folder)


def answers(folder: Path, name: str, every: int = 1) -> Answers:
    """For each recording of a dev set, or each `every`th."""
    client, rows = LocalClient(Services(catalog=Catalog([folder]))), []
    for entry in common.entries(name)[::every]:
        result = client.recognize(entry.path, Application(folder.name), threshold=0)
        slots = {slot.lower(): value for slot, value in (entry.slots or {}).items()}
        is_right = bool(slots) and has_slots(result.interpretation, slots)
        rows.append((result.confidence if result.match else -1.0, is_right))
    return Answers(*np.array(rows, float).T)
