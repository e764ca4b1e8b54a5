"""A service in other processes, with the methods that it has in this one."""

import functools
import threading
import time
from collections.abc import Callable
from typing import Any

import grpc
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message
from opentelemetry.trace import SpanKind

from trunkline.runtime.errors import BusyError, TrunklineError, UnavailableError, UnknownHashError
from trunkline.runtime.rpc.load import Pressure
from trunkline.runtime.rpc.methods import methods
from trunkline.runtime.rpc.pool import Pool
from trunkline.runtime.rpc.replica import Replica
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
        self._thread = threading.local()

    def __getattr__(self, attribute: str) -> Callable[[Any], Any]:
        if attribute not in self._methods:
            raise AttributeError(attribute)
        return functools.partial(self._call, attribute)

    def _call(self, method: str, request: Message) -> Message:
        deadline = time.monotonic() + _SHORTER_DEADLINES.get(self._name, DEADLINE_SECONDS)
        failure: TrunklineError = UnavailableError(
            f"The {self._name} service did not answer: no replica of it can be reached."
        )
        # The files that a replica has just asked for must go to that one.
        rather, self._thread.lacking = getattr(self._thread, "lacking", None), None
        tried: list[Replica] = []
        while len(tried) < MAX_ATTEMPTS and (replica := self._pool.choose(tried, rather)):
            self._retries.inc(bool(tried))
            answer = self._attempt(replica, method, request, deadline - time.monotonic())
            if not isinstance(answer, TrunklineError):
                self._pressure.note(self._name, replica.waits_seconds)
                return answer
            failure, rather = answer, None
            tried.append(replica)
        raise failure

    def _attempt(
        self, replica: Replica, method: str, request: Message, seconds: float
    ) -> Message | TrunklineError:
        """An error is returned if another replica might do better, and raised if not."""
        with tracing.span(f"to {self._name}", SpanKind.CLIENT) as span:
            span.set_attribute("server.address", replica.address)
            try:
                return replica.call(method, request, seconds)
            except grpc.RpcError as error:
                failure, is_lost = from_rpc_error(error, self._name), error.code() in _LOST
            except ValueError:
                failure, is_lost = UnavailableError(f"The {self._name} service has gone."), True
            if isinstance(failure, UnknownHashError):
                self._thread.lacking = replica
            else:
                tracing.note_failure(span, type(failure).__name__)
            if is_lost:
                self._pool.fail(replica)
            if is_lost or isinstance(failure, BusyError):
                return failure
            raise failure
