"""`trunkline adapt`"""

import dataclasses
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from tqdm import tqdm

from trunkline.acoustic.head import Head
from trunkline.acoustic.model import DEFAULT_MODEL, load_model
from trunkline.application import catalog
from trunkline.cli import options, output
from trunkline.cli.acoustic import check_torch
from trunkline.evaluation.metrics import Rate
from trunkline.runtime.errors import InputError
from trunkline.runtime.settings import FILE, FOLDER, setting
from trunkline_client import Application, Grammar
from trunkline_client._requests import config as config_message

if TYPE_CHECKING:
    from trunkline.training.adaptation.checking import Score
    from trunkline.training.adaptation.procedure import Report

_SHOWN_FAULTS = 20


@click.command()
@click.argument(
    "calls", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="CALLS..."
)
@click.option("--out", required=True, type=FOLDER, metavar="DIR", help="Where to write the model.")
@click.option(
    "--mode",
    type=click.Choice(["unsupervised", "partly-supervised", "supervised"], case_sensitive=False),
    default="unsupervised",
    show_default=True,
    help="How many of the calls a person transcribes: none, the most useful, or all.",
)
@click.option(
    "--minutes",
    type=click.FloatRange(0.1, 10**6),
    metavar="M",
    help="partly-supervised: how much audio to have transcribed.  [default: a quarter]",
)
@click.option(
    "--grammar",
    "-g",
    "grammar_names",
    multiple=True,
    metavar="G",
    help="Listen with this, and not with each row's logged grammar. It can be repeated.",
)
@click.option("--app", metavar="A", help="Take only this application's calls, and its own model.")
@click.option(
    "--dev",
    type=FILE,
    metavar="MANIFEST",
    help="Transcribed recordings to check models on.  [default: some of the calls]",
)
@setting("--model", type=FOLDER, metavar="DIR", help="The acoustic model to start from.")
@options.encoder_option
@click.option(
    "--work",
    type=FOLDER,
    metavar="DIR",
    help="For the transcription sheet and finished steps.  [default: OUT.work]",
)
@options.json_option
def adapt(
    calls: tuple[Path, ...],
    out: Path,
    mode: Any,
    minutes: float | None,
    grammar_names: tuple[str, ...],
    app: str | None,
    dev: Path | None,
    model: Path | None,
    encoder: Path | None,
    work: Path | None,
    as_json: bool,
) -> None:
    """Adapt an acoustic model to your own calls.

    CALLS are manifests, or folders that `trunkline serve --utterance-log` wrote. Run the same
    command again to resume it, or once its sheet has been transcribed. A model is only ever
    replaced with a better one.
    """
    if minutes is not None and (mode != "partly-supervised" or not minutes > 0):
        raise click.UsageError("--minutes takes a number, and needs --mode partly-supervised.")
    from trunkline.training.adaptation.procedure import Adaptation, Job
    from trunkline.training.adaptation.recordings import Tasks

    folders = [catalog.find_folder(app)] if app else []
    known = catalog.Catalog(folders)
    active: list[Grammar | Application] = [*map(options.named_grammar, grammar_names)]
    active += [Application(catalog.name_of(folder)) for folder in folders]
    tasks = Tasks(config_message(active, {}), known)
    base = model or (folders and _own_model(known, folders[0])) or DEFAULT_MODEL
    if isinstance(load_model(base).scorer, Head):
        check_torch()
    work = work or Path(f"{out if out.name not in ('', '..') else out.resolve()}.work")
    faults: dict[str, None] = {}

    def warn(message: str) -> None:
        if message not in faults and len(faults) < _SHOWN_FAULTS:
            tqdm.write(output.plain(f"{message} It is left out."), sys.stderr)
        faults[message] = None

    try:
        # Better to learn now than after an hour that the model cannot be saved.
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out if out.exists() else out.parent).close()
        adaptation = Adaptation(
            Job(calls, tasks, base, out, work, mode, dev, minutes, encoder), warn
        )
        report = adaptation.run(discards_old_steps=True)
    except OSError as error:
        raise InputError(
            f"{error.filename or work}: cannot be written: {error.strerror}."
        ) from None
    if as_json:
        output.print_json(_record(report, out) | {"errors": list(faults)})
    else:
        click.echo(output.plain("\n".join(_lines(report, out, len(faults)))))


def _own_model(known: catalog.Catalog, folder: Path) -> Path | None:
    application = known.get(catalog.name_of(folder))
    own = application.acoustic_model
    return folder / own.name.removeprefix(application.bundle.place("")) if own else None


def _record(report: "Report", out: Path) -> dict[str, Any]:
    record = dataclasses.asdict(report)
    for each in record["rounds"]:
        del each["model"]
    return record | {
        "sheet": report.sheet and str(report.sheet),
        "model": report.after and str(out),
    }


def _lines(report: "Report", out: Path, faults: int) -> list[str]:
    lines = [
        f"{report.recordings} recordings ({report.minutes:g} minutes) to train on, and "
        f"{report.dev_recordings} to check with." + (f" {faults} were left out." if faults else "")
    ]
    if report.base and report.before and report.after:
        rows = [["", "Transcribed", "Self-labelled", "Rejected", "Word error", "Sentence error"]]
        rows[0].append("Accepted right, wrong")
        if report.base != report.before:
            rows.append(["Base", "", "", "", *_cells(report.base)])
        rows.append(["Before", "", "", "", *_cells(report.before)])
        for each in report.rounds:
            counts = each.transcribed, each.self_labelled, each.rejected
            rows.append(
                ["Retrained" if any(counts) else "Tuned", *map(str, counts), *_cells(each.score)]
            )
        rows.append(["After", "", "", "", *_cells(report.after)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), ""]
        if report.status == "adapted":
            lines.append(
                f"Wrote {out}. Use it with --model, or as an application's acoustic_model."
            )
        else:
            lines.append(f"No round was better, so {out} holds the model from before.")
            lines.append(
                "A better one makes no more word errors, accepts no more wrong answers, and "
                "accepts about as many right ones."
            )
    if report.waiting:
        lines += [
            f"{report.waiting} rows of {report.sheet} have no transcript yet. Fill in its text "
            "column in a spreadsheet, or at /console/transcribe with",
            f"    trunkline serve --http-port 8080 --transcribe {report.sheet}",
            "Then run this command again.",
        ]
    return lines


def _cells(score: "Score") -> list[str]:
    return [
        str(Rate(score.word_errors, score.words)),
        str(Rate(score.sentence_errors, score.sentences)),
        f"{score.accepted_right}, {score.accepted_wrong}",
    ]
