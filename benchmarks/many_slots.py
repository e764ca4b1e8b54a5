"""How training time grows with an application's slots: `python -m benchmarks.many_slots`."""

import itertools
import random
import tempfile
import time
from pathlib import Path

from benchmarks.common import print_table
from trunkline.runtime.files.bundle import write_files
from trunkline.training.application import train_application

_BUILT_IN = {"day": "builtin:date", "hour": "builtin:time", "count": "builtin:number"}
_LIST_LENGTH, _SLOTS_PER_INTENT = 20, 5
_ENDINGS = ("ton", "ley", "berg", "ford", "by", "dale", "wick", "mont")
_WORDINGS = (
    "I want to $ {a}",
    "can you $ {a} for {b}",
    "$ {a} and {b} on {day}",
    "please $ {count} with {a}",
    "I need to $ at {hour}",
    "$ please",
)


def write_application(folder: Path, slot_count: int) -> Path:
    """Its lists and verbs are made-up words."""
    rng = random.Random(0)
    words = list(map("".join, itertools.product("bdfgklmnprstv", "aeiou", "lmnrs", _ENDINGS)))
    names = [f"slot{number}" for number in range(slot_count - len(_BUILT_IN))]
    types = _BUILT_IN | {name: f"{name}.txt" for name in names}
    files = {f"{name}.txt": rng.sample(words, _LIST_LENGTH) for name in names}
    files["app.yaml"] = ["version: 1", "slots:", *(f"  {n}: {kind}" for n, kind in types.items())]
    for start in range(0, len(names), _SLOTS_PER_INTENT):
        verb, own = rng.choice(words), names[start : start + _SLOTS_PER_INTENT]
        lines = (line.replace("$", verb) for line in 2 * _WORDINGS)
        files[f"examples/{verb}.txt"] = [
            f"## {verb}",
            *(
                line.replace("{a}", f"{{{a}}}").replace("{b}", f"{{{b}}}")
                for line in lines
                for a, b in [rng.sample(own, 2)]
            ),
        ]
    write_files(folder, {path: "\n".join(lines).encode() for path, lines in files.items()})
    return folder


def main() -> None:
    figures = []
    with tempfile.TemporaryDirectory() as work:
        # The first training of a process loads the dictionary, the encoder and compiled code.
        for slots in (8, 13, 103):
            folder, started = write_application(Path(work, str(slots)), slots), time.process_time()
            figures.append((slots, train_application(folder), time.process_time() - started))
    _, few, quick = figures[1]
    rows = [
        (slots, f"{count:,} ({count / few:.1f} ×)", f"{cpu:.1f} s ({cpu / quick:.1f} ×)")
        for slots, count, cpu in figures[1:]
    ]
    print_table(("Slots", "Sentences", "CPU to train"), rows)


if __name__ == "__main__":
    main()
