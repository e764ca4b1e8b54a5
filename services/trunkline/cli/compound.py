"""`trunkline compound`"""

import contextlib
import dataclasses
import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from trunkline.cli import options, output
from trunkline.cli.batches import input_batches
from trunkline.cli.server_options import Server, server_options
from trunkline.compound import storage
from trunkline.compound.joining import join_texts
from trunkline.compound.model import METHODS, CompoundModel
from trunkline.recognition.compounds import MAX_CHARACTERS, shipped_model
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import read_bundle, write_files
from trunkline.runtime.settings import FILE, FOLDER
from trunkline.training.compound import evaluation
from trunkline.training.compound.corpus import Marked, read_marked
from trunkline.training.compound.splitting import Splitter

Joiner = Callable[[list[str]], Sequence[tuple[str, Sequence[float]]]]
_MODEL_HELP = "A model's folder, or a shipped model: et or fi."
_METHOD = click.Choice(METHODS, case_sensitive=False)
_model_option = click.option("--model", "name", required=True, metavar="DIR", help=_MODEL_HELP)


@click.group()
def compound() -> None:
    """Join a recognizer's particles into compound words."""


@compound.command()
@click.argument("corpora", nargs=-1, required=True, type=FILE, metavar="CORPUS...")
@click.option("--out", required=True, type=FOLDER, metavar="DIR", help="Where to write the model.")
@click.option(
    "--min-count",
    type=click.IntRange(1, 10**9),
    default=1,
    metavar="N",
    help="Leave out rarer n-grams, for a smaller model.",
)
@options.json_option
def train(corpora: Sequence[Path], out: Path, min_count: int, as_json: bool) -> None:
    """Train a model from text with <CC> marks, or CoNLL-U with marked lemmas."""
    from trunkline.training.compound.recipe import train_compound_model

    sentences = itertools.chain.from_iterable(map(read_marked, corpora))
    model = train_compound_model(sentences, ", ".join(map(str, corpora)), min_count)
    write_files(out, storage.model_files(model))
    count, method = int(model.spies.tail_counts.sum()), model.default_method
    if as_json:
        output.print_json({"model": str(out), "compounds": count, "method": method})
    else:
        click.echo(f"Wrote {out}, trained on {count:,} compounds. Its default method is {method}.")


@compound.command()
@_model_option
@click.option("--method", type=_METHOD, help="In place of the model's default.")
@server_options
@options.json_option
def join(name: str, method: str | None, where: Server, as_json: bool) -> None:
    """Join the particles in each line of standard input."""
    failed = False
    with _joiner(name, method, where) as joiner:
        for batch in input_batches(MAX_CHARACTERS // 2):
            answers = iter(joiner([line.text for line in batch if not line.fault]))
            for line in batch:
                text, probabilities = (line.text, []) if line.fault else next(answers)
                if line.fault:
                    failed = True
                    click.echo(line.fault, err=True)
                if as_json:
                    record = {"text": text, "join_probabilities": probabilities}
                    output.print_json(record | ({"error": line.fault} if line.fault else {}))
                else:
                    click.echo((output.plain(text) if sys.stdout.isatty() else text).encode())
    sys.exit(int(failed))


@compound.command()
@click.argument("corpus", type=FILE)
@_model_option
@click.option(
    "--method", "methods", type=_METHOD, multiple=True, default=METHODS, help="[default: all]"
)
@click.option(
    "--recognized",
    type=FILE,
    help="A recognizer's particles, a line for each sentence of CORPUS.",
)
@options.json_option
def evaluate(
    corpus: Path, name: str, methods: Sequence[str], recognized: Path | None, as_json: bool
) -> None:
    """Measure a model against the marks in CORPUS."""
    model, references = _load(name), _alignable(corpus)
    heard = None
    if recognized:
        references, heard = _paired(references, _alignable(recognized), corpus, recognized)
    if not as_json:
        click.echo("Method        Inserted  Precision  Recall      F  Word error   Oracle")
    for method in methods:
        scores = evaluation.evaluate(model, method, references, heard)
        if as_json:
            output.print_json(dataclasses.asdict(scores))
        else:
            click.echo(
                f"{method:13}{scores.inserted:9,}{scores.precision:11.3f}{scores.recall:8.3f}"
                f"{scores.f_measure:7.3f}{scores.word_error_rate:12.2%}"
                f"{scores.oracle_word_error_rate:9.2%}"
            )


@compound.command()
@click.argument("corpus", type=FILE)
@click.option("--out", type=FILE, metavar="TEXT", help="Write the text as particles here.")
@click.option("--test", type=FILE, help="Measure on this, and not on CORPUS's last tenth.")
@click.option("--model", "name", metavar="DIR", help=f"To split unmarked words. {_MODEL_HELP}")
@options.json_option
def split(
    corpus: Path, out: Path | None, test: Path | None, name: str | None, as_json: bool
) -> None:
    """Prepare language model text, and show the OOV rate against the vocabulary's size."""
    if out and out.resolve() in (corpus.resolve(), test and test.resolve()):
        raise click.UsageError(f"--out would overwrite {out}, which is an input.")
    splitter = Splitter(_load(name)) if name else None

    def read(path: Path) -> list[Marked]:
        return [splitter.split(s) if splitter else s for s in read_marked(path) if s.tokens]

    sentences = read(corpus)
    kept = len(sentences) if test else len(sentences) * 9 // 10
    sizes, rates = evaluation.oov_rates(sentences[:kept], read(test) if test else sentences[kept:])
    if out:
        text = "".join(" ".join(sentence.tokens) + "\n" for sentence in sentences)
        write_files(out.resolve().parent, {out.resolve().name: text.encode()})
    if not as_json:
        click.echo("Vocabulary" + "".join(f"{f'OOV {kind}':>15}" for kind in rates))
    for size, *row in zip(sizes, *rates.values(), strict=True):
        if as_json:
            output.print_json({"vocabulary": size, "oov_rates": dict(zip(rates, row, strict=True))})
        else:
            click.echo(f"{size:10,}" + "".join(f"{rate:15.2%}" for rate in row))


def _load(name: str) -> CompoundModel:
    folder, wanted = Path(name), (storage.SETTINGS_FILE, storage.ARRAYS_FILE)
    if not (folder / storage.SETTINGS_FILE).exists() and name.isalpha() and len(name) <= 3:
        return storage.load_model(shipped_model(name))
    return storage.load_model(read_bundle(folder, wanted=wanted.__contains__))


@contextlib.contextmanager
def _joiner(name: str, method: str | None, where: Server) -> Iterator[Joiner]:
    """A faulty model is reported before any input is read."""
    if not where.server:
        model = _load(name)
        yield lambda texts: join_texts(model, texts, method)
        return
    if method:
        raise click.UsageError("A server uses the model's default method. Leave --method out.")
    with where.client() as client:
        client.join_compounds([], name)
        yield lambda texts: [
            (each.text, each.join_probabilities) for each in client.join_compounds(texts, name)
        ]


def _alignable(path: Path) -> list[Marked]:
    sentences = list(read_marked(path))
    for number, sentence in enumerate(sentences, 1):
        if len(sentence.tokens) > evaluation.MAX_ALIGNED_TOKENS:
            raise InputError(
                f"{path}: sentence {number} is past the limit of "
                f"{evaluation.MAX_ALIGNED_TOKENS:,} particles. Give a sentence a line."
            )
    return sentences


def _paired(
    references: list[Marked], heard: list[Marked], corpus: Path, recognized: Path
) -> tuple[list[Marked], list[Marked]]:
    """An empty line may be a sentence in which nothing was heard, so those go only if they must."""
    for said, got in itertools.product(*map(_ways_to_count, (references, heard))):
        if len(said) == len(got):
            return said, got
    raise InputError(
        f"{recognized}: has {len(heard):,} lines, and {corpus} has {len(references):,} sentences. "
        "Give a line for each, empty if nothing was recognized."
    )


def _ways_to_count(sentences: list[Marked]) -> list[list[Marked]]:
    return [sentences, [sentence for sentence in sentences if sentence.tokens]]
