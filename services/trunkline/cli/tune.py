"""`trunkline tune`"""

import dataclasses
import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from tqdm import tqdm

from trunkline.application import catalog
from trunkline.application.definition import MODEL_FOLDER, Application
from trunkline.audio import files
from trunkline.audio.signal import Signal
from trunkline.cli import options, output
from trunkline.language.understanding import policy as policies
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.files.textfile import read_bytes
from trunkline.runtime.packages import SAMPLES
from trunkline.runtime.settings import FILE, setting
from trunkline.server.services import Services

if TYPE_CHECKING:
    from trunkline.evaluation.tuning import Trial

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_FEW_UTTERANCES = 200


@click.command()
@click.argument("data", type=FILE)
@click.option("--app", required=True, metavar="A", help="The folder of a trained application.")
@click.option("--state", metavar="S", help="The dialog state, for rows that name none.")
@setting("--today", metavar="YYYY-MM-DD", help='The date from which "tomorrow" counts.')
@click.option("--plot", type=FILE, help="Draw the curves: .png, .svg or .pdf.")
@click.option("--dry-run", is_flag=True, help="Leave the application's policy as it is.")
@options.audio_options
@options.model_option
@options.encoder_option
@options.json_option
def tune(
    data: Path,
    app: str,
    state: str | None,
    today: str | None,
    plot: Path | None,
    dry_run: bool,
    raw: options.RawAudio,
    model: Path | None,
    encoder: Path | None,
    as_json: bool,
) -> None:
    """Tune an application's reranking and rejection.

    It picks the parse weight, N and thresholds with the most percent correct minus percent
    incorrect, and writes them to the application's model/policy.json.

    DATA is a manifest of recordings, as for `trunkline evaluate`, or another recognizer's N-best
    lists, one a line:

    \b
    {"hypotheses": [{"text": "to austin", "score": -1.2}, ...], "text": "to boston"}
    """
    from trunkline.evaluation import tuning

    if plot and (plot.suffix.lower() not in _PLOT_SUFFIXES or not plot.parent.is_dir()):
        raise click.UsageError(
            f"--plot takes a {', '.join(_PLOT_SUFFIXES)} file in a folder that exists."
        )
    folder = catalog.find_folder(app)
    if folder.parent == SAMPLES and not (dry_run or Path(app).is_dir()):
        raise InputError(f"{app} is shipped. Tune a copy of {folder}, or give --dry-run.")
    services = Services(model, encoder, catalog=catalog.Catalog([folder], not model))
    application = services.pipeline.catalog.get(catalog.name_of(folder))
    date = read_today(today or "")
    source, trials = _trials(data, services, application, (state or "").lower(), date, raw)
    tuned = tuning.tune(trials, policies.DEFAULTS[source])
    record: dict[str, Any] = {"source": source, "utterances": len(trials)}
    before = policies.read_policies(application.model)[source]
    for name, policy in (("before", before), ("after", tuned.policy)):
        score = tuning.answers(trials, policy).score(policy.threshold)
        record[name] = policy.as_stored() | score._asdict() | {"score": score.net}
    if not dry_run:
        stored = policies.policy_files(application.model, source, tuned.policy)
        write_files(folder / MODEL_FOLDER, stored)
    record["file"] = None if dry_run else str(folder / MODEL_FOLDER / policies.FILE)
    (output.print_json if as_json else _show)(record)
    _warn(trials)
    if plot:
        from trunkline.evaluation.plot import plot_tuning

        plot_tuning(tuned, f"{application.name}: {len(trials):,} utterances of {data.name}", plot)


def _trials(
    data: Path,
    services: Services,
    application: Application,
    state: str,
    today: datetime.date,
    raw: options.RawAudio,
) -> tuple[policies.Source, list["Trial"]]:
    from trunkline.evaluation import labelled
    from trunkline.rerank.free_speech import ApplicationModels

    models, trials = ApplicationModels(application.bundle), []
    application.check_state(state)
    rows = labelled.read_labelled(data)
    for label, heard in tqdm(rows, unit="utterance", disable=None, leave=False):
        label = dataclasses.replace(label, state=label.state or state)
        try:
            if isinstance(heard, Path):
                pipeline = services.pipeline
                stretches = pipeline.score_speech(_signal(heard, raw), application.acoustic_model)
                audio = labelled.searched(pipeline, stretches, application, label.state)
                trials.append(labelled.trial(models, label, audio, today))
            else:
                trials.append(labelled.trial(models, label, heard, today))
        except InputError as error:
            raise InputError(f"{label.place}: {error}") from None
    if not any(trial.right_meanings for trial in trials):
        raise InputError(
            f"{data}: no utterance has a meaning that {application.name} can give, so there is "
            'nothing to tune on. Check its "text" and "slots" against `trunkline parse`.'
        )
    return "speech" if isinstance(rows[0][1], Path) else "lists", trials


def _signal(path: Path, raw: options.RawAudio) -> Signal:
    given = raw.options_for(path)
    if not (encoding := given.get("encoding")):
        return files.read_audio_file(path)
    rate, channels = given.get("sample_rate") or 8000, given.get("channels") or 1
    return files.decode_raw(read_bytes(path, files.MAX_BYTES), encoding, rate, channels)


def _show(record: dict[str, Any]) -> None:
    rows = {
        "parse_weight": ("Parse weight", "g"),
        "n_best": ("N", "d"),
        "score_scale": ("Score scale", "g"),
        "threshold": ("Reject below", "g"),
        "confirm_below": ("Confirm below", "g"),
        "correct": ("Correct", ".1%"),
        "incorrect": ("Incorrect", ".1%"),
        "score": ("Correct - incorrect", ".1%"),
    }
    click.echo(f"{record['utterances']:,} utterances".ljust(20) + f"{'Before':>9}{'After':>9}")
    for key, (name, form) in rows.items():
        click.echo(f"{name:<20}{record['before'][key]:>9{form}}{record['after'][key]:>9{form}}")
    if record["file"]:
        click.echo(output.plain(f"Wrote {record['file']}."))


def _warn(trials: list["Trial"]) -> None:
    if len(trials) < _FEW_UTTERANCES:
        click.echo(
            f"With fewer than {_FEW_UTTERANCES} utterances, these values are partly chance.",
            err=True,
        )
    if all(trial.is_in_scope for trial in trials):
        click.echo(
            "No utterance is one to reject, so the threshold may be too low for real calls. "
            "Add noise and off-topic speech, with empty text.",
            err=True,
        )
