"""`trunkline serve`"""

import asyncio
import logging
import signal
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import uvloop

from trunkline.application import catalog
from trunkline.assembly import Services
from trunkline.cli import options
from trunkline.cli.serve_applications import Applications, application_options
from trunkline.cli.serve_settings import PORT, Access, Calls, access_options, call_options
from trunkline.gateway.conversation.warm_up import warm_up
from trunkline.rpc.access import ApiKeys
from trunkline.rpc.server import Server

if TYPE_CHECKING:
    from trunkline.gateway.telephony.listeners import Telephony

_INNER = ("features", "acoustic", "lm", "rerank", "compound", "dialog")
PORTS = {name: port for port, name in enumerate(("gateway", *_INNER), 50051)}


def _address_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name in reversed(_INNER):
        command = options.setting(
            f"--{name}-address",
            name,
            metavar="HOST:PORT",
            help=f"Where the gateway finds {name}.  "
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
@options.model_option
@options.encoder_option
@_address_options
def serve(
    service: str | None,
    port: int | None,
    access: Access,
    calls: Calls,
    applications: Applications,
    model: Path | None,
    encoder: Path | None,
    **addresses: str | None,
) -> None:
    """Run all the services in one process, or one of them.

    SERVICE is gateway, features, acoustic, lm, rerank, compound or dialog.
    """
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    remote = {
        name: address or f"127.0.0.1:{PORTS[name]}"
        for name, address in addresses.items()
        if name != service and (address or service == "gateway")
    }
    keys = access.keys()
    name = service or "gateway"
    folders = applications.folders() if name == "gateway" else []
    known = catalog.Catalog(folders)
    services = Services(
        model,
        encoder,
        remote,
        keys[0] if keys else "",
        calls.max_calls,
        catalog=known,
        redis_url=applications.redis_url,
        session_seconds=applications.session_seconds,
        backend_addresses=applications.backend_addresses(),
    )
    telephony, named = None, set(map(catalog.name_of, folders))
    if name == "gateway":
        default = applications.default(known, bool(calls.default_grammars))
        telephony = calls.telephony(access, ApiKeys(keys), known, default)
        named |= {default} - {""}
    services.warm_up([service] if service else list(PORTS))
    for application in sorted(named):
        warm_up(services.gateway.dialog_calls.desk, application)

    async def run() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        server = Server(services.servicers(name), ApiKeys(keys))
        async with _other_ports(telephony, services) as others:
            tls = telephony.tls if telephony else None
            others[name] = await server.start(
                access.host, PORTS[name] if port is None else port, tls
            )
            for protocol, address in others.items():
                click.echo(f"{protocol} listening on {address}")
            await stop.wait()
            await server.stop()

    uvloop.run(run())


def _other_ports(
    telephony: "Telephony | None", services: Services
) -> AbstractAsyncContextManager[dict[str, str]]:
    if telephony is None:
        return nullcontext({})
    from trunkline.gateway.telephony.listeners import listening

    return listening(telephony, services.gateway.dialog_calls.desk)
