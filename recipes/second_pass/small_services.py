"""Applications with a dozen examples an intent, and requests in other words than theirs."""

import csv
import json
import random
import shutil
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from testkit.data import DATA
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.runtime.files.bundle import write_files
from trunkline.training.application import train_application
from trunkline_client import Application

_WRITTEN = Path(__file__).parent.parent / "intents"
_SERVICES = ("vet", "council", "broadband")
_DOMAINS = ("auto_and_commute", "work")
"""Of CLINC150's training split. Each is an application."""
_EXAMPLES, _TURNS_OF_AN_INTENT = 10, 7


def trained(work: Path) -> list[Path]:
    for name in (*_SERVICES, *_DOMAINS):
        if (work / name / "model").exists():
            continue
        if name in _SERVICES:
            shutil.copytree(_WRITTEN / name, work / name, dirs_exist_ok=True)
        else:
            groups = _clinc(name).items()
            lines = [line for i, texts in groups for line in (f"## {i}", *texts[:_EXAMPLES])]
            examples = "\n".join(lines).encode()
            write_files(work / name, {"app.yaml": b"version: 1\n", "examples/all.txt": examples})
        train_application(work / name)
    return [work / name for name in (*_SERVICES, *_DOMAINS)]


def turns() -> Iterator[tuple[Application, str]]:
    for name in _SERVICES:
        for row in _rows(_WRITTEN / name / "turns.tsv") * 2:
            yield Application(name, row.get("state") or None), row["text"]
    for number, row in enumerate(_rows(_WRITTEN / "answers.tsv")):
        name = _SERVICES[number % len(_SERVICES)]
        yield Application(name, row.get("state") or None), row["text"]
    for name in _DOMAINS:
        for texts in _clinc(name).values():
            yield from ((Application(name), text) for text in texts[-_TURNS_OF_AN_INTENT:])


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t"))


def _clinc(domain: str) -> dict[str, list[str]]:
    groups = defaultdict(list)
    lines = (DATA / "text/clinc150/train.jsonl").read_text(encoding="utf-8").splitlines()
    for row in map(json.loads, random.Random(0).sample(lines, len(lines))):
        if row["domain"] == domain:
            groups[row["intent"]].append(" ".join(spoken_words(row["text"])))
    return groups
