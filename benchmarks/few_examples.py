"""Intents from ten examples: `python -m benchmarks.few_examples [TABLE]...`.

Every application is trained as `trunkline app train` does, and asked through the client at its
default threshold. The speech is synthetic, in voices never trained on, on a simulated line.
"""

import csv
import functools
import json
import random
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.bank import spoken_result
from benchmarks.common import print_table
from benchmarks.parsing import IN_SCOPE
from testkit.data import DATA
from trunkline.application.catalog import Catalog
from trunkline.evaluation.metrics import Rate, calibration_error
from trunkline.language.understanding.sentence_encoders.minilm import MiniLm
from trunkline.language.understanding.sentences import OTHER
from trunkline.runtime import model_store
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application, validate_application
from trunkline_client import Application, Result

EXAMPLES, DRAWS = 10, 3
SERVICES = {
    "pharmacy": (DATA / "apps/pharmacy", DATA / "apps/pharmacy-turns.tsv"),
    "tenants": (
        Path(__file__).parent / "tasks/tenants",
        Path(__file__).parent / "tasks/tenants/turns.tsv",
    ),
}
_NOT_REQUESTS = ("meta", "small_talk", "oos")
_Texts = Mapping[str, Sequence[str]]


class Turn(NamedTuple):
    text: str
    intents: Sequence[str]
    """Any of these is right."""


class Trained:
    def __init__(self, folder: Path) -> None:
        train_application(folder)
        self.client = LocalClient(Services(catalog=Catalog([folder])))
        self.task = Application(folder.name, "start")

    def typed(self, turns: Sequence[Turn]) -> list[Result]:
        return [self.client.parse(turn.text, self.task) for turn in turns]

    def spoken(self, turns: Sequence[Turn], voice: str) -> list[Result]:
        return [spoken_result(self.client, self.task, turn.text, voice) for turn in turns]


def service(name: str, work: Path) -> tuple[Trained, list[Turn]]:
    source, table = SERVICES[name]
    folder = shutil.copytree(source, work / name, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return Trained(folder), [Turn(row["text"], row["intent"].split("|")) for row in rows]


def written(examples: _Texts, folder: Path) -> Path:
    (folder / "examples").mkdir(parents=True, exist_ok=True)
    (folder / "app.yaml").write_text("version: 1\n")
    lines = (line for intent, texts in examples.items() for line in (f"## {intent}", *texts))
    (folder / "examples/all.txt").write_text("\n".join(lines), encoding="utf-8")
    return folder


def outcomes(turns: Sequence[Turn], results: Sequence[Result]) -> tuple[Rate, Rate]:
    """Right, which for a turn that is out of scope is no match; and accepted but wrong."""
    found = [result.interpretation["intent"] if result.match else OTHER for result in results]
    right = [intent in turn.intents for turn, intent in zip(turns, found, strict=True)]
    wrong = sum(not ok and intent != OTHER for ok, intent in zip(right, found, strict=True))
    return Rate(sum(right), len(turns)), Rate(wrong, len(turns))


def rows_of(name: str) -> list[dict[str, str]]:
    lines = (DATA / "text" / name).read_text(encoding="utf-8").splitlines()
    return list(map(json.loads, lines))


def by_intent(rows: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    texts = defaultdict(list)
    for row in rows:
        texts[row["intent"].lower().strip("?")].append(" ".join(row["text"].split()))
    return dict(texts)


def drawn(texts: _Texts, draw: int) -> dict[str, list[str]]:
    rng = random.Random(draw)
    return {intent: rng.sample(own, EXAMPLES) for intent, own in texts.items()}


def turns_of(texts: _Texts) -> list[Turn]:
    return [Turn(text, [intent]) for intent, own in texts.items() for text in own]


def clinc_draw(draw: int, work: Path, *, is_banking: bool = True) -> list[Rate]:
    """Right and wrong; then accepted, of the `oos` rows and of the other intents' requests."""
    train, dev = rows_of("clinc150/train.jsonl"), rows_of("clinc150/dev.jsonl")
    intents = {row["intent"] for row in train if row["domain"] in IN_SCOPE}
    requests = [row for row in dev if row["domain"] not in _NOT_REQUESTS]
    if not is_banking:
        intents = set(random.Random(100 + draw).sample(sorted(by_intent(requests)), len(intents)))
    examples = drawn(by_intent([row for row in train if row["intent"] in intents]), draw)
    trained = Trained(written(examples, work / "clinc"))
    own = turns_of(by_intent([row for row in dev if row["intent"] in intents]))
    strays = (
        [Turn(row["text"], [OTHER]) for row in dev if row["intent"] == "oos"],
        [Turn(row["text"], [OTHER]) for row in requests if row["intent"] not in intents],
    )
    accepted = (outcomes(turns, trained.typed(turns))[1] for turns in strays)
    return [*outcomes(own, trained.typed(own)), *accepted]


def print_clinc(work: Path) -> None:
    rows = []
    for name, is_banking in (("Banking and credit cards", True), ("Drawn at random", False)):
        draws = [clinc_draw(draw, work, is_banking=is_banking) for draw in range(DRAWS)]
        columns = zip(*draws, strict=True)
        totals = (Rate(sum(r.count for r in own), sum(r.total for r in own)) for own in columns)
        rows.append([name, *totals])
    print_table(["30 intents", "Right", "Wrong", "`oos` accepted", "Other intents accepted"], rows)


def print_services(work: Path) -> None:
    rows = []
    for name in SERVICES:
        trained, turns = service(name, work)
        rows.append([f"`{name}`", "Typed", *outcomes(turns, trained.typed(turns))])
        spoken = [result for voice in ("rms", "slt") for result in trained.spoken(turns, voice)]
        rows.append([f"`{name}`", "Spoken", *outcomes(2 * turns, spoken)])
    print_table(["Service", "Turns", "Right", "Wrong"], rows)


def print_corpora(work: Path) -> None:
    encoder, rows = MiniLm(model_store.pull("minilm")), []
    for name, source, test in (
        ("banking77", "train", "test"),
        ("slurp", "data", ""),
        ("minds14", "data", ""),
    ):
        every = by_intent(rows_of(f"{name}/{source}.jsonl"))
        texts = {i: sorted(set(own)) for i, own in every.items() if len(set(own)) > EXAMPLES}
        figures = []
        for draw in range(DRAWS):
            examples = drawn(texts, draw)
            rest = {
                i: [text for text in own if text not in examples[i]] for i, own in texts.items()
            }
            turns = turns_of(by_intent(rows_of(f"{name}/{test}.jsonl")) if test else rest)
            figures.append(_beside_neighbours(examples, turns, work, encoder))
        *shares, error = np.mean(figures, axis=0)
        sizes = len(texts), f"{len(turns):,}"
        rows.append([f"`{name}`", *sizes, *(f"{share:.1%}" for share in shares), f"{error:.3f}"])
    heads = ["Right", "Wrong", "Right at threshold 0", "Nearest example", "Nearest mean"]
    print_table(["Corpus", "Intents", "Sentences", *heads, "Calibration error"], rows)


def _beside_neighbours(
    examples: _Texts, turns: Sequence[Turn], work: Path, encoder: MiniLm
) -> list[float]:
    trained = Trained(written(examples, work / "corpus"))
    right, wrong = outcomes(turns, results := trained.typed(turns))
    guesses = [
        (best.confidence, best.interpretation["intent"] in turn.intents)
        for turn, result in zip(turns, results, strict=True)
        for best in result.alternatives[:1]
        if best.interpretation["intent"] != OTHER
    ]
    vectors = encoder.encode([turn.text for turn in turns])
    known = np.array([encoder.encode(texts) for texts in examples.values()])
    means = known.mean(axis=1) / np.linalg.norm(known.mean(axis=1), axis=1, keepdims=True)
    truth = [list(examples).index(turn.intents[0]) for turn in turns]
    peers = [(known @ vectors.T).max(axis=1), means @ vectors.T]
    return [
        *(count / len(turns) for count in (right.count, wrong.count, sum(ok for _, ok in guesses))),
        *((cosines.argmax(axis=0) == truth).mean() for cosines in peers),
        calibration_error(*zip(*guesses, strict=True)),
    ]


def print_cost(work: Path) -> None:
    pharmacy, rambling = service("pharmacy", work)  # Numba compiles once for an installation.
    banking = [row for row in rows_of("clinc150/train.jsonl") if row["domain"] in IN_SCOPE]
    folder = written(drawn(by_intent(banking), DRAWS), work / "timed")
    rows = [
        ["Training 30 intents", f"{_cpu_seconds(lambda: train_application(folder)):.1f} s"],
        ["Cross-validating them", f"{_cpu_seconds(lambda: validate_application(folder)):.1f} s"],
    ]
    new = turns_of(by_intent([r for r in rows_of("clinc150/dev.jsonl") if r["domain"] in IN_SCOPE]))
    warming = turns_of(by_intent(rows_of("dstc11-banking/banking.jsonl")))
    for name, trained, turns in (
        ("30 intents", Trained(folder), new),
        ("`pharmacy`", pharmacy, rambling),
    ):
        trained.typed(warming)
        each = np.median([_cpu_seconds(functools.partial(trained.typed, [t])) for t in turns])
        rows.append([f"The median new typed turn of {name}", f"{each * 1000:.1f} ms"])
    print_table(["Work", "CPU"], rows)


def _cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    # The cost comes first, while the encoder remembers none of the sentences.
    tables = {
        "cost": print_cost,
        "clinc150": print_clinc,
        "services": print_services,
        "corpora": print_corpora,
    }
    for name in sys.argv[1:] or tables:
        with tempfile.TemporaryDirectory() as work:
            tables[name](Path(work))


if __name__ == "__main__":
    main()
