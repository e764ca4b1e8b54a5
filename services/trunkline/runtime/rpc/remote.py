"""A service in other processes, with the methods that it has in this one."""

import functools
import time
from collections.abc import Callable, Sequence
from typing import Any

import grpc
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message
from opentelemetry.trace import SpanKind

from trunkline.runtime.errors import BusyError, UnavailableError, UnknownHashError
from trunkline.runtime.rpc.load import Pressure
from trunkline.runtime.rpc.methods import methods
from trunkline.runtime.rpc.pool import Pool
from trunkline.runtime.rpc.replica import Replica
from trunkline.runtime.rpc.resending import Attachment, resending
from trunkline.runtime.rpc.status import from_rpc_error
from trunkline.runtime.telemetry import metrics, tracing

DEADLINE_SECONDS = 60
MAX_ATTEMPTS = 4
"""So that a request which brings a replica down does not bring all of them down."""
# A caller hears nothing while a turn is taken, so a stuck dialog service is given up on sooner.
_SHORTER_DEADLINES = {"dialog": 30}
_LOST = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.UNKNOWN)


class Remote:
    """Every inner method is idempotent, so one that a replica drops is sent to another."""

    def __init__(
        self, name: str, service: ServiceDescriptor, pool: Pool, pressure: Pressure
    ) -> None:
        self._name, self._pool, self._pressure = name, pool, pressure
        self._methods = {method.attribute for method in methods(service)}
        self._retries = metrics.retries.labels(name)
        self._deadline_seconds = _SHORTER_DEADLINES.get(name, DEADLINE_SECONDS)

    def __getattr__(self, attribute: str) -> Callable[..., Any]:
        if attribute not in self._methods:
            raise AttributeError(attribute)
        return functools.partial(self._call, attribute)

    def send_to(
        self,
        replica: Replica,
        method: str,
        request: Message,
        attachments: Sequence[Attachment[Any]],
    ) -> None:
        """To that replica and no other."""
        self._send(replica, method, request, attachments, time.monotonic() + self._deadline_seconds)

    def _call(self, method: str, request: Message, *attachments: Attachment[Any]) -> Any:
        deadline = time.monotonic() + self._deadline_seconds
        failure = UnavailableError(
            f"The {self._name} service did not answer: no replica of it can be reached."
        )
        tried: list[Replica] = []
        while len(tried) < MAX_ATTEMPTS and (replica := self._pool.choose(tried)):
            self._retries.inc(bool(tried))
            try:
                answer = self._send(replica, method, request, attachments, deadline)
            except (_ReplicaLostError, BusyError) as error:
                failure = error
                tried.append(replica)
            else:
                self._pressure.note(self._name, replica.waits_seconds)
                return answer
        raise failure

    def _send(
        self,
        replica: Replica,
        method: str,
        request: Message,
        attachments: Sequence[Attachment[Any]],
        deadline: float,
    ) -> Any:
        attempt = functools.partial(self._attempt, replica, method, deadline)
        return resending(attempt, request, attachments)

    def _attempt(self, replica: Replica, method: str, deadline: float, request: Message) -> Message:
        with tracing.span(f"to {self._name}", SpanKind.CLIENT) as span:
            span.set_attribute("server.address", replica.address)
            try:
                return replica.call(method, request, deadline - time.monotonic())
            except grpc.RpcError as error:
                failure, is_lost = from_rpc_error(error, self._name), error.code() in _LOST
            except ValueError:
                failure, is_lost = UnavailableError(f"The {self._name} service has gone."), True
            if not isinstance(failure, UnknownHashError):
                tracing.note_failure(span, type(failure).__name__)
            if is_lost:
                self._pool.fail(replica)
                raise _ReplicaLostError(str(failure))
            raise failure


class _ReplicaLostError(UnavailableError):
    """Another replica might do better."""
