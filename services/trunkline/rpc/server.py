"""Serves services over gRPC, with health checks and reflection."""

import asyncio
import inspect
import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn

import grpc
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import DecodeError, Message
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from trunkline.errors import BusyError, InputError, TrunklineError
from trunkline.rpc import status
from trunkline.rpc.access import ApiKeys, Tls, address, cannot_listen
from trunkline.rpc.methods import CHANNEL_OPTIONS, Method, methods

MAX_REQUESTS = 64
"""Requests in hand at once. Each has a thread, so that a slow one holds up no other."""
_STOP_GRACE_SECONDS = 10
_log = logging.getLogger(__name__)
Context = grpc.aio.ServicerContext[Any, Any]


class Server:
    """A servicer's plain methods run on threads. A streaming one gets a `read` and a `write`."""

    def __init__(self, servicers: Mapping[ServiceDescriptor, object], keys: ApiKeys) -> None:
        self._keys = keys
        self._names = [service.full_name for service in servicers]
        self._threads = ThreadPoolExecutor(MAX_REQUESTS, "request")
        self._in_hand = 0
        self._health = health.aio.HealthServicer()
        # Without this option a second server would share the port in silence.
        self._server = grpc.aio.server(options=(*CHANNEL_OPTIONS, ("grpc.so_reuseport", 0)))
        for service, servicer in servicers.items():
            handlers = {
                m.name: self._handler(m, getattr(servicer, m.attribute)) for m in methods(service)
            }
            self._server.add_generic_rpc_handlers(
                [grpc.method_handlers_generic_handler(service.full_name, handlers)]
            )
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = [*self._names, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)

    async def start(self, host: str, port: int, tls: Tls | None = None) -> str:
        """Returns the address, with the port that was chosen if `port` is 0."""
        try:
            if tls:
                credentials = grpc.ssl_server_credentials(
                    [(tls.key.read_bytes(), tls.certificate.read_bytes())]
                )
                port = self._server.add_secure_port(address(host, port), credentials)
            else:
                port = self._server.add_insecure_port(address(host, port))
        except RuntimeError:
            raise cannot_listen(host, port) from None
        for name in self._names:
            await self._health.set(name, health_pb2.HealthCheckResponse.SERVING)
        await self._server.start()
        return address(host, port)

    async def stop(self) -> None:
        await self._health.enter_graceful_shutdown()
        await self._server.stop(_STOP_GRACE_SECONDS)
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _handler(
        self, method: Method, serve: Callable[..., Any]
    ) -> "grpc.RpcMethodHandler[Any, Any]":
        async def handle(request: Any, context: Context) -> Any:
            async def read() -> Message | None:
                try:
                    message = await context.read()
                except DecodeError:
                    raise InputError(f"A message is not a {method.request.__name__}.") from None
                return None if message is grpc.aio.EOF else message

            try:
                self._keys.check(dict(context.invocation_metadata() or ()).get("authorization"))
                if method.streams:
                    return await serve(read, context.write)
                if inspect.iscoroutinefunction(serve):
                    return await serve(request)
                return await self._run(serve, request)
            except Exception as error:
                if not context.done():
                    await abort(context, error)

        kind = (
            grpc.stream_stream_rpc_method_handler
            if method.streams
            else grpc.unary_unary_rpc_method_handler
        )
        return kind(handle, method.request.FromString, method.response.SerializeToString)

    async def _run(self, method: Callable[[Message], Message], request: Message) -> Message:
        if self._in_hand >= MAX_REQUESTS:
            raise BusyError(
                f"The server has its limit of {MAX_REQUESTS} requests in hand. Try again."
            )
        self._in_hand += 1
        work = asyncio.get_running_loop().run_in_executor(self._threads, method, request)
        work.add_done_callback(self._release)
        # A caller who gives up does not stop the thread, so the place is held until it ends.
        return await asyncio.shield(work)

    def _release(self, work: "asyncio.Future[Message]") -> None:
        self._in_hand -= 1
        if not work.cancelled():
            work.exception()


async def abort(context: Context, error: Exception) -> NoReturn:
    if not isinstance(error, TrunklineError):
        _log.error("A request failed", exc_info=error)
        error = TrunklineError("Trunkline failed on this request. The server's log has the cause.")
    kind, code = status.kind_and_code(error)
    await context.abort(code, status.short_message(error), ((status.TRAILER, kind),))
