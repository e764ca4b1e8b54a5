"""`trunkline serve`"""

import functools
import logging
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import uvloop

from trunkline.application import catalog
from trunkline.audio.voice_activity import silero
from trunkline.calls.sinks import SinkSettings
from trunkline.cli import options
from trunkline.cli.dictation import TRANSCRIBERS, local_transcribers
from trunkline.cli.serve.access import AccessSettings, access_options
from trunkline.cli.serve.applications import Applications, application_options
from trunkline.cli.serve.calls import Calls, call_options, table_options
from trunkline.cli.serve.operations import operation_options
from trunkline.gateway.front import Front
from trunkline.runtime.errors import UnavailableError
from trunkline.runtime.settings import PORT, setting
from trunkline.runtime.telemetry import logs, tracing
from trunkline.server import memory
from trunkline.server.gateway import FRONTS, SINKS, AssembledGateway
from trunkline.server.operations import Operations
from trunkline.server.platform import make_platform
from trunkline.server.process import Process
from trunkline.server.rehearsal import Rehearsal
from trunkline.server.services import Services
from trunkline.server.table import GATEWAY, PORTS, SERVICES
from trunkline.server.warm_up import warm_up

_CONNECT_SECONDS = 2.0
_log = logging.getLogger(__name__)


def _default_address(name: str) -> str | None:
    """For `serve gateway`."""
    return None if SERVICES[name].is_optional else f"127.0.0.1:{PORTS[name]}"


def _address_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name in reversed(SERVICES):
        command = setting(
            f"--{name}-address",
            name,
            metavar="WHERE",
            help=f"The replicas of {name}: HOST:PORT,... or kubernetes://SERVICE:PORT.  "
            f"[default for `serve gateway`: {_default_address(name) or 'in the gateway'}]",
        )(command)
    return command


@click.command(
    help="Run all the services in one process, or one of them.\n\n"
    f"SERVICE is one of: {', '.join(PORTS)}."
)
@click.argument("service", type=click.Choice(list(PORTS)), required=False, metavar="[SERVICE]")
@setting(
    "--port",
    type=PORT,
    metavar="P",
    help="The gRPC port; 0 takes a free one.  "
    f"[default: {min(PORTS.values())} to {max(PORTS.values())}, by service]",
)
@access_options
@table_options("fronts", FRONTS)
@call_options
@application_options
@operation_options
@table_options("sinks", SINKS)
@options.model_option
@options.encoder_option
@setting(
    "--transcriber",
    "transcribers",
    multiple=True,
    metavar="NAME",
    help=f"Pull and load this at the start, for dictation: {TRANSCRIBERS}. Repeat it for more.",
)
@click.option(
    "--second-pass/--no-second-pass",
    default=True,
    envvar="TRUNKLINE_SECOND_PASS",
    show_envvar=True,
    help="For the gateway: ask the encoder's decoder about doubtful utterances.  [default: on]",
)
@options.store_options
@_address_options
def serve(
    service: str | None,
    port: int | None,
    access: AccessSettings,
    fronts: list[Front],
    calls: Calls,
    applications: Applications,
    operations: Operations,
    sinks: list[SinkSettings],
    model: Path | None,
    encoder: Path | None,
    transcribers: tuple[str, ...],
    second_pass: bool,
    **addresses: str | None,
) -> None:
    # A container's first process ignores a signal that it has no handler for.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    memory.limit_arenas()
    name, keys = service or GATEWAY, access.keys()
    logs.start(service or "all", operations.logs_json, operations.log_words)
    is_gateway, checked = name == GATEWAY, access.checked(keys)
    remote = {
        inner: address
        for inner, given in addresses.items()
        if is_gateway and (address := given or (service and _default_address(inner)))
    }
    folders = applications.folders() if is_gateway else []
    services = Services(
        model,
        encoder,
        catalog=(known := catalog.Catalog(folders)),
        addresses=remote,
        has_second_pass=second_pass,
        credentials=access.credentials(keys),
        redis=applications.redis() if name in (GATEWAY, "dialog") else None,
        session_seconds=applications.session_seconds,
        backend_addresses=applications.backend_addresses(),
        transcribers=local_transcribers(transcribers if name in (GATEWAY, "whisper") else ()),
    )
    gateway = rehearsal = None
    if is_gateway:
        default = applications.default(known, bool(calls.default_grammars))
        platform = make_platform(services, calls.max_calls)
        resources = calls.resources(known, default)
        gateway = AssembledGateway(checked, platform, resources, fronts, sinks)
        named = sorted({*map(catalog.name_of, folders), default} - {""})
        warm = functools.partial(warm_up, prompts=platform.prompts, names=named)
        rehearsal = Rehearsal(services.pipeline, warm)
        silero()
    services.load(SERVICES if is_gateway else [name])
    port = PORTS[name] if port is None else port
    with services.connected(rehearsal):
        if rehearsal:
            _first_warm_up(services, rehearsal)
        memory.keep_tidy()
        with tracing.exporting(f"trunkline-{service}" if service else "trunkline"):
            uvloop.run(Process(name, services, checked, port, operations, gateway).run())


def _first_warm_up(services: Services, rehearsal: Rehearsal) -> None:
    """A gateway that starts before the other services opens its port, and is ready later."""
    try:
        rehearsal.run()
    except UnavailableError as error:
        _log.warning("The gateway is not ready yet: %s", error)
        return
    deadline = time.monotonic() + _CONNECT_SECONDS
    while not services.is_connected and time.monotonic() < deadline:
        time.sleep(0.02)
