"""A service in this process, with a queue, a span and metrics around each request."""

import contextlib
import inspect
import time
from collections.abc import Callable, Iterator
from typing import Any

from google.protobuf.descriptor import ServiceDescriptor
from opentelemetry.trace import Span

from trunkline.runtime import errors
from trunkline.runtime.rpc.load import Cores, Pressure, timing_the_wait
from trunkline.runtime.rpc.methods import methods
from trunkline.runtime.rpc.resending import resending
from trunkline.runtime.telemetry import metrics, tracing

_FIRST_STEP = "extract"
_CODES = {
    errors.UnknownHashError: "resend",
    errors.UnavailableError: "unavailable",
    errors.InputError: "invalid",
    errors.NotFoundError: "invalid",
    Exception: "error",
}


class Observed:
    """`cores` is None for a service that mostly waits on others."""

    def __init__(
        self,
        name: str,
        descriptor: ServiceDescriptor,
        service: object,
        cores: Cores | None,
        pressure: Pressure,
    ) -> None:
        self._name, self._service, self._cores, self._pressure = name, service, cores, pressure
        self._active = metrics.requests_active.labels(name)
        if cores:
            metrics.queue_wait_seconds.labels(name)
        for method in methods(descriptor):
            serve = getattr(service, method.attribute)
            if not inspect.iscoroutinefunction(serve):
                setattr(self, method.attribute, self._observed(method.attribute, serve))

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._service, attribute)

    @contextlib.contextmanager
    def _queued(self, method: str, span: Span) -> Iterator[None]:
        def note(waited: float) -> None:
            metrics.queue_wait_seconds.labels(self._name).observe(waited)
            self._pressure.note(self._name, waited)
            span.set_attribute("wait_ms", round(1000 * waited, 2))

        if self._cores is None:
            yield
            return
        with timing_the_wait(note), self._cores.hold(follows=method != _FIRST_STEP):
            yield

    def _observed(self, method: str, serve: Callable[[Any], Any]) -> Callable[..., Any]:
        name, title = self._name, f"{self._name}/{method}"
        seconds = metrics.request_seconds.labels(name, method)
        counts = {c: metrics.requests.labels(name, method, c) for c in ("ok", *_CODES.values())}

        def observed(request: Any) -> Any:
            began, code = time.monotonic(), "ok"
            self._active.inc()
            with tracing.span(title) as span, self._queued(method, span):
                try:
                    return serve(request)
                except Exception as error:
                    code = next(code for kind, code in _CODES.items() if isinstance(error, kind))
                    if code != "resend":
                        tracing.note_failure(span, code)
                    raise
                finally:
                    self._active.dec()
                    counts[code].inc()
                    seconds.observe(time.monotonic() - began)

        return lambda request, *attachments: resending(observed, request, attachments)
