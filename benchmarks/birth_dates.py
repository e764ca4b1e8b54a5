"""British callers' dates of birth, from another recognizer's N-best lists (PolyAI's EVI corpus).

The lists have no scores, so each hypothesis is put one nat below the one before. They are halved
by the date, which several callers may share: the grammar was written with one half in view.
"""

import json
import zlib
from collections.abc import Callable, Sequence
from typing import Any

from benchmarks import common
from testkit.data import DATA
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Client, Result

TODAY = "2022-01-01"


def halves() -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The half for development, and the half that is held out."""
    lines = (DATA / "text/evi/data.jsonl").read_text().splitlines()
    found: tuple[list[dict[str, Any]], list[dict[str, Any]]] = [], []
    for row in map(json.loads, lines):
        if row["item"] == "dob":
            found[zlib.crc32(row["value"].encode()) % 2].append(row)
    return found


def reader(client: Client, language: str, depth: int) -> Callable[[Sequence[str]], Result]:
    def read(texts: Sequence[str]) -> Result:
        scored = [(text, -float(rank)) for rank, text in enumerate(texts[:depth])]
        return client.rerank(scored, "builtin:date", language=language, today=TODAY)

    return read


def outcomes(rows: Sequence[dict[str, Any]], read: Callable[[Sequence[str]], Result]) -> list[str]:
    """For each row "right", "wrong", "part" for a date that lacks a part, or "none"."""
    found = []
    for row in rows:
        match = read(row["nbest"]).match if row["nbest"] else None
        if match is None:
            found.append("none")
        elif "?" in match.interpretation:
            found.append("part")
        else:
            found.append(
                "right" if match.interpretation == row["value"].replace("-", "") else "wrong"
            )
    return found


def main() -> None:
    client, table = LocalClient(Services()), []
    for language, name, depth in (("en-US", "Top", 1), ("en-GB", "Top", 1), ("en-GB", "All", 100)):
        for half, rows in zip(("Development", "Held out"), halves(), strict=True):
            found = outcomes(rows, reader(client, language, depth))
            shares = [found.count(kind) / len(rows) for kind in ("right", "wrong", "part", "none")]
            table.append([language, name, f"{half}, {len(rows)}", *map("{:.1%}".format, shares)])
    header = ["Language", "Hypotheses", "Half", "Right", "Wrong", "Incomplete", "No match"]
    common.print_table(header, table)


if __name__ == "__main__":
    main()
