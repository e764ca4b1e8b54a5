"""The AudioSocket port, and the route by which a dialplan says what a call is to do."""

import asyncio
import contextlib
import ipaddress
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import click
from aiohttp import web

from trunkline.calls.ids import check_call_id
from trunkline.calls.parameters import read_plan
from trunkline.gateway.audiosocket.server import AudioSocketServer, Network
from trunkline.gateway.front import Gateway
from trunkline.gateway.http.server import query_parameters
from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.access import BACKLOG, Access, address, cannot_listen
from trunkline.runtime.settings import PORT, Decorator, setting, split_values


@dataclass(frozen=True)
class AudioSocketFront:
    audiosocket_port: int | None
    audiosocket_allow: Sequence[str]

    OPTIONS: ClassVar[Sequence[Decorator]] = (
        setting(
            "--audiosocket-port", type=PORT, metavar="P", help="Serve Asterisk's AudioSocket here."
        ),
        setting(
            "--audiosocket-allow",
            multiple=True,
            metavar="CIDR",
            help="Addresses that may use AudioSocket.",
        ),
    )

    def attach(self, gateway: Gateway) -> None:
        allowed = self._networks(gateway.access)
        server = AudioSocketServer(gateway.platform, gateway.resources, allowed)

        async def expect_call(request: web.Request) -> web.Response:
            form = [(k, v) for k, v in (await request.post()).items() if isinstance(v, str)]
            read_plan(parameters := [*query_parameters(request), *form], gateway.resources)
            await server.expect(check_call_id(request.match_info["id"]), parameters)
            return web.Response(status=204)

        gateway.http.add_route("POST", "/calls/{id}", expect_call)
        if (port := self.audiosocket_port) is not None:
            gateway.ports["audiosocket"] = _listening(server, gateway.access.host, port)

    def _networks(self, access: Access) -> list[Network]:
        """AudioSocket has no credentials, so an API key does not protect it."""
        if self.audiosocket_port is not None and not (self.audiosocket_allow or access.is_open):
            raise InputError(
                f"AudioSocket on {access.host} lets other machines in. Name them with "
                "--audiosocket-allow, or say --allow-unauthenticated."
            )
        given = split_values(self.audiosocket_allow) or ["0.0.0.0/0", "::/0"]
        try:
            return [ipaddress.ip_network(each, strict=False) for each in given]
        except ValueError as error:
            raise click.UsageError(f"--audiosocket-allow: {error}.") from None


@contextlib.asynccontextmanager
async def _listening(server: AudioSocketServer, host: str, port: int) -> AsyncIterator[str]:
    try:
        opened = await asyncio.start_server(server.serve, host, port, backlog=BACKLOG)
    except OSError:
        raise cannot_listen(host, port) from None
    with contextlib.closing(opened):
        yield address(host, opened.sockets[0].getsockname()[1])
