"""One connection to one replica of a service."""

import enum
import itertools
import threading
import time
from dataclasses import dataclass, field
from typing import Any

import grpc
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message
from grpc_health.v1 import health_pb2, health_pb2_grpc

from trunkline.runtime.rpc import status
from trunkline.runtime.rpc.methods import CHANNEL_OPTIONS, methods
from trunkline.runtime.telemetry import tracing

HEALTH_SECONDS = 0.8
_REPORT_LIFE_SECONDS = 0.5
_OPTIONS = (
    *CHANNEL_OPTIONS,
    ("grpc.enable_http_proxy", 0),
    # A new connection must not inherit an old one's failure and back-off.
    ("grpc.use_local_subchannel_pool", 1),
    # gRPC would otherwise leave a restarted service unused for up to two minutes.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 500),
)


@dataclass(frozen=True)
class Credentials:
    api_key: str = field(default="", repr=False)
    trusted: bytes | None = None
    """PEM certificates. With them, the connection has TLS."""


class Health(enum.Enum):
    SERVING = enum.auto()
    DRAINING = enum.auto()
    GONE = enum.auto()
    SILENT = enum.auto()


class Replica:
    def __init__(
        self, service: ServiceDescriptor, address: str, host: str, credentials: Credentials
    ) -> None:
        """`host` is the name that its certificate must have."""
        self.address, self.is_warm = address, False
        self.failed = threading.Event()
        self.fault = ""
        """Why a health check last failed."""
        self.waits_seconds = 0.0
        """How long its requests wait for a core, as it last said."""
        key = credentials.api_key
        self._metadata = [("authorization", f"Bearer {key}")] if key else []
        if credentials.trusted:
            trust = grpc.ssl_channel_credentials(credentials.trusted)
            named = (*_OPTIONS, ("grpc.ssl_target_name_override", host))
            self._channel = grpc.secure_channel(address, trust, named)
        else:
            self._channel = grpc.insecure_channel(address, _OPTIONS)
        self._health = health_pb2_grpc.HealthStub(self._channel)
        self._calls = {
            method.attribute: self._channel.unary_unary(
                f"/{service.full_name}/{method.name}",
                method.request.SerializeToString,
                method.response.FromString,
            )
            for method in methods(service)
        }
        self._numbers = itertools.count()
        self._in_flight: dict[int, float] = {}
        self._others, self.answered_at = 0, time.monotonic()

    @property
    def busyness(self) -> int:
        """Our own requests, or all that it lately said it had, which counts other gateways'."""
        is_fresh = time.monotonic() - self.answered_at < _REPORT_LIFE_SECONDS
        return max(len(self._in_flight), self._others if is_fresh else 0)

    @property
    def longest_wait_seconds(self) -> float:
        """For an answer that has not come. 0 if none is owed."""
        began = list(self._in_flight.values())
        return time.monotonic() - min(began) if began else 0.0

    def call(self, method: str, request: Message, seconds: float) -> Message:
        """Raises `grpc.RpcError`, or `ValueError` if the connection has been closed."""
        number = next(self._numbers)
        self._in_flight[number] = time.monotonic()
        try:
            metadata: Any = (*self._metadata, *tracing.outgoing())
            response, call = self._calls[method].with_call(request, seconds, metadata)
        finally:
            del self._in_flight[number]
        self._others, self.waits_seconds = status.read_load(call.trailing_metadata())
        self.answered_at = time.monotonic()
        return response

    def health(self) -> Health:
        try:
            answer = self._health.Check(health_pb2.HealthCheckRequest(), timeout=HEALTH_SECONDS)
        except grpc.RpcError as error:
            self.fault = error.details() or error.code().name
            is_silent = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED
            return Health.SILENT if is_silent else Health.GONE
        self._others, self.answered_at = 0, time.monotonic()
        return Health.SERVING if answer.status == answer.SERVING else Health.DRAINING

    def close(self) -> None:
        """Its requests in flight fail at once."""
        self._channel.close()
