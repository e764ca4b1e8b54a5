"""`trunkline acoustic`"""

import contextlib
import dataclasses
import importlib.util
import tempfile
from pathlib import Path

import click

from trunkline.cli import options, output
from trunkline.errors import InputError


@click.group()
def acoustic() -> None:
    """Train acoustic models."""


@acoustic.command()
@click.argument("manifests", nargs=-1, required=True, type=options.FILE, metavar="MANIFEST...")
@click.option(
    "--out", required=True, type=options.FOLDER, metavar="DIR", help="Where to write the model."
)
@click.option(
    "--kind",
    type=click.Choice(["neural"]),
    default="neural",
    expose_value=False,
    help="The kind of model.",
)
@click.option(
    "--copies",
    type=click.FloatRange(0.1, 100),
    default=2.5,
    show_default=True,
    help="Augmented copies of the data.",
)
@click.option(
    "--epochs",
    type=click.FloatRange(0.1, 100),
    default=3.0,
    show_default=True,
    help="Passes over all the copies.",
)
@click.option(
    "--work",
    type=options.FOLDER,
    metavar="DIR",
    help="Keep finished steps here, so that a rerun resumes.",
)
@options.encoder_option
@options.json_option
def train(
    manifests: tuple[Path, ...],
    out: Path,
    copies: float,
    epochs: float,
    work: Path | None,
    encoder: Path | None,
    as_json: bool,
) -> None:
    """Train an English model from transcribed recordings.

    MANIFEST is a table with the columns path, text and speaker. Rows with no text are noise.
    """
    if importlib.util.find_spec("torch") is None:
        raise InputError(
            'Training needs PyTorch. Install the "train" extra: pip install ".[train]"'
        )
    from trunkline.training.acoustic import train_model
    from trunkline.training.trainer import Recipe

    try:
        # Better to learn now than after an hour that the model cannot be saved.
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
        with contextlib.nullcontext(str(work)) if work else tempfile.TemporaryDirectory() as folder:
            summary = train_model(manifests, out, Recipe(copies, epochs, encoder), Path(folder))
    except OSError as error:
        raise InputError(f"{error.filename or out}: cannot be written: {error.strerror}.") from None
    if as_json:
        output.print_json({"model": str(out), **dataclasses.asdict(summary)})
    else:
        click.echo(
            f"Wrote {out}, trained on {summary.training_recordings} recordings. On the "
            f"{summary.held_out_recordings} held out, it got {summary.right} of "
            f"{summary.in_grammar_trials} trials right."
        )
