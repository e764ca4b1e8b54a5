"""`trunkline models`"""

import difflib
import os
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

import click

from trunkline.cli import options, output
from trunkline.runtime.errors import ModelError, shown
from trunkline.runtime.model_store import store
from trunkline.runtime.model_store.table import (
    INSTALLED,
    PULLED,
    InstalledModel,
    Model,
    PulledModel,
)
from trunkline.runtime.packages import distribution_path


@click.group()
def models() -> None:
    """List the models, and pull those that do not come with the package."""


@models.command("list")
@options.models_dir_option
@options.json_option
def list_models(as_json: bool) -> None:
    """Show every model, its maker and licence, and whether it is here. Nothing is downloaded."""
    records = [*map(_pulled_record, PULLED.values()), *map(_installed_record, INSTALLED.values())]
    if as_json:
        for record in records:
            output.print_json(record)
        return
    rows = [["NAME", "STATUS", "MB", "PURPOSE", "LICENCE", "MAKER", "SOURCE"]]
    for each in records:
        megabytes = sum(file["bytes"] for file in each["files"]) / 1e6
        source = f"{each['source']} {(each['revision'] or '')[:12]}"
        described = (each[key] for key in ("purpose", "licence", "maker"))
        rows.append([each["name"], each["status"], f"{megabytes:4.1f}", *described, source])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
    click.echo(f"\nPulled models are kept in {output.plain(str(store.root()))}.")


@models.command()
@options.store_options
@click.argument("names", nargs=-1, metavar="[NAME]...")
def pull(names: tuple[str, ...]) -> None:
    """Download the models that are named, or else those that a server uses by default.

    One that is already here is only checked, and one that is damaged is replaced.
    """
    defaults = [name for name, model in PULLED.items() if model.is_default]
    failed = False
    for name in dict.fromkeys(list(map(_known, names)) or defaults):
        if name in INSTALLED:
            click.echo(f"{name}: comes with the package {INSTALLED[name].distribution}")
            continue
        try:
            click.echo(f"{name}: {output.plain(str(store.pull(name)))}")
        except ModelError as error:
            click.echo(output.plain(str(error)), err=True)
            failed = True
    sys.exit(int(failed))


def _known(given: str) -> str:
    name, known = given.strip().lower(), [*PULLED, *INSTALLED]
    if name in known:
        return name
    close = difflib.get_close_matches(name, known, 1)
    hint = f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(PULLED)}."
    raise click.UsageError(f"There is no model {shown(given)}. {hint}")


def _record(model: Model, **rest: Any) -> dict[str, Any]:
    return {key: getattr(model, key) for key in ("name", "purpose", "maker", "licence")} | rest


def _pulled_record(model: PulledModel) -> dict[str, Any]:
    folder = store.place(model)
    absence = "damaged" if os.path.isdir(folder) else "missing"
    return _record(
        model,
        source=str(model.source),
        revision=model.source.revision,
        status=absence if store.fault(model) else "present",
        default=model.is_default,
        folder=str(folder),
        files=[
            {"name": f.name, "bytes": f.size_bytes, "sha256": f.sha256}
            for f in store.kept_files(model)
        ],
    )


def _installed_record(model: InstalledModel) -> dict[str, Any]:
    folder = distribution_path(model.distribution, model.folder)
    paths = sorted(filter(Path.is_file, folder.glob(model.pattern))) if folder else []
    return _record(
        model,
        source=f"package:{model.distribution}",
        revision=metadata.version(model.distribution) if paths else None,
        status="present" if paths else "missing",
        default=True,
        folder=folder and str(folder),
        files=[
            {
                "name": path.relative_to(folder or "").as_posix(),
                "bytes": path.stat().st_size,
                "sha256": store.sha256(path),
            }
            for path in paths
        ],
    )
