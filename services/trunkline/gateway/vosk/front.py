"""The route `/vosk`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from aiohttp import web

from trunkline.gateway.front import Gateway
from trunkline.gateway.http.server import query_parameters
from trunkline.gateway.http.websocket import serve_call
from trunkline.gateway.vosk.session import VoskSession
from trunkline.runtime.settings import Decorator


@dataclass(frozen=True)
class VoskFront:
    OPTIONS: ClassVar[Sequence[Decorator]] = ()

    def attach(self, gateway: Gateway) -> None:
        admit = gateway.platform.admission.for_front("vosk")

        async def handle(request: web.Request) -> web.StreamResponse:
            session = VoskSession(query_parameters(request), gateway.platform, gateway.resources)
            return await serve_call(request, admit, session.serve)

        for path in ("/vosk", "/vosk/"):
            gateway.http.add_route("GET", path, handle)
