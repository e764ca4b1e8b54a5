"""Where the data is, and how figures are printed."""

import os
from collections.abc import Sequence
from pathlib import Path

from testkit.data import DATA
from testkit.processes import Server
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation.metrics import Outcome
from trunkline_client import Grammar, Result

# Each dev set, and its grammar.
SETS = {
    "an4": "an4",
    "an4-16k": "an4",
    "digit": "digit",
    "phone-number": "phone-number",
    "spelling": "spelling",
    "coffee": "coffee",
    "coffee-12db": "coffee",
    "yes-no": "yes-no",
}


def entries(name: str) -> list[Entry]:
    return read_manifest(DATA / "speech/dev" / name / "manifest.tsv")


def grammar_path(name: str) -> Path:
    return DATA / "speech/grammars" / f"{SETS[name]}.grxml"


def grammar(name: str) -> Grammar:
    return Grammar.from_file(grammar_path(name))


def outcome(entry: Entry, result: Result) -> Outcome:
    return Outcome(entry, result.text, result.interpretation, result.confidence)


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown, ready for the docs."""
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def cpu_seconds(server: Server) -> float:
    """Linux only, as is `megabytes`."""
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(server: Server, field: str = "VmRSS") -> int:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return round(int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6)
