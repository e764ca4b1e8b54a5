"""The HTTP port, and the route that gives a call's outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from aiohttp import web

from trunkline.calls.sinks.outcomes import as_json
from trunkline.gateway.front import Gateway
from trunkline.gateway.http.fields import one_field
from trunkline.runtime.settings import PORT, Decorator, setting, split_values


@dataclass(frozen=True)
class HttpFront:
    http_port: int | None
    allow_origin: Sequence[str]

    OPTIONS: ClassVar[Sequence[Decorator]] = (
        setting(
            "--http-port",
            type=PORT,
            metavar="P",
            help="Serve /vosk, /twilio, /calls and /console here.",
        ),
        setting("--allow-origin", multiple=True, metavar="URL", help="Web pages that may connect."),
    )

    def attach(self, gateway: Gateway) -> None:
        async def get_call(request: web.Request) -> web.Response:
            call = await gateway.platform.outcomes.get(request.match_info["id"])
            if "field" not in request.query:
                return web.json_response(as_json(call))
            text = one_field(call, request.query["field"])
            return web.Response(text=text, headers={"X-Content-Type-Options": "nosniff"})

        origins = split_values(self.allow_origin)
        gateway.http.guard.origins = [origin.lower().rstrip("/") for origin in origins]
        gateway.http.add_route("GET", "/calls/{id}", get_call)
        if self.http_port is not None:
            gateway.ports["http"] = gateway.http.listening(self.http_port)
