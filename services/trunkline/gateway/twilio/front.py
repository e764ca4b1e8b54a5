"""The route `/twilio`, and the signature that opens it."""

import base64
import functools
import hmac
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar
from urllib.parse import urlsplit

import click
from aiohttp import web

from trunkline.gateway.front import Gateway
from trunkline.gateway.http.server import query_parameters
from trunkline.gateway.http.websocket import serve_call
from trunkline.gateway.twilio.stream import serve_twilio
from trunkline.runtime.errors import AccessError
from trunkline.runtime.settings import Decorator, setting


@dataclass(frozen=True)
class TwilioFront:
    public_url: str | None

    OPTIONS: ClassVar[Sequence[Decorator]] = (
        setting(
            "--public-url",
            metavar="URL",
            help="This server as Twilio reaches it, when behind a proxy.",
        ),
    )

    def attach(self, gateway: Gateway) -> None:
        if self.public_url and not re.match(r"(https?|wss?)://[^/\s]+", self.public_url):
            raise click.UsageError("--public-url must start with https:// or http://, and a host.")
        admit = gateway.platform.admission.for_front("twilio")

        async def handle(request: web.Request) -> web.StreamResponse:
            serve = functools.partial(
                serve_twilio, gateway.platform, gateway.resources, query_parameters(request)
            )
            return await serve_call(request, admit, serve, reports_errors=False)

        token = os.environ.get("TRUNKLINE_TWILIO_AUTH_TOKEN", "")
        authenticate = functools.partial(self._check_signature, token) if token else None
        for path in ("/twilio", "/twilio/"):
            gateway.http.add_route("GET", path, handle, authenticate)

    def _check_signature(self, token: str, request: web.Request) -> None:
        """Twilio signs the URL in the TwiML, at times with a slash added to it."""
        public = urlsplit(self.public_url or "")
        host = public.netloc + public.path.rstrip("/") or request.host
        urls = [
            f"{scheme}://{host}{request.raw_path.rstrip('/')}{slash}"
            for scheme in ("wss", "ws", "https")
            for slash in ("", "/")
        ]
        digests = (hmac.digest(token.encode(), u.encode(errors="replace"), "sha1") for u in urls)
        given = request.headers.get("X-Twilio-Signature", "").encode(errors="replace")
        if not sum(hmac.compare_digest(base64.b64encode(digest), given) for digest in digests):
            raise AccessError(
                "X-Twilio-Signature is missing or wrong. Behind a proxy, set --public-url."
            )
