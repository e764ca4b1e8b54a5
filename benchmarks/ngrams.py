"""N-gram training: perplexity beside IRSTLM's, and time and memory against the text's size."""

import gzip
import itertools
import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.common import print_table
from testkit.data import DATA
from testkit.processes import COMMAND
from trunkline.language.ngram.arpa import read_arpa
from trunkline.language.ngram.estimation import SMOOTHINGS, train
from trunkline.language.ngram.mixing import mix
from trunkline.language.ngram.model import NgramModel

Sentences = Sequence[Sequence[str]]
_IRSTLM_METHODS = {"improved Kneser-Ney": "ikn", "Witten-Bell": "wb"}


def corpus(name: str) -> tuple[Sentences, Sentences]:
    """Its training and test sentences."""

    def read(part: str) -> Sentences:
        if name.startswith("compounds"):
            lines = (DATA / "text" / name / f"{part}.txt").read_text().splitlines()
            return [line.replace("<CC>", "").split() for line in lines]
        rows = (DATA / "text" / name / f"{part}.jsonl").read_text().splitlines()
        return [json.loads(row)["text"].lower().split() for row in rows]

    return read("train"), read("dev")


def write_text(path: Path, sentences: Iterable[Sequence[str]], marks: bool = False) -> Path:
    form = "<s> {} </s>\n" if marks else "{}\n"
    path.write_text("".join(form.format(" ".join(words)) for words in sentences))
    return path


def irstlm_command(text: Path, method: str, out: Path) -> list[str]:
    """With its pruning of singletons off, since that costs it perplexity."""
    return ["irstlm", "tlm", f"-tr={text}", "-n=3", f"-lm={method}", "-ps=no", f"-o={out}"]


def irstlm_models(sentences: Sentences) -> dict[str, NgramModel]:
    models = {}
    with tempfile.TemporaryDirectory() as folder:
        text, out = write_text(Path(folder, "text"), sentences, marks=True), Path(folder, "lm")
        for name, method in _IRSTLM_METHODS.items():
            subprocess.run(irstlm_command(text, method, out), capture_output=True, check=True)
            models[name] = read_arpa(out.read_bytes(), name)
    return models


def over_known_words(model: NgramModel, test: Sentences) -> float:
    """With <unk> at 0 and the rest scaled to sum to 1, so that no tool pays for its share of it."""
    model = mix([model], [1])
    model.levels[0].log10_probs[model.word_ids["<unk>"]] = -99
    return mix([model], [1]).perplexity(test)


def perplexities() -> None:
    columns: dict[str, list[str]] = {}
    names = ("atis", "clinc150", "compounds-et")
    for name in names:
        training, test = corpus(name)
        models = {f"Trunkline, {each}": train(training, 3, each) for each in SMOOTHINGS}
        if shutil.which("irstlm"):
            models |= {f"IRSTLM, {key}": model for key, model in irstlm_models(training).items()}
        for key, model in models.items():
            both = f"{model.perplexity(test):.2f} ({over_known_words(model, test):.2f})"
            columns.setdefault(key, []).append(both)
    print_table(
        ["Trigram", *(f"`{name}`" for name in names)], [[k, *v] for k, v in columns.items()]
    )


def cost(command: Sequence[object]) -> tuple[float, float]:
    """CPU seconds and peak megabytes. GNU time starts it, so this process's memory is not in it."""
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["/usr/bin/time", "-f", "%U %S %M", "-o", report.name, *map(str, command)]
        subprocess.run(timed, capture_output=True, check=True)
        user, system, kibibytes = map(float, report.read().split())
    return user + system, kibibytes * 1024 / 1e6


def scaling() -> None:
    with gzip.open(DATA / "text/text-et-laws/paragraphs.txt.gz", "rt") as file:
        sentences = [line.split() for line in file]
    totals, rows = list(itertools.accumulate(map(len, sentences))), []
    with tempfile.TemporaryDirectory() as folder:
        text, out = Path(folder, "text"), Path(folder, "lm")
        for size in (100, 200_000, 600_000, 2_000_000):
            count = max(1, sum(total <= size for total in totals))
            write_text(text, sentences[:count])
            seconds, megabytes = cost([*COMMAND, "lm", "train", text, "--out", out])
            rows.append([f"{totals[count - 1]:,}", f"{seconds:.1f}", f"{megabytes:.0f}", "", ""])
            if shutil.which("irstlm") and size > 100:
                write_text(text, sentences[:count], marks=True)
                seconds, megabytes = cost(irstlm_command(text, "ikn", out))
                rows[-1][3:] = f"{seconds:.1f}", f"{megabytes:.0f}"
    print_table(["Words", "CPU s", "Peak MB", "IRSTLM CPU s", "IRSTLM peak MB"], rows)


def mixing() -> None:
    sentences, _ = corpus("compounds-et")
    models = [train(sentences[n * 800 : n * 800 + 6000]) for n in range(15)]
    started = time.process_time()
    mix(models, [1] * len(models))
    size = sum(len(level.keys) for level in models[0].levels)
    print(f"\nMixing 15 models of {size:,} n-grams: {time.process_time() - started:.2f} CPU s")


if __name__ == "__main__":
    perplexities()
    scaling()
    mixing()
