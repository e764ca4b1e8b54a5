"""A call on a WebSocket: admitted before the upgrade, and closed with the reason after it."""

import contextlib
import logging
from collections.abc import Awaitable, Callable

from aiohttp import WSCloseCode, web

from trunkline.calls.admission import Admit
from trunkline.calls.timeouts import within_write_limit
from trunkline.runtime import errors

MAX_MESSAGE_BYTES = 4 * 2**20

_log = logging.getLogger(__name__)


class RecognitionFailedError(errors.InputError):
    """The client is told why. The log has it already, without the caller's words."""


async def serve_call(
    request: web.Request,
    admit: Admit,
    serve: Callable[[web.WebSocketResponse], Awaitable[None]],
    reports_errors: bool = True,
    max_bytes: int = MAX_MESSAGE_BYTES,
) -> web.StreamResponse:
    socket = web.WebSocketResponse(
        timeout=2, protocols=["ws"], compress=False, max_msg_size=max_bytes
    )
    code = WSCloseCode.OK
    with admit(), contextlib.suppress(OSError):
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
    if code != WSCloseCode.OK and request.transport and request.transport.get_write_buffer_size():
        request.transport.abort()
    return socket
