"""The gateway's HTTP routes: `/vosk`, `/twilio`, `/calls/ID` and `/console`."""

import contextlib
import logging
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from trunkline.calls.admission import Protocol
from trunkline.calls.call import within_write_limit
from trunkline.calls.drivers.conversation import Desk
from trunkline.calls.parameters import Parameters, read_plan
from trunkline.calls.resources import Library
from trunkline.calls.sinks.outcomes import as_json, check_call_id
from trunkline.gateway.audiosocket.server import AudioSocketServer
from trunkline.gateway.console import pages, session, transcribe
from trunkline.gateway.http.fields import one_field
from trunkline.gateway.twilio import stream
from trunkline.gateway.vosk.session import RecognitionFailedError, VoskSession
from trunkline.runtime import errors
from trunkline.runtime.rpc.access import ApiKeys, is_loopback

MAX_MESSAGE_BYTES = 4 * 2**20
_MAX_FORM_BYTES = 4096
_STATUSES = {errors.AccessError: 401, errors.NotFoundError: 404, errors.UnavailableError: 503}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class HttpAccess:
    keys: ApiKeys
    twilio_auth_token: str
    public_url: str
    origins: Sequence[str]
    is_local: bool
    """The server listens on loopback only."""


class Routes:
    def __init__(
        self,
        desk: Desk,
        library: Library,
        audiosocket: AudioSocketServer,
        access: HttpAccess,
    ) -> None:
        self._desk, self._switchboard, self._library = desk, desk.switchboard, library
        self._audiosocket, self._access = audiosocket, access

    def application(self, has_console: bool, sheet: Path | None) -> web.Application:
        application = web.Application(middlewares=[self._guard], client_max_size=_MAX_FORM_BYTES)
        for slash in ("", "/"):
            application.router.add_get(f"/vosk{slash}", self._vosk)
            application.router.add_get(f"/twilio{slash}", self._twilio)
        application.router.add_get("/calls/{id}", self._get_call)
        application.router.add_post("/calls/{id}", self._expect_call)
        if has_console:
            application.router.add_get("/", self._to_console)
            application.router.add_get("/console/", self._to_console)
            application.router.add_get("/console", self._console_file)
            application.router.add_get("/console/static/{name}", self._console_file, name="static")
            application.router.add_get("/console/applications", self._applications)
            application.router.add_get("/console/talk", self._talk)
        if sheet:
            transcribe.add_routes(application.router, sheet)
        return application

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            if not self._allows_origin(request):
                return web.json_response(
                    {"error": "This origin is not in --allow-origin."}, status=403
                )
            # A page's own scripts and styles are fetched without its key. They hold no secret.
            if request.match_info.route.name != "static":
                self._authenticate(request)
            return await handler(request)
        except errors.TrunklineError as error:
            status = next(
                (code for kind, code in _STATUSES.items() if isinstance(error, kind)), 400
            )
            return web.json_response({"error": str(error)}, status=status)

    def _allows_origin(self, request: web.Request) -> bool:
        """Any page that a user opens can reach their loopback, also under its own host's name."""
        origin = request.headers.get("Origin", "").lower().rstrip("/")
        if not origin or origin in self._access.origins:
            return True
        try:
            page = urlsplit(origin)
        except ValueError:
            return False
        may_be_rebound = (
            self._access.is_local and not self._access.keys and not is_loopback(page.hostname or "")
        )
        return page.netloc == request.host.lower() and not may_be_rebound

    def _authenticate(self, request: web.Request) -> None:
        access = self._access
        if access.twilio_auth_token and request.path.rstrip("/") == "/twilio":
            host = (
                urlsplit(access.public_url).netloc + urlsplit(access.public_url).path.rstrip("/")
                or request.host
            )
            urls = [
                f"{scheme}://{host}{request.raw_path.rstrip('/')}"
                for scheme in ("wss", "ws", "https")
            ]
            stream.check_signature(
                access.twilio_auth_token, urls, request.headers.get("X-Twilio-Signature", "")
            )
        else:
            # Asterisk's Vosk module and browsers can set only the URL.
            access.keys.check(
                request.headers.get("Authorization") or f"Bearer {request.query.get('api_key', '')}"
            )

    async def _vosk(self, request: web.Request) -> web.StreamResponse:
        session = VoskSession(_query(request), self._switchboard, self._library)
        return await self._converse(request, "vosk", session.serve, reports_errors=True)

    async def _twilio(self, request: web.Request) -> web.StreamResponse:
        return await self._converse(
            request,
            "twilio",
            lambda socket: stream.serve_twilio(socket, _query(request), self._desk, self._library),
            reports_errors=False,
        )

    async def _to_console(self, request: web.Request) -> web.Response:
        """Relative, for a proxy that adds a prefix."""
        page = "console" if request.path == "/" else "../console"
        raise web.HTTPFound(f"{page}?{urlencode(list(request.query.items()))}".rstrip("?"))

    async def _console_file(self, request: web.Request) -> web.Response:
        return pages.file_response(request.match_info.get("name", pages.PAGE))

    async def _applications(self, request: web.Request) -> web.Response:
        library = self._library
        return web.json_response(
            {"names": library.catalog.names, "default": library.default_application}
        )

    async def _talk(self, request: web.Request) -> web.StreamResponse:
        return await self._converse(
            request,
            "console",
            lambda socket: session.ConsoleSession(socket, self._desk).serve(),
            reports_errors=True,
            max_bytes=session.MAX_MESSAGE_BYTES,
        )

    async def _converse(
        self,
        request: web.Request,
        protocol: Protocol,
        serve: Callable[[web.WebSocketResponse], Awaitable[None]],
        reports_errors: bool,
        max_bytes: int = MAX_MESSAGE_BYTES,
    ) -> web.StreamResponse:
        socket = web.WebSocketResponse(
            timeout=2, protocols=["ws"], compress=False, max_msg_size=max_bytes
        )
        code = WSCloseCode.OK
        with self._switchboard.admit(protocol), contextlib.suppress(OSError):
            await socket.prepare(request)
            try:
                await serve(socket)
            except errors.TrunklineError as error:
                if not isinstance(error, RecognitionFailedError):
                    _log.warning("A call on %s was ended: %r", request.path, str(error))
                code = WSCloseCode.POLICY_VIOLATION
                if reports_errors and isinstance(error, errors.InputError):
                    with contextlib.suppress(errors.UnavailableError):
                        await within_write_limit(socket.send_json({"error": str(error)}))
        try:
            if socket.prepared:
                await within_write_limit(socket.close(code=code, drain=False))
        except errors.UnavailableError:
            code = WSCloseCode.ABNORMAL_CLOSURE
        if (
            code != WSCloseCode.OK
            and request.transport
            and request.transport.get_write_buffer_size()
        ):
            request.transport.abort()
        return socket

    async def _get_call(self, request: web.Request) -> web.Response:
        call = await self._switchboard.outcomes.get(request.match_info["id"])
        if "field" not in request.query:
            return web.json_response(as_json(call))
        text = one_field(call, request.query["field"])
        return web.Response(text=text, headers={"X-Content-Type-Options": "nosniff"})

    async def _expect_call(self, request: web.Request) -> web.Response:
        form = await request.post()
        parameters = [*_query(request), *((k, v) for k, v in form.items() if isinstance(v, str))]
        read_plan(parameters, self._library)
        await self._audiosocket.expect(check_call_id(request.match_info["id"]), parameters)
        return web.Response(status=204)


def _query(request: web.Request) -> Parameters:
    return [(name, value) for name, value in request.query.items() if name != "api_key"]
