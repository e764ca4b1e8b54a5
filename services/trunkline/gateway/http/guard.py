"""What stands before every route: who may ask, and how an error is answered."""

from collections.abc import Callable, Collection
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from trunkline.runtime import errors
from trunkline.runtime.rpc.access import Access, is_loopback

_STATUSES = {errors.AccessError: 401, errors.NotFoundError: 404, errors.UnavailableError: 503}

Authenticate = Callable[[web.Request], object]
"""Raises `AccessError`."""


class Guard:
    def __init__(self, access: Access) -> None:
        self._access = access
        self.origins: Collection[str] = ()
        """The web pages that may connect, beside the server's own."""
        self.exceptions: dict[web.AbstractResource | None, Authenticate] = {}
        """What a route checks in place of the API key."""

    @web.middleware
    async def middleware(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not self._allows_origin(request):
            return web.json_response({"error": "This origin is not in --allow-origin."}, status=403)
        try:
            self.exceptions.get(request.match_info.route.resource, self._check_key)(request)
            return await handler(request)
        except errors.TrunklineError as error:
            statuses = (code for kind, code in _STATUSES.items() if isinstance(error, kind))
            return web.json_response({"error": str(error)}, status=next(statuses, 400))

    def _check_key(self, request: web.Request) -> None:
        """Asterisk's Vosk module and browsers can set only the URL."""
        self._access.keys.check(
            request.headers.get("Authorization") or f"Bearer {request.query.get('api_key', '')}"
        )

    def _allows_origin(self, request: web.Request) -> bool:
        """Any page that a user opens can reach their loopback, also under its own host's name."""
        origin = request.headers.get("Origin", "").lower().rstrip("/")
        if not origin or origin in self.origins:
            return True
        try:
            page = urlsplit(origin)
        except ValueError:
            return False
        may_be_rebound = (
            self._access.is_local and not self._access.keys and not is_loopback(page.hostname or "")
        )
        return page.netloc == request.host.lower() and not may_be_rebound
