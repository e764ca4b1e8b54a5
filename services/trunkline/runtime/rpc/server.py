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

from trunkline.runtime.errors import BusyError, InputError, TrunklineError
from trunkline.runtime.rpc import status
from trunkline.runtime.rpc.access import ApiKeys, Tls, address, cannot_listen
from trunkline.runtime.rpc.load import Pressure
from trunkline.runtime.rpc.methods import CHANNEL_OPTIONS, Method, methods
from trunkline.runtime.telemetry import tracing

MAX_REQUESTS = 256
"""Requests in hand at once. Each has a thread, so that a slow one holds up no other."""
LIVENESS = "liveness"
# A client behind a balancer of connections then finds new gateways. With no grace period set, the
# streams on the old connection run to their end.
_CONNECTION_AGE = ("grpc.max_connection_age_ms", 300_000)
_Status = health_pb2.HealthCheckResponse
_log = logging.getLogger(__name__)
Context = grpc.aio.ServicerContext[Any, Any]


class Server:
    """A servicer's plain methods run on threads. A streaming one gets a `read` and a `write`."""

    def __init__(
        self, servicers: Mapping[ServiceDescriptor, object], keys: ApiKeys, pressure: Pressure
    ) -> None:
        self._keys, self._pressure = keys, pressure
        self._names = [service.full_name for service in servicers]
        self._threads = ThreadPoolExecutor(MAX_REQUESTS, "request")
        self._in_hand = 0
        self._health = health.aio.HealthServicer()
        self._is_public = any(service.file.package == "trunkline.v1" for service in servicers)
        self._server = self._with_health(*[_CONNECTION_AGE] * self._is_public)
        self._probes: grpc.aio.Server | None = None
        for service, servicer in servicers.items():
            handlers = {
                m.name: self._handler(m, getattr(servicer, m.attribute)) for m in methods(service)
            }
            self._server.add_generic_rpc_handlers(
                [grpc.method_handlers_generic_handler(service.full_name, handlers)]
            )
        names = [*self._names, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)

    async def start(self, host: str, port: int, tls: Tls | None) -> str:
        """Returns the address, with the port that was chosen if `port` is 0."""
        return await _listen(self._server, host, port, tls)

    async def start_probes(self, host: str, port: int) -> str:
        """Health alone. Kubernetes cannot probe over TLS, and this port outlasts a drain."""
        self._probes = self._with_health()
        return await _listen(self._probes, host, port, None)

    async def set_ready(self, is_ready: bool) -> None:
        await self._health.set(LIVENESS, _Status.SERVING)
        for name in ("", *self._names):
            await self._health.set(name, _Status.SERVING if is_ready else _Status.NOT_SERVING)

    async def drain(self, seconds: float) -> None:
        """Send clients elsewhere, and let what is running finish."""
        await self._server.stop(seconds)

    async def stop(self) -> None:
        for server in filter(None, (self._server, self._probes)):
            await server.stop(None)
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _with_health(self, *options: tuple[str, int]) -> grpc.aio.Server:
        # Without this option a second server would share the port in silence.
        server = grpc.aio.server(options=(*CHANNEL_OPTIONS, ("grpc.so_reuseport", 0), *options))
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        return server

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
                metadata = dict(context.invocation_metadata() or ())
                self._keys.check(metadata.get("authorization"))
                tracing.take_up(metadata)
                if method.streams:
                    return await serve(read, context.write)
                if inspect.iscoroutinefunction(serve):
                    return await serve(request)
                response = await self._run(serve, request)
                if not self._is_public:
                    load = status.load_trailers(self._in_hand, self._pressure.seconds)
                    context.set_trailing_metadata(load)
                return response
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
        work = tracing.on_thread(self._threads, method, request)
        work.add_done_callback(self._release)
        # A caller who gives up does not stop the thread, so the place is held until it ends.
        return await asyncio.shield(work)

    def _release(self, work: "asyncio.Future[Message]") -> None:
        self._in_hand -= 1
        if not work.cancelled():
            work.exception()


async def _listen(server: grpc.aio.Server, host: str, port: int, tls: Tls | None) -> str:
    try:
        if tls:
            pair = tls.key.read_bytes(), tls.certificate.read_bytes()
            port = server.add_secure_port(address(host, port), grpc.ssl_server_credentials([pair]))
        else:
            port = server.add_insecure_port(address(host, port))
    except RuntimeError:
        raise cannot_listen(host, port) from None
    await server.start()
    return address(host, port)


async def abort(context: Context, error: Exception) -> NoReturn:
    if not isinstance(error, TrunklineError):
        _log.error("A request failed", exc_info=error)
        error = TrunklineError("Trunkline failed on this request. The server's log has the cause.")
    kind, code = status.kind_and_code(error)
    await context.abort(code, status.short_message(error), ((status.TRAILER, kind),))
