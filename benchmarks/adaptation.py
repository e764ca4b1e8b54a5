"""Table 6 of Facco et al., on AN4 through a simulated line; and adapting's time and memory."""

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import tempfile
import time
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import common
from benchmarks.hmm import TRAIN, write_manifest
from testkit.processes import COMMAND, trunkline
from trunkline.application.catalog import Catalog
from trunkline.audio.files import read_audio_file
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal, resample
from trunkline.corpus import transcripts
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation import metrics
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.runtime.files import table
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.adaptation.procedure import Adaptation, Job, Report
from trunkline.training.adaptation.recordings import Tasks
from trunkline_client._requests import config as config_message

BASE_FLAGS = {
    "neural": ["--copies", 1, "--epochs", 3],
    "gmm": ["--kind", "gmm", "--rate", 8000, "--copies", 1],
}
SEEDS = (0, 1, 2)
_DEV_ONE_IN = 6
_NOISES, _OFF_TOPIC = 50, 75


def rows_of(name: str) -> list[Entry]:
    return read_manifest(TRAIN / name / "manifest.tsv")


def base_model(kind: str, work: Path) -> Path:
    """It has heard no AN4, and none of the other talk that is mixed into the calls."""
    if not (work / kind / "model.json").exists():
        steps = {"librispeech": 2, "accented": 2, "commands": 1, "noise": 1}
        manifests = [write_manifest(work / f"{n}.tsv", rows_of(n)[::s]) for n, s in steps.items()]
        flags = ["--out", work / kind, *BASE_FLAGS[kind]]
        trunkline("acoustic", "train", *manifests, *flags, check=True)
    return work / kind


def through_line(entry: Entry, folder: Path, speed: float = 1.0) -> Entry:
    path = folder / f"{entry.path.stem}-{speed:.2f}.wav"
    if not path.exists():
        signal = read_audio_file(entry.path)
        faster = resample(signal.samples, signal.rate_hz * speed, signal.rate_hz)
        line = telephone_line(Signal(faster, signal.rate_hz))
        soundfile.write(path, line.samples, line.rate_hz, subtype="ULAW")
    return Entry(path, entry.speaker, entry.text or "[noise]", None, entry.place)


class Field:
    """`train/an4` as calls, with noise and other talk. A sixth of its speakers is the dev set."""

    def __init__(self, folder: Path, one_in: int = 1) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, rng, an4 = folder, random.Random(0), rows_of("an4")[::one_in]
        speakers = sorted({e.speaker for e in an4}, key=lambda name: zlib.crc32(name.encode()))
        held = speakers[::_DEV_ONE_IN]
        junk = rng.sample(rows_of("noise"), _NOISES // one_in)
        junk += rng.sample(rows_of("accented")[1::2], _OFF_TOPIC // one_in)
        self._sources = [entry for entry in an4 if entry.speaker not in held]
        callers = [name for name in speakers if name not in held]
        self._sources += [Entry(e.path, rng.choice(callers), e.text, None, e.place) for e in junk]
        rng.shuffle(self._sources)
        self.calls = [through_line(entry, folder) for entry in self._sources]
        dev = [through_line(entry, folder) for entry in an4 if entry.speaker in held]
        self.dev = write_manifest(folder / "dev.tsv", dev)
        self.hidden = self.manifest("hidden", self.calls, [])

    def manifest(self, name: str, calls: list[Entry], transcribed: list[Entry]) -> Path:
        texts = {entry.path: entry.text for entry in transcribed}
        rows = [[entry.path.resolve(), entry.speaker, texts.get(entry.path, "")] for entry in calls]
        path = self._folder / f"{name}.tsv"
        path.write_text("".join(map(table.line, [["path", "speaker", "text"], *rows])))
        return path

    def random_quarter(self, seed: int) -> list[Entry]:
        """By duration, as the selection's budget is."""
        shuffled = random.Random(seed).sample(self.calls, len(self.calls))
        ends = np.cumsum([soundfile.info(entry.path).duration for entry in shuffled])
        return shuffled[: int(np.searchsorted(ends, ends[-1] / 4))]

    def hours(self, hours: float) -> list[Entry]:
        """The calls again and again, each time at another speed."""

        def endless() -> Iterator[Entry]:
            for speed in (1.0, 1.04, 0.96, 1.08, 0.92, 1.02, 0.98, 1.06, 0.94):
                yield from (through_line(entry, self._folder, speed) for entry in self._sources)

        calls, left, more = [], hours * 3600, endless()
        while left > 0:
            calls.append(next(more))
            left -= soundfile.info(calls[-1].path).duration
        return calls

    def transcribe(self, sheet: Path) -> None:
        """The corpus's own transcripts stand in for the person."""
        texts = {entry.path.read_bytes(): entry.text for entry in self.calls}
        for row in transcripts.read_rows(sheet):
            said = texts[transcripts.audio_path(sheet, row).read_bytes()]
            transcripts.save_text(sheet, row["path"], said)


def adapted(field: Field, base: Path, name: str, calls: Path, modes: list[str], seed=0) -> Report:
    """A run in each mode, with the sheet transcribed between them.

    The runs of one base model share their finished steps, and nothing else.
    """
    work, out = base.with_suffix(".work"), Path(f"{base}-{name}")
    (work / transcripts.FILE).unlink(missing_ok=True)
    shutil.rmtree(out, ignore_errors=True)
    tasks = Tasks(config_message(common.grammar("an4"), {}), Catalog())
    for mode in modes:
        job = Job([calls], tasks, base, out, work, mode, field.dev, seed=seed)
        report = Adaptation(job, print).run()
        if report.status == "needs_transcripts":
            field.transcribe(report.sheet)
    errors = [each.score.word_errors for each in report.rounds]
    print(f"{out.name}: {report.before.word_errors} -> {errors} on the development set", flush=True)
    return report


def measured(model: Path, name: str = "an4") -> metrics.Report:
    client, grammar = LocalClient(Services(model)), common.grammar(name)
    outcomes = [
        common.outcome(entry, client.recognize(entry.path, grammar, threshold=0))
        for entry in common.entries(name)
    ]
    return metrics.report(outcomes, DEFAULT_THRESHOLD)


def table_six(kind: str, field: Field, work: Path) -> None:
    base, results = base_model(kind, work), defaultdict(list)

    def record(row: str, model: Path) -> None:
        results[row].append(measured(model))
        print(f"{row}: {results[row][-1].word_error} on the test set", flush=True)

    def run(row: str, calls: Path, modes: list[str], seed: int = 0) -> Report:
        name = f"{row.lower().replace(' ', '-')}-{seed}"
        report = adapted(field, base, name, calls, modes, seed)
        record(row, Path(f"{base}-{name}"))
        return report

    record("Base model", base)
    tuned = run("Unsupervised", field.hidden, ["unsupervised"]).rounds[0]
    record("Base model with its word bonus tuned", tuned.model.folder)
    run("Partly supervised", field.hidden, ["partly-supervised"] * 2)
    run("Supervised", field.manifest("transcribed", field.calls, field.calls), ["supervised"])
    for seed in SEEDS:
        run("A selected quarter alone", field.hidden, ["partly-supervised", "supervised"], seed)
        drawn = field.manifest("random", field.calls, field.random_quarter(seed))
        run("A random quarter alone", drawn, ["supervised"], seed)
    first, best = (results[name][0].word_error.value for name in ("Base model", "Supervised"))
    rows = []
    for name, reports in results.items():
        error = statistics.mean(each.word_error.value for each in reports)
        sentences = statistics.mean(each.sentence_error.value for each in reports)
        counts = ", ".join(str(each.word_error.count) for each in reports)
        gains = f"{1 - error / first:.0%}", f"{(first - error) / (first - best):.0%}"
        rows.append([name, f"{error:.1%} ({counts})", f"{sentences:.1%}", *gains])
    header = [kind, "Word error", "Sentence error", "Fewer errors", "Of the supervised gain"]
    common.print_table(header, rows)


def forgetting(kind: str, work: Path) -> None:
    """Of the models that `table_six` left in `work`."""
    rows = []
    for name in (kind, f"{kind}-unsupervised-0", f"{kind}-supervised-0"):
        own, other = (measured(work / name, each).rejection for each in ("an4", "yes-no"))
        rows.append(
            [
                name,
                own.accepted_right,
                own.accepted_wrong,
                other.accepted_right,
                other.false_accepts,
            ]
        )
    header = ["`an4` accepted right", "Accepted wrong", "`yes-no` accepted right", "False accepts"]
    common.print_table(["Model", *header], rows)


def cost(field: Field, work: Path, lengths: list[float]) -> None:
    """The command as it is typed, with nothing made beforehand."""
    rows = []
    for hours in lengths:
        calls = field.manifest("long", field.hours(hours), [])
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            flags = ["--model", base_model("neural", work), "--out", Path(scratch, "model")]
            flags += ["--dev", field.dev, "-g", common.grammar_path("an4"), "--json"]
            start = time.monotonic()
            process = subprocess.Popen([*COMMAND, "adapt", calls, *flags], stdout=subprocess.PIPE)
            report, usage = json.load(process.stdout), os.wait4(process.pid, 0)[2]
            disk = sum(path.stat().st_size for path in Path(scratch).rglob("*"))
        times = (f"{each:.0f} s" for each in (time.monotonic() - start, sum(usage[:2])))
        sizes = (f"{each / 1e6:.0f} MB" for each in (usage.ru_maxrss * 1024, disk))
        rows.append([f"{hours:g} h", len(report["rounds"]) - 1, *times, *sizes])
    common.print_table(["Calls", "Retrainings", "Clock", "CPU", "Peak memory", "Disk"], rows)


def main() -> None:
    names = [*BASE_FLAGS, "cost"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--hours", nargs="+", type=float, default=[0.1, 1])
    parser.add_argument("--work", type=Path, help="keep the models here, and use those found here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = arguments.work or Path(scratch)
        field = Field(work / "field")
        for kind in BASE_FLAGS:
            if kind in arguments.only:
                table_six(kind, field, work)
                forgetting(kind, work)
        if "cost" in arguments.only:
            cost(field, work, arguments.hours)


if __name__ == "__main__":
    main()
