"""The gateway's one HTTP server. It has no route of its own."""

import contextlib
import logging
from collections.abc import AsyncIterator

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from trunkline.calls.parameters import Parameters
from trunkline.gateway.http.guard import Authenticate, Guard
from trunkline.runtime.rpc.access import BACKLOG, Access, address, cannot_listen

_MAX_FORM_BYTES = 4096


class HttpServer:
    def __init__(self, access: Access) -> None:
        self._access, self.guard = access, Guard(access)
        self._application = web.Application(
            middlewares=[self.guard.middleware], client_max_size=_MAX_FORM_BYTES
        )

    def add_route(
        self, method: str, path: str, handler: Handler, authenticate: Authenticate | None = None
    ) -> None:
        """It needs an API key, unless `authenticate` takes that check's place."""
        resource = self._application.router.add_resource(path)
        for each in (method, "HEAD") if method == "GET" else (method,):
            resource.add_route(each, handler)
        if authenticate:
            self.guard.exceptions[resource] = authenticate

    @contextlib.asynccontextmanager
    async def listening(self, port: int) -> AsyncIterator[str]:
        # A URL may hold an API key, so neither requests nor their bytes are logged.
        logging.getLogger("aiohttp.server").addFilter(_without_request_bytes)
        logging.getLogger("aiohttp.websocket").setLevel(logging.ERROR)
        runner = web.AppRunner(
            self._application, access_log=None, shutdown_timeout=5, keepalive_timeout=30
        )
        await runner.setup()
        host, context = self._access.host, self._access.tls.context() if self._access.tls else None
        try:
            try:
                await web.TCPSite(runner, host, port, ssl_context=context, backlog=BACKLOG).start()
            except OSError:
                raise cannot_listen(host, port) from None
            yield address(host, runner.addresses[0][1])
        finally:
            await runner.cleanup()


def query_parameters(request: web.Request) -> Parameters:
    return [(name, value) for name, value in request.query.items() if name != "api_key"]


def _without_request_bytes(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
