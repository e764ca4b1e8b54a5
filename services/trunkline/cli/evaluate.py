"""`trunkline evaluate`"""

import dataclasses
import functools
import sys
from pathlib import Path
from typing import IO, Any, cast

import click
from tqdm import tqdm

from trunkline.application import catalog
from trunkline.application.definition import MODEL_FOLDER
from trunkline.cli import options, output
from trunkline.corpus import logged_grammar
from trunkline.corpus.manifest import read_manifest
from trunkline.evaluation import metrics
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD, read_policies
from trunkline.runtime.settings import FILE
from trunkline_client import Application, Grammar, InvalidRequestError
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._requests import AudioOptions

_THRESHOLDS = (0.1, 0.3, 0.5, 0.7, 0.9)
_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


@click.command()
@click.argument("manifest", type=FILE)
@options.task_options
@options.threshold_option
@click.option(
    "--plot",
    type=FILE,
    help="Draw false accepts against false rejects: .png, .svg or .pdf.",
)
@click.option(
    "--results",
    type=click.File("w", lazy=False),
    help="Write each recording's result here, as JSON lines.",
)
@options.audio_options
@options.where_options
@options.json_option
def evaluate(
    manifest: Path,
    task: options.Task,
    threshold: float | None,
    plot: Path | None,
    results: IO[str] | None,
    raw: options.RawAudio,
    where: options.Where,
    as_json: bool,
) -> None:
    """Measure accuracy and rejection on labelled recordings.

    MANIFEST is a table with the columns path and text, and optionally slots and state. A row
    with neither text nor slots must be rejected. An utterance log's manifest needs no --grammar.
    """
    if plot and (plot.suffix.lower() not in _PLOT_SUFFIXES or not plot.parent.is_dir()):
        raise click.UsageError(
            f"--plot takes a {', '.join(_PLOT_SUFFIXES)} file in a folder that exists."
        )
    entries = read_manifest(manifest)
    is_logged = not task.grammar_names and all(entry.grammar for entry in entries)
    active = [] if is_logged else task.active(where)
    if unchecked := sum(entry.is_automatic for entry in entries):
        click.echo(
            f"{manifest}: {unchecked} texts are a recognizer's own, so on those the figures show "
            "agreement with it, and not accuracy.",
            err=True,
        )
    logged = functools.cache(logged_grammar.read)
    asked = cast(AudioOptions, task.options()) | AudioOptions(threshold=0)
    outcomes, errors = [], []
    with where.client(task.app) as client:
        for entry in tqdm(entries, unit="file", disable=None, leave=False):
            settings = asked | raw.options_for(entry.path)
            grammars = [_in_state(each, task.state or entry.state) for each in active]
            if is_logged and entry.grammar:
                grammars, settings["acoustic_model"] = _as_logged(logged(entry.grammar))
            try:
                result = client.recognize(entry.path, grammars, **settings)
            except InvalidRequestError as error:
                errors.append(f"{entry.place}: {output.about_one_input(error, str(entry.path))}")
                tqdm.write(output.plain(errors[-1]), sys.stderr)
                continue
            outcomes.append(
                metrics.Outcome(entry, result.text, result.interpretation, result.confidence)
            )
            if results:
                about = {
                    "file": str(entry.path),
                    "reference": entry.text,
                    "right": outcomes[-1].is_right,
                }
                output.print_json(about | output.result_record(result), results)
    threshold = _default_threshold(task, where) if threshold is None else threshold
    report = metrics.report(outcomes, threshold)
    if as_json:
        output.print_json(_record(report) | {"errors": errors})
    else:
        _show(report, outcomes, len(errors))
    if plot and outcomes:
        from trunkline.evaluation.plot import plot_rejection

        plot_rejection(outcomes, threshold, "/".join(manifest.resolve().parts[-2:]), plot)
    sys.exit(int(bool(errors)))


def _in_state(active: Grammar | Application, state: str) -> Grammar | Application:
    return Application(active.name, state) if isinstance(active, Application) else active


def _as_logged(config: RecognitionConfig) -> tuple[list[Grammar | Application], str]:
    named = [Application(config.application, config.state)] if config.application else []
    return [*map(Grammar._of, config.grammars), *named], config.acoustic_model


def _default_threshold(task: options.Task, where: options.Where) -> float:
    """A server does not say what its applications' thresholds are."""
    if not task.app or where.server:
        return DEFAULT_THRESHOLD
    model = catalog.read_folder(catalog.find_folder(task.app)).within(MODEL_FOLDER)
    return read_policies(model)["speech"].threshold


def _record(part: Any) -> Any:
    if isinstance(part, metrics.Rate):
        return {"rate": part.value, "count": part.count, "total": part.total}
    if isinstance(part, list):
        return [{"said": said, "heard": heard, "count": count} for (said, heard), count in part]
    if dataclasses.is_dataclass(part):
        return {
            field.name: _record(getattr(part, field.name)) for field in dataclasses.fields(part)
        }
    return part


def _show(report: metrics.Report, outcomes: list[metrics.Outcome], failures: int) -> None:
    rows = {
        "Recordings": f"{report.recordings}"
        + (f", and {failures} left out for errors" if failures else "")
    }
    if report.word_error.total:
        kinds = (
            f"{report.substitutions} substituted, {report.deletions} deleted, "
            f"{report.insertions} inserted"
        )
        rows |= {
            "Word error": f"{report.word_error}: {kinds}",
            "Sentence error": str(report.sentence_error),
        }
    if report.every_slot_right.total:
        rows |= {
            "Slot accuracy": str(report.slot_accuracy),
            "Every slot right": str(report.every_slot_right),
        }
    rows["Calibration error"] = f"{report.calibration_error:.3f}"
    for name, value in rows.items():
        click.echo(f"{name:<19}{value}")

    click.echo("\nThreshold  Accepted right  Accepted wrong  False rejects  False accepts")
    for threshold in sorted({*_THRESHOLDS, report.rejection.threshold}):
        at = metrics.rejection(outcomes, threshold)
        rates = (at.accepted_right, at.accepted_wrong, at.false_rejects, at.false_accepts)
        cells = ["-" if rate.value is None else f"{rate.value:.1%}" for rate in rates]
        mark = "  <- in use" if threshold == report.rejection.threshold else ""
        click.echo("{:>9g}{:>16}{:>16}{:>15}{:>15}".format(threshold, *cells) + mark)

    if report.confusions:
        click.echo("\nWorst confusions (said -> heard)")
    for (said, heard), count in report.confusions:
        click.echo(output.plain(f"{count:>5}  {said or '(nothing)'} -> {heard or '(nothing)'}"))
