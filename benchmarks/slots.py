"""Slot values from ten examples an intent: `python -m benchmarks.slots [--tuning]`.

`--tuning` takes turns of the training sets in place of the test sets, and lists the errors.
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.common import print_table
from benchmarks.tasks.small_applications import Task, Turn, tasks, write_application
from trunkline.application.catalog import Catalog
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Application

DRAWS = 3
_TUNING_TURNS = 500


def _plain(value: Any) -> str:
    """The corpora write $20 as "20"."""
    return str(value).removeprefix("USD").removesuffix(".00").removesuffix(".0")


def measure(task: Task, folder: Path, turns: Sequence[Turn], is_verbose: bool) -> Counter[str]:
    """A turn that is rejected gives no value."""
    client, counts = LocalClient(Services(catalog=Catalog([folder]))), Counter[str]()
    client.parse("yes", Application(folder.name))
    for turn in turns:
        started = time.process_time()
        result = client.parse(turn.text, Application(folder.name, turn.state), today=task.today)
        counts["microseconds"] += round(1e6 * (time.process_time() - started))
        found = {
            (slot, _plain(value))
            for slot, value in (result.interpretation or {}).items()
            if slot in task.types and not (isinstance(value, dict) and "unknown" in value)
        }
        wanted = {(slot, _plain(value)) for slot, value in turn.values.items()}
        counts.update(turns=1, wanted=len(wanted), found=len(found), right=len(found & wanted))
        if is_verbose and found != wanted:
            trees = [f"{each.tree} {each.confidence:.2f}" for each in result.alternatives]
            print(f"@{turn.state} {trees} missed {wanted - found}, wrong {found - wanted}")
    return counts


def row(name: str, counts: Counter[str], draws: int) -> list[object]:
    return [
        name,
        f"{counts['wanted'] // draws:,}",
        f"{counts['right'] / counts['found']:.1%}",
        f"{counts['right'] / counts['wanted']:.1%}",
        f"{200 * counts['right'] / (counts['found'] + counts['wanted']):.1f}",
        f"{counts['microseconds'] / counts['turns'] / 1000:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    is_tuning, rows = parser.parse_args().tuning, []
    for task in tasks():
        counts = Counter[str]()
        for draw in range(DRAWS):
            with tempfile.TemporaryDirectory() as parent:
                write_application(task, draw, folder := Path(parent, task.name))
                train_application(folder)
                turns = task.training[draw::DRAWS][:_TUNING_TURNS] if is_tuning else task.test
                counts += measure(task, folder, turns, is_tuning)
        rows.append(row(task.name, counts, DRAWS))
    print_table(("Application", "Values", "Precision", "Recall", "F1", "CPU a turn, ms"), rows)


if __name__ == "__main__":
    main()
