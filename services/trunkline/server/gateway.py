"""Opens the gateway's HTTP and AudioSocket ports."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError

from trunkline.calls.drivers.conversation import Desk
from trunkline.calls.resources import Library
from trunkline.calls.sinks.webhook import Webhook
from trunkline.gateway.audiosocket.server import AudioSocketServer, Network
from trunkline.gateway.http.server import HttpAccess, Routes
from trunkline.runtime.rpc.access import Tls, address, cannot_listen

_BACKLOG = 1024


@dataclass(frozen=True)
class Telephony:
    host: str
    http_port: int | None
    audiosocket_port: int | None
    tls: Tls | None
    access: HttpAccess
    audiosocket_networks: Sequence[Network]
    library: Library
    webhook_url: str
    webhook_secret: str
    has_console: bool
    sheet: Path | None
    """For a person to transcribe in the console."""


@contextlib.asynccontextmanager
async def listening(settings: Telephony, desk: Desk) -> AsyncIterator[dict[str, str]]:
    """Gives the address of each protocol that has a port."""
    host, addresses = settings.host, {}
    audiosocket = AudioSocketServer(desk, settings.library, settings.audiosocket_networks)
    async with contextlib.AsyncExitStack() as stack:
        if settings.webhook_url:
            webhook = Webhook(settings.webhook_url, settings.webhook_secret)
            stack.push_async_callback(webhook.close)
            desk.switchboard.on_finished = webhook.send
        if (port := settings.http_port) is not None:
            routes = Routes(desk, settings.library, audiosocket, settings.access)
            # A URL may hold an API key, so neither requests nor their bytes are logged.
            logging.getLogger("aiohttp.server").addFilter(_without_request_bytes)
            logging.getLogger("aiohttp.websocket").setLevel(logging.ERROR)
            runner = web.AppRunner(
                routes.application(settings.has_console, settings.sheet),
                access_log=None,
                shutdown_timeout=5,
                keepalive_timeout=30,
            )
            await runner.setup()
            stack.push_async_callback(runner.cleanup)
            context = settings.tls.context() if settings.tls else None
            try:
                await web.TCPSite(runner, host, port, ssl_context=context, backlog=_BACKLOG).start()
            except OSError:
                raise cannot_listen(host, port) from None
            addresses["http"] = address(host, runner.addresses[0][1])
        if (port := settings.audiosocket_port) is not None:
            try:
                server = await asyncio.start_server(audiosocket.serve, host, port, backlog=_BACKLOG)
            except OSError:
                raise cannot_listen(host, port) from None
            stack.callback(server.close)
            addresses["audiosocket"] = address(host, server.sockets[0].getsockname()[1])
        yield addresses


def _without_request_bytes(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
