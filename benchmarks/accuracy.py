"""Accuracy, rejection, calibration and CPU on the dev sets, beside PocketSphinx."""

import argparse
import dataclasses
import random
import time
from collections import defaultdict
from pathlib import Path

import soundfile

from benchmarks import common
from benchmarks.baselines.sphinx.chosen import SETTINGS
from benchmarks.baselines.sphinx.grammars import GrammarDecoder
from trunkline.evaluation import metrics
from trunkline.evaluation.metrics import Outcome
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services

# For each set, the sets whose recordings its grammar does not cover.
OUTSIDE = {
    "an4": ["coffee"],
    "an4-16k": ["coffee-12db"],
    "digit": ["an4", "coffee", "spelling"],
    "phone-number": ["spelling", "coffee"],
    "spelling": ["phone-number", "coffee"],
    "coffee": ["an4", "phone-number", "spelling", "yes-no"],
    "coffee-12db": ["an4-16k", "digit"],
}


class TimedLm:
    def __init__(self, lm: object) -> None:
        self._lm, self.cpu_seconds = lm, 0.0

    def __getattr__(self, method: str) -> object:
        return getattr(self._lm, method)

    def decode(self, request: object, *attachments: object) -> object:
        start = time.process_time()
        try:
            return self._lm.decode(request, *attachments)
        finally:
            self.cpu_seconds += time.process_time() - start


def headline(name: str, outcomes: list[Outcome], threshold: float) -> tuple[str, str]:
    report = metrics.report(outcomes, threshold)
    if name == "yes-no":
        at = report.rejection
        return "accepted; false accepts", f"{at.accepted_right}; {at.false_accepts}"
    if report.every_slot_right.total:
        return "every slot right", str(report.every_slot_right)
    return "word error", str(report.word_error)


def run_peer(name: str, client: LocalClient) -> tuple[list[Outcome], float]:
    """With the CPU that it took. Its words go through our tags."""
    peer = GrammarDecoder(common.grammar_path(name), SETTINGS[name])
    grammar, entries = common.grammar(name), common.entries(name)
    start = time.process_time()
    texts = [peer.recognize(entry.path.read_bytes()) for entry in entries]
    cpu = time.process_time() - start
    outcomes = [
        Outcome(entry, text, client.parse(text, grammar).interpretation, 1.0)
        for entry, text in zip(entries, texts, strict=True)
    ]
    return outcomes, cpu


def run_outside(name: str, client: LocalClient) -> list[Outcome]:
    """A third as many again as the set has, drawn from other sets."""
    pool = [entry for other in OUTSIDE.get(name, []) for entry in common.entries(other)]
    pool = [
        entry for entry in pool if entry.slots or len(entry.text.split()) != 1 or name != "digit"
    ]
    drawn = random.Random(0).sample(pool, min(len(pool), len(common.entries(name)) // 3))
    grammar = common.grammar(name)
    return [
        common.outcome(
            dataclasses.replace(entry, text="", slots=None),
            client.recognize(entry.path, grammar, threshold=0),
        )
        for entry in drawn
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_args()
    services = Services(arguments.model)
    services.load(["features", "acoustic", "lm", "rerank"])
    lm = services.lm = TimedLm(services.lm)
    client = LocalClient(services)

    rows, rejections, everything, totals = [], [], [], defaultdict(float)
    for name in common.SETS:
        entries, grammar = common.entries(name), common.grammar(name)
        seconds = sum(soundfile.info(entry.path).duration for entry in entries)
        start, search_start = time.process_time(), lm.cpu_seconds
        outcomes = [
            common.outcome(e, client.recognize(e.path, grammar, threshold=0)) for e in entries
        ]
        cpu, search = time.process_time() - start, lm.cpu_seconds - search_start
        theirs, peer_cpu = ([], float("nan")) if arguments.no_peer else run_peer(name, client)
        measure, ours = headline(name, outcomes, DEFAULT_THRESHOLD)
        rows.append(
            [
                f"`{name}`",
                measure,
                ours,
                headline(name, theirs, 0)[1],
                f"{cpu / seconds:.4f}",
                f"{cpu / peer_cpu:.2f}",
            ]
        )
        for key, value in {
            "audio": seconds,
            "cpu": cpu,
            "search": search,
            "peer": peer_cpu,
        }.items():
            totals[key] += value
        mixed = outcomes + run_outside(name, client)
        report = metrics.report(mixed, DEFAULT_THRESHOLD)
        rejections.append(
            [
                f"`{name}`",
                report.rejection.right_lost,
                report.rejection.false_accepts,
                f"{report.calibration_error:.3f}",
            ]
        )
        everything += mixed

    report = metrics.report(everything, DEFAULT_THRESHOLD)
    rows.append(
        [
            "All",
            "",
            "",
            "",
            f"{totals['cpu'] / totals['audio']:.4f}",
            f"{totals['cpu'] / totals['peer']:.2f}",
        ]
    )
    rejections.append(
        [
            "All",
            report.rejection.right_lost,
            report.rejection.false_accepts,
            f"{report.calibration_error:.3f}",
        ]
    )
    common.print_table(
        [
            "Set",
            "Measure",
            "Trunkline",
            "PocketSphinx",
            "CPU s per audio s",
            "Ratio to PocketSphinx",
        ],
        rows,
    )
    print(f"\nThe search's share of Trunkline's CPU: {totals['search'] / totals['cpu']:.1%}")
    common.print_table(
        ["Set", "Right results lost", "False accepts", "Calibration error"], rejections
    )


if __name__ == "__main__":
    main()
