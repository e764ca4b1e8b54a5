"""The console's routes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar
from urllib.parse import urlencode

import click
from aiohttp import web

from trunkline.gateway.console import pages, session, transcribe
from trunkline.gateway.front import Gateway
from trunkline.gateway.http.websocket import serve_call
from trunkline.runtime.settings import FILE, Decorator, setting


@dataclass(frozen=True)
class ConsoleFront:
    console: bool | None
    transcribe: Path | None

    OPTIONS: ClassVar[Sequence[Decorator]] = (
        click.option(
            "--console/--no-console",
            default=None,
            envvar="TRUNKLINE_CONSOLE",
            show_envvar=True,
            help="Serve the browser console on the HTTP port.  [default: only on loopback]",
        ),
        setting(
            "--transcribe",
            type=FILE,
            metavar="SHEET",
            help="Serve a sheet of `trunkline adapt` at /console/transcribe.",
        ),
    )

    def attach(self, gateway: Gateway) -> None:
        admit, http = gateway.platform.admission.for_front("console"), gateway.http
        is_on = gateway.access.is_local if self.console is None else self.console
        if self.transcribe and not (is_on and "http" in gateway.ports):
            raise click.UsageError("--transcribe needs --http-port, and the --console.")
        if not is_on:
            return

        async def applications(request: web.Request) -> web.Response:
            names, default = gateway.resources.catalog.names, gateway.resources.default_application
            return web.json_response({"names": names, "default": default})

        async def talk(request: web.Request) -> web.StreamResponse:
            return await serve_call(
                request,
                admit,
                lambda socket: session.ConsoleSession(socket, gateway.platform).serve(),
                max_bytes=session.MAX_MESSAGE_BYTES,
            )

        http.add_route("GET", "/", _to_console)
        http.add_route("GET", "/console/", _to_console)
        http.add_route("GET", "/console", _file)
        # A page's own scripts and styles are fetched without its key. They hold no secret.
        http.add_route("GET", "/console/static/{name}", _file, authenticate=lambda _: None)
        http.add_route("GET", "/console/applications", applications)
        http.add_route("GET", "/console/talk", talk)
        if self.transcribe:
            transcribe.add_routes(http, self.transcribe)


async def _to_console(request: web.Request) -> web.Response:
    """Relative, for a proxy that adds a prefix."""
    page = "console" if request.path == "/" else "../console"
    raise web.HTTPFound(f"{page}?{urlencode(list(request.query.items()))}".rstrip("?"))


async def _file(request: web.Request) -> web.Response:
    return pages.file_response(request.match_info.get("name", pages.PAGE))
