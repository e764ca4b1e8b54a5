"""The settings of `trunkline serve` for its applications."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.application import catalog
from trunkline.application.definition import DEFINITION_FILE
from trunkline.dialog.sessions.store import SESSION_SECONDS
from trunkline.runtime.settings import grouped, setting

if TYPE_CHECKING:
    from trunkline.runtime.rpc.redis import Redis


@dataclass(frozen=True)
class Applications:
    apps: Sequence[str]
    default_app: str | None
    backends: Sequence[str]
    redis_url: str | None
    session_seconds: float

    def redis(self) -> "Redis | None":
        if not self.redis_url:
            return None
        from trunkline.runtime.rpc.redis import Redis

        return Redis(self.redis_url, os.environ.get("TRUNKLINE_REDIS_PASSWORD", ""))

    def backend_addresses(self) -> dict[str, str]:
        pairs = [each.partition("=") for given in self.backends for each in given.split(",")]
        if not all(name and mark for name, mark, _ in pairs):
            raise click.UsageError("Write --backend as APP=HOST:PORT, such as bank=10.0.0.5:50060.")
        return {catalog.name_of(Path(name.strip())): backend_address(at) for name, _, at in pairs}

    def folders(self) -> list[Path]:
        return [each for app in self.apps for each in _folders_in(catalog.find_folder(app))]

    def default(self, known: catalog.Catalog, has_default_grammar: bool) -> str:
        """For telephony calls that name no application and no grammar."""
        if self.default_app:
            name = catalog.name_of(Path(self.default_app))
            known.folder(name)
            return name
        names = {catalog.name_of(folder) for folder in self.folders()}
        return names.pop() if len(names) == 1 and not has_default_grammar else ""


def backend_address(given: str) -> str:
    if not re.fullmatch(r"(tls://)?[^\s/=]+:\d{1,5}", given.strip()):
        raise click.UsageError("A --backend address is HOST:PORT, or tls://HOST:PORT.")
    return given.strip()


def _folders_in(folder: Path) -> list[Path]:
    """The folder itself, unless it only holds applications."""
    if _is_application(folder):
        return [folder]
    inside = (each for each in sorted(folder.iterdir()) if not each.name.startswith("."))
    return list(filter(_is_application, inside)) or [folder]


def _is_application(path: Path) -> bool:
    return path.is_dir() and any(each.name.lower() == DEFINITION_FILE for each in path.iterdir())


application_options = grouped(
    "applications",
    Applications,
    setting(
        "--app",
        "apps",
        type=click.Path(),
        multiple=True,
        metavar="A",
        help="An application's folder, a folder of them, or a shipped one to warm up. Repeatable.",
    ),
    setting(
        "--default-app",
        metavar="NAME",
        help="For telephony calls that name none.  [default: the only --app, if no --grammar]",
    ),
    setting(
        "--backend",
        "backends",
        multiple=True,
        metavar="APP=HOST:PORT",
        help="For dialog: an application's back end. Repeatable.",
    ),
    setting(
        "--redis-url", metavar="URL", help="Share sessions and calls' outcomes among replicas here."
    ),
    setting(
        "--session-seconds",
        type=click.IntRange(1, 7 * 86400),
        default=int(SESSION_SECONDS),
        show_default=True,
        metavar="N",
        help="For dialog: how long a session outlives its last turn.",
    ),
)
