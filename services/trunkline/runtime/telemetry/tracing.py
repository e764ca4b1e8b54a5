"""One trace for each turn of a call, across threads and services."""

import asyncio
import contextlib
import contextvars
import os
import random
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, TypeVar

from opentelemetry import context, trace
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

_CALL_KEY = "trunkline-call"
_tracer = trace.get_tracer("trunkline")
_propagator = TraceContextTextMapPropagator()
Value = TypeVar("Value")


class CallTrace:
    """Work that is done for a call belongs to the turn that the call is in."""

    def __init__(self, call_id: str) -> None:
        self.call_id = call_id
        self._turn: trace.Span | None = None
        self._client = trace.get_current_span().get_span_context()

    @property
    def turn(self) -> trace.Span:
        """It begins when it is first used."""
        if self._turn is None:
            links = [trace.Link(self._client)] if self._client.is_valid else []
            turn = _tracer.start_span(
                "turn", context.Context(), attributes={"call.id": self.call_id}, links=links
            )
            self._turn = turn if turn.get_span_context().is_valid else _unrecorded()
        return self._turn

    def end_turn(self) -> None:
        if self._turn is not None:
            self._turn.end()
        self._turn = None

    def latest_trace_id(self) -> int:
        return self._turn.get_span_context().trace_id if self._turn else 0


_call: contextvars.ContextVar[CallTrace | None] = contextvars.ContextVar("call", default=None)
_call_id: contextvars.ContextVar[str] = contextvars.ContextVar("call_id", default="")


def _unrecorded() -> trace.Span:
    """With no exporter, the logs of all services still share an id for the turn."""
    ids = trace.SpanContext(random.getrandbits(128), random.getrandbits(64), is_remote=False)
    return trace.NonRecordingSpan(ids)


def begin_call(call_id: str) -> CallTrace:
    """For the rest of the running task, and the tasks that it starts."""
    _call.set(call := CallTrace(call_id))
    _call_id.set(call_id)
    context.attach(context.Context())
    return call


def ids() -> tuple[str, str]:
    """Of the call and the trace. Either may be empty."""
    number, call = trace.get_current_span().get_span_context().trace_id, _call.get()
    number = number or (call.latest_trace_id() if call else 0)
    return _call_id.get(), f"{number:032x}" if number else ""


@contextlib.contextmanager
def span(name: str, kind: trace.SpanKind = trace.SpanKind.INTERNAL) -> Iterator[trace.Span]:
    parent, call = trace.get_current_span(), _call.get()
    if call and not parent.get_span_context().is_valid:
        parent = call.turn
    # An error's message may quote the caller, so only its kind is kept.
    with _tracer.start_as_current_span(
        name,
        trace.set_span_in_context(parent),
        kind,
        record_exception=False,
        set_status_on_exception=False,
    ) as started:
        if started.get_span_context().is_valid:
            yield started
        else:
            with trace.use_span(_unrecorded()) as stand_in:
                yield stand_in


def note_failure(failed: trace.Span, kind: str) -> None:
    failed.set_status(trace.StatusCode.ERROR, kind)


def outgoing() -> list[tuple[str, str]]:
    """The gRPC metadata that carries the trace on."""
    carrier = {_CALL_KEY: call_id} if (call_id := _call_id.get()) else {}
    _propagator.inject(carrier)
    return list(carrier.items())


def take_up(metadata: Mapping[str, Any]) -> None:
    """For the rest of the running task, go on with the trace that a request carries."""
    if "traceparent" in metadata:
        context.attach(_propagator.extract(metadata, context.Context()))
    _call_id.set(str(metadata.get(_CALL_KEY, ""))[:128])


def on_thread(
    threads: Executor, work: Callable[..., Value], *arguments: Any
) -> "asyncio.Future[Value]":
    run = contextvars.copy_context().run
    return asyncio.get_running_loop().run_in_executor(threads, lambda: run(work, *arguments))


@contextlib.contextmanager
def exporting(service_name: str) -> Iterator[None]:
    """Spans are recorded only if OpenTelemetry's own variables say where to send them."""
    if not any(os.environ.get(f"OTEL_EXPORTER_OTLP_{kind}ENDPOINT") for kind in ("", "TRACES_")):
        yield
        return
    from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.resources import Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    name = os.environ.get("OTEL_SERVICE_NAME") or service_name
    provider = TracerProvider(
        resource=Resource.create({"service.name": name}), shutdown_on_exit=False
    )
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    trace.set_tracer_provider(provider)
    try:
        yield
    finally:
        provider.shutdown()
