"""`trunkline lm`"""

import contextlib
import gzip
import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from trunkline.cli import options, output
from trunkline.cli.batches import input_batches
from trunkline.cli.server_options import Server, server_options
from trunkline.language.ngram import arpa, estimation, mixing
from trunkline.language.ngram.model import END, MAX_ORDER, START, NgramModel, perplexity
from trunkline.language.ngram.text import read_sentences
from trunkline.recognition.texts import MAX_TEXT_CHARACTERS
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.files.textfile import read_bytes
from trunkline.runtime.settings import FILE

Scorer = Callable[[list[str]], Sequence[tuple[float, int]]]
_out_option = click.option(
    "--out", required=True, type=FILE, metavar="M.arpa", help="Gzipped if it ends in .gz."
)


@click.group()
def lm() -> None:
    """Train, mix and use n-gram language models."""


@lm.command()
@click.argument("texts", nargs=-1, required=True, type=FILE, metavar="TEXT...")
@_out_option
@click.option("--order", type=click.IntRange(1, MAX_ORDER), default=3, show_default=True)
@click.option(
    "--smoothing",
    type=click.Choice(estimation.SMOOTHINGS, case_sensitive=False),
    default=estimation.SMOOTHINGS[0],
    show_default=True,
)
@click.option("--vocabulary", type=FILE, help="Words to add, though the text lacks them.")
@click.option(
    "--min-count",
    type=click.IntRange(1, 10**9),
    default=1,
    metavar="N",
    help="Leave out rarer n-grams. Every word stays.",
)
@options.json_option
def train(
    texts: Sequence[Path],
    out: Path,
    order: int,
    smoothing: str,
    vocabulary: Path | None,
    min_count: int,
    as_json: bool,
) -> None:
    """Train a model from TEXT, which has a sentence a line."""
    if out.resolve() in [path.resolve() for path in (*texts, vocabulary) if path]:
        raise click.UsageError(f"--out would overwrite {out}, which is an input.")
    sentences = itertools.chain.from_iterable(map(read_sentences, texts))
    words = itertools.chain.from_iterable(read_sentences(vocabulary) if vocabulary else ())
    _save(estimation.train(sentences, order, smoothing, words, min_count), out, as_json)


@lm.command()
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="M.arpa...")
@_out_option
@click.option(
    "--weight", "weights", type=float, multiple=True, help="One for each model, in order."
)
@click.option("--held-out", type=FILE, metavar="TEXT", help="Fit the weights to this text.")
@options.json_option
def mix(
    paths: Sequence[Path], out: Path, weights: Sequence[float], held_out: Path | None, as_json: bool
) -> None:
    """Interpolate models into one. The weights are equal unless they are given or fitted."""
    if weights and (held_out or len(weights) != len(paths)):
        raise click.UsageError("Give one --weight for each model, or else --held-out.")
    models = [_load(path) for path in paths]
    if held_out:
        weights = mixing.best_weights(models, read_sentences(held_out))
    weights = weights or [1.0] * len(models)
    mixed = mixing.mix(models, weights)
    shares = [weight / sum(weights) for weight in weights]
    if not as_json:
        for share, path in zip(shares, paths, strict=True):
            click.echo(f"{share:.4f}  {path}")
    _save(mixed, out, as_json, weights=shares)


@lm.command()
@click.argument("path", type=FILE, metavar="M.arpa")
@server_options
@options.json_option
def score(path: Path, where: Server, as_json: bool) -> None:
    """Score standard input, a sentence a line, from <s> to </s>."""
    failed, totals = False, _Totals()
    with _scorer(path, where) as scorer:
        for batch in input_batches(MAX_TEXT_CHARACTERS):
            scores = iter(scorer([line.text for line in batch if not line.fault]))
            for line in batch:
                text = line.text.strip()
                record: dict[str, object]
                if line.fault:
                    failed = True
                    click.echo(line.fault, err=True)
                    record = {"text": text, "log10": None, "oov_count": None, "error": line.fault}
                else:
                    log10, oov_count = next(scores)
                    record = {"text": text, "log10": log10, "oov_count": oov_count}
                    if text and not as_json:
                        totals.add(text, log10, oov_count)
                        click.echo(f"{log10:10.4f} {oov_count:3} OOV  {output.plain(text)}")
                if as_json:
                    output.print_json(record)
    if totals.sentences:
        click.echo(totals)
    sys.exit(int(failed))


class _Totals:
    def __init__(self) -> None:
        self.sentences, self.words, self.oov_count, self.log10 = 0, 0, 0, 0.0

    def add(self, text: str, log10: float, oov_count: int) -> None:
        self.sentences += 1
        self.words += sum(word not in (START, END) for word in text.split())
        self.oov_count += oov_count
        self.log10 += log10

    def __str__(self) -> str:
        per_token = perplexity(self.log10, self.words + self.sentences)
        return (
            f"Sentences {self.sentences:,}, words {self.words:,}, OOV {self.oov_count:,}, log10 "
            f"{self.log10:.4f}, perplexity {per_token:.2f}"
            f"{' with OOV words as <unk>' if self.oov_count else ''}"
        )


@contextlib.contextmanager
def _scorer(path: Path, where: Server) -> Iterator[Scorer]:
    """A faulty model is reported before any input is read."""
    if not where.server:
        model = _load(path)
        yield lambda texts: model.score_sentences(map(str.split, texts))
        return
    with where.client() as client:
        client.score_text([], path)
        yield lambda texts: [(s.log10, s.oov_count) for s in client.score_text(texts, path)]


def _load(path: Path) -> NgramModel:
    return arpa.read_arpa(read_bytes(path, arpa.MAX_UNPACKED_BYTES), str(path))


def _save(model: NgramModel, out: Path, as_json: bool, **more: object) -> None:
    data = arpa.arpa_bytes(model)
    if out.suffix.lower() == ".gz":
        data = gzip.compress(data, 6, mtime=0)
    if out.exists() and not out.is_file():
        with click.open_file(out, "wb") as pipe:
            pipe.write(data)
        return
    write_files(out.resolve().parent, {out.resolve().name: data})
    counts = [len(level.keys) for level in model.levels]
    if as_json:
        output.print_json({"model": str(out), "ngram_counts": counts, **more})
    else:
        listed = ", ".join(f"{count:,} {n}-grams" for n, count in enumerate(counts, 1))
        click.echo(f"Wrote {out}: {listed}.")
