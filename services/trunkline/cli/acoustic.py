"""`trunkline acoustic`"""

import contextlib
import dataclasses
import importlib.util
import math
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from trunkline.cli import options, output
from trunkline.runtime.errors import InputError
from trunkline.runtime.settings import FILE, FOLDER

if TYPE_CHECKING:
    from trunkline.training.acoustic.calibration import Summary

Train = Callable[[Sequence[Path], Path, Path], "Summary"]
"""Takes the manifests, the model's folder and a working folder."""

_ONLY_FOR = {
    "neural": ("epochs", "work", "encoder"),
    "gmm": ("language", "front_end", "rate", "gaussians", "min_occupancy", "context_independent"),
}
_NEURAL_COPIES, _GMM_COPIES = 2.5, 3


@click.group()
def acoustic() -> None:
    """Train acoustic models."""


@acoustic.command()
@click.argument("manifests", nargs=-1, required=True, type=FILE, metavar="MANIFEST...")
@click.option("--out", required=True, type=FOLDER, metavar="DIR", help="Where to write the model.")
@click.option(
    "--kind",
    type=click.Choice(list(_ONLY_FOR), case_sensitive=False),
    default="neural",
    show_default=True,
    help="An English head on the pretrained encoder, or a GMM-HMM for any language.",
)
@click.option(
    "--copies",
    type=click.FloatRange(0.1, 100),
    help=f"Augmented copies of the data.  [default: {_NEURAL_COPIES}; gmm: {_GMM_COPIES}]",
)
@click.option(
    "--epochs",
    type=click.FloatRange(0.1, 100),
    default=3.0,
    show_default=True,
    help="neural: passes over all the copies.",
)
@click.option(
    "--work",
    type=FOLDER,
    metavar="DIR",
    help="neural: keep finished steps here, so that a rerun resumes.",
)
@options.encoder_option
@click.option(
    "--language",
    default="en",
    show_default=True,
    metavar="TAG|FILE",
    help="gmm: en, it, or a language file.",
)
@click.option(
    "--front-end",
    type=click.Choice(["mfcc", "lpcc"], case_sensitive=False),
    default="mfcc",
    show_default=True,
    help="gmm: the features.",
)
@click.option(
    "--rate",
    type=click.Choice([8000, 16000]),
    help="gmm: the sample rate at which the model listens.  [default: that of the recordings]",
)
@click.option(
    "--gaussians",
    type=click.IntRange(1, 64),
    default=8,
    show_default=True,
    help="gmm: the most Gaussians in a state.",
)
@click.option(
    "--min-occupancy",
    type=click.IntRange(10),
    default=100,
    show_default=True,
    metavar="FRAMES",
    help="gmm: the least speech in a tied state, in frames of 10 ms.",
)
@click.option("--context-independent", is_flag=True, help="gmm: train no triphones.")
@options.json_option
@click.pass_context
def train(
    context: click.Context,
    /,
    manifests: tuple[Path, ...],
    out: Path,
    kind: str,
    copies: float | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Train a model from transcribed recordings.

    MANIFEST is a table with the columns path, text and speaker. Rows with no text are noise.
    """
    for other, names in _ONLY_FOR.items():
        for name in names if other != kind else ():
            if context.get_parameter_source(name) == ParameterSource.COMMANDLINE:
                raise click.UsageError(f"--{name.replace('_', '-')} needs --kind {other}.")
    own = {name: given[name] for name in _ONLY_FOR[kind]}
    work = own.pop("work", None)
    run = _gmm(copies, **own) if kind == "gmm" else _neural(copies, **own)
    try:
        # Better to learn now than after an hour that the model cannot be saved.
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
        with contextlib.nullcontext(str(work)) if work else tempfile.TemporaryDirectory() as folder:
            summary = run(manifests, out, Path(folder))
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


def check_torch() -> None:
    if importlib.util.find_spec("torch") is None:
        raise InputError(
            'Training needs PyTorch. Install the "train" extra: pip install ".[train]". '
            "A GMM-HMM (`acoustic train --kind gmm`) trains without it."
        )


def _neural(copies: float | None, epochs: float, encoder: Path | None) -> Train:
    check_torch()
    from trunkline.training.acoustic.recipe import train_model
    from trunkline.training.acoustic.trainer import Recipe

    recipe = Recipe(copies or _NEURAL_COPIES, epochs, encoder)
    return lambda manifests, out, work: train_model(manifests, out, recipe, work)


def _gmm(
    copies: float | None,
    language: str,
    front_end: str,
    rate: int | None,
    gaussians: int,
    min_occupancy: int,
    context_independent: bool,
) -> Train:
    from trunkline.training.gmm.language_file import read_language
    from trunkline.training.gmm.recipe import GmmRecipe, train_gmm

    recipe = GmmRecipe(
        read_language(language),
        front_end,
        rate,
        math.ceil(copies or _GMM_COPIES),
        gaussians,
        None if context_independent else min_occupancy,
    )
    return lambda manifests, out, work: train_gmm(manifests, out, recipe, work)
