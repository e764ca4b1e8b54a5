"""GMM-HMM models, trained from nothing by the command line: English on AN4, and Italian."""

import argparse
import json
import resource
import tempfile
import time
import zlib
from pathlib import Path

from benchmarks import common
from testkit.data import DATA
from testkit.processes import trunkline
from trunkline.acoustic.model import load_model
from trunkline.audio.files import read_audio_file
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation import metrics
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.acoustic.corpus import plain_words, transcript_tokens
from trunkline_client import Grammar

TRAIN = DATA / "speech/train"
AN4_MODELS = {
    "independent": ["--context-independent", "--gaussians", 16],
    "dependent": [],
    "dependent-8k": ["--rate", 8000],
    "dependent-8k-lpcc": ["--rate", 8000, "--front-end", "lpcc"],
}
_HELD_BACK_ONE_IN = 6


def trained(manifest: Path, folder: Path, *flags: object) -> str:
    """What training cost. A model that is already in the folder is kept, with its cost."""
    cost = folder.with_suffix(".json")
    if not cost.exists():
        start, before = time.monotonic(), _children_cpu()
        trunkline(
            "acoustic", "train", manifest, "--out", folder, "--kind", "gmm", *flags, check=True
        )
        cost.write_text(json.dumps([_children_cpu() - before, time.monotonic() - start]))
    return "{:.0f} s; {:.0f} s".format(*json.loads(cost.read_text()))


def _children_cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def size(folder: Path) -> list[object]:
    mixtures = load_model(folder).scorer.mixtures
    megabytes = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
    return [len(mixtures.sizes), len(mixtures.weights), f"{megabytes:.1f}"]


def measure(client: LocalClient, entries: list[Entry], grammar: Grammar):
    """The report, and the CPU seconds for each second of audio."""
    client.recognize(entries[0].path, grammar)
    start = time.process_time()
    outcomes = [common.outcome(e, client.recognize(e.path, grammar, threshold=0)) for e in entries]
    cpu = time.process_time() - start
    seconds = sum(read_audio_file(entry.path).seconds for entry in entries)
    return metrics.report(outcomes, DEFAULT_THRESHOLD), cpu / seconds


def accepted(client: LocalClient, entries: list[Entry], grammar: Grammar) -> metrics.Rate:
    return metrics.Rate(
        sum(bool(client.recognize(e.path, grammar).match) for e in entries), len(entries)
    )


def an4(work: Path, names: list[str]) -> None:
    rows, rejection, grammar = [], [], common.grammar("an4")
    for name in names:
        cost = trained(TRAIN / "an4/manifest.tsv", work / name, *AN4_MODELS[name])
        client = LocalClient(Services(work / name))
        wide, _ = measure(client, common.entries("an4-16k"), grammar)
        line, cpu = measure(client, common.entries("an4"), grammar)
        rows.append(
            [name, *size(work / name), wide.word_error, line.word_error, f"{cpu:.3f}", cost]
        )
        rejection.append([name, *rejection_cells(client, line)])
    header = ["Model", "States", "Gaussians", "MB", "`an4-16k` error", "`an4` error"]
    common.print_table([*header, "CPU per second", "Training: CPU; clock"], rows)
    header = ["Model", "`an4` right but rejected", "`an4` calibration error", "`coffee` accepted"]
    common.print_table([*header, "`yes-no` accepted", "`yes-no` false accepts"], rejection)


def rejection_cells(client: LocalClient, an4: metrics.Report) -> list[object]:
    outside = accepted(client, common.entries("coffee")[::4], common.grammar("an4"))
    short = measure(client, common.entries("yes-no"), common.grammar("yes-no"))[0].rejection
    own = [an4.rejection.right_lost, f"{an4.calibration_error:.2f}"]
    return [*own, outside, short.accepted_right, short.false_accepts]


def italian_prompts() -> tuple[list[Entry], list[Entry]]:
    """To train on, and held back. They are split by their words, so no text is on both sides."""
    sides: tuple[list[Entry], list[Entry]] = [], []
    for entry in read_manifest(TRAIN / "prompts-it/manifest.tsv"):
        words = [w for w in plain_words(transcript_tokens(entry.text)) if any(map(str.isalnum, w))]
        if text := " ".join(words):
            is_held = zlib.crc32(text.encode()) % _HELD_BACK_ONE_IN == 0
            sides[is_held].append(Entry(entry.path, entry.speaker, text, None, entry.place))
    return sides


def write_manifest(path: Path, entries: list[Entry]) -> Path:
    rows = (f"{entry.path.resolve()}\t{entry.speaker}\t{entry.text}\n" for entry in entries)
    path.write_text("path\tspeaker\ttext\n" + "".join(rows), encoding="utf-8")
    return path


def italian_grammar(phrases: set[str], repeat: str = "") -> Grammar:
    choices = " | ".join(" ".join(f'"{w}"' for w in phrase.split()) for phrase in sorted(phrases))
    return Grammar.from_content(f"#ABNF 1.0;\nlanguage it-IT; root $a; $a = ({choices}){repeat};")


def italian(work: Path) -> None:
    known, held = italian_prompts()
    cost = trained(write_manifest(work / "it.tsv", known), work / "it", "--language", "it")
    client, texts = LocalClient(Services(work / "it")), {e.text for e in known + held}
    words = {word for text in texts for word in text.split()}
    grammars = {
        f"Any of the {len(texts)} prompts": italian_grammar(texts),
        f"A loop of their {len(words)} words": italian_grammar(words, "<1->"),
    }
    reports = {name: measure(client, held, grammar)[0] for name, grammar in grammars.items()}
    common.print_table(
        ["Grammar", "Word error", "Sentence error", "Right but rejected"],
        [[n, r.word_error, r.sentence_error, r.rejection.right_lost] for n, r in reports.items()],
    )
    outside = accepted(client, held, italian_grammar({entry.text for entry in known}))
    common.print_table(
        ["Prompts", "States", "Gaussians", "MB", "Training: CPU; clock", "Accepted if left out"],
        [[len(known), *size(work / "it"), cost, outside]],
    )


def main() -> None:
    names = [*AN4_MODELS, "italian"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--work", type=Path, help="keep the models here, and use those found here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = arguments.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        if english := [name for name in arguments.only if name in AN4_MODELS]:
            an4(work, english)
        if "italian" in arguments.only:
            italian(work)


if __name__ == "__main__":
    main()
