"""`trunkline serve`"""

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
from trunkline.cli import options
from trunkline.cli.serve.applications import Applications, application_options
from trunkline.cli.serve.operations import operation_options
from trunkline.cli.serve.settings import PORT, Access, Calls, access_options, call_options
from trunkline.runtime.errors import UnavailableError
from trunkline.runtime.rpc.access import ApiKeys
from trunkline.runtime.telemetry import logs, tracing
from trunkline.server import memory
from trunkline.server.operations import Operations
from trunkline.server.process import Process
from trunkline.server.services import Services
from trunkline.server.warm_up import warm_up

_INNER = ("features", "acoustic", "lm", "rerank", "compound", "dialog")
PORTS = {name: port for port, name in enumerate(("gateway", *_INNER), 50051)}
_CONNECT_SECONDS = 2.0
_log = logging.getLogger(__name__)


def _address_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name in reversed(_INNER):
        command = options.setting(
            f"--{name}-address",
            name,
            metavar="WHERE",
            help=f"The replicas of {name}: HOST:PORT,... or kubernetes://SERVICE:PORT.  "
            f"[default for `serve gateway`: 127.0.0.1:{PORTS[name]}]",
        )(command)
    return command


@click.command()
@click.argument("service", type=click.Choice(list(PORTS)), required=False, metavar="[SERVICE]")
@options.setting(
    "--port",
    type=PORT,
    metavar="P",
    help="The gRPC port; 0 takes a free one.  [default: 50051 to 50057, by service]",
)
@access_options
@call_options
@application_options
@operation_options
@options.model_option
@options.encoder_option
@options.store_options
@_address_options
def serve(
    service: str | None,
    port: int | None,
    access: Access,
    calls: Calls,
    applications: Applications,
    operations: Operations,
    model: Path | None,
    encoder: Path | None,
    **addresses: str | None,
) -> None:
    """Run all the services in one process, or one of them.

    SERVICE is gateway, features, acoustic, lm, rerank, compound or dialog.
    """
    # A container's first process ignores a signal that it has no handler for.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    memory.limit_arenas()
    name, keys = service or "gateway", access.keys()
    logs.start(service or "all", operations.logs_json, operations.log_words)
    is_gateway = name == "gateway"
    remote = {
        inner: address or f"127.0.0.1:{PORTS[inner]}"
        for inner, address in addresses.items()
        if is_gateway and (address or service)
    }
    folders = applications.folders() if is_gateway else []
    known = catalog.Catalog(folders)
    services = Services(
        model,
        encoder,
        remote,
        access.credentials(keys),
        calls.max_calls,
        catalog=known,
        redis=applications.redis() if name in ("gateway", "dialog") else None,
        session_seconds=applications.session_seconds,
        backend_addresses=applications.backend_addresses(),
    )
    telephony, named = None, set(map(catalog.name_of, folders))
    if is_gateway:
        default = applications.default(known, bool(calls.default_grammars))
        telephony = calls.telephony(access, ApiKeys(keys), known, default)
        named |= {default} - {""}
    port, tls = PORTS[name] if port is None else port, access.tls()
    process = Process(name, services, access.host, port, ApiKeys(keys), tls, operations, telephony)
    services.load(list(PORTS) if is_gateway else [name])

    def warm() -> None:
        warm_up(services.gateway.dialog_calls.desk, sorted(named))

    with services.connected(warm):
        if is_gateway:
            _first_warm_up(services, warm)
        memory.keep_tidy()
        with tracing.exporting(f"trunkline-{service}" if service else "trunkline"):
            uvloop.run(process.run())


def _first_warm_up(services: Services, warm: Callable[[], None]) -> None:
    """A gateway that starts before the other services opens its port, and is ready later."""
    try:
        warm()
    except UnavailableError as error:
        _log.warning("The gateway is not ready yet: %s", error)
        return
    deadline = time.monotonic() + _CONNECT_SECONDS
    while not services.is_connected and time.monotonic() < deadline:
        time.sleep(0.02)
