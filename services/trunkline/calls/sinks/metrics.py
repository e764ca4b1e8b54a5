"""Counts what happens in calls, for Prometheus."""

from collections.abc import Iterable

from trunkline.calls.events import CallEvent, Ended, Recognized, Responded, cause_name
from trunkline.runtime.telemetry import metrics
from trunkline_client._proto.stream_pb2 import CompletionCause

_ENDINGS = ("hung_up", "finished", "transfer")
"""In the order of `Turn.Ending`."""


class CallMetrics:
    def __init__(self, applications: Iterable[str]) -> None:
        """Counters start at zero, so that Prometheus sees their first rise."""
        for name in ("", *applications):
            metrics.confidence.labels(name)
            for cause in filter(None, CompletionCause.values()):
                metrics.recognitions.labels(name, cause_name(cause))
            for ending in _ENDINGS if name else ():
                metrics.conversations.labels(name, ending)

    def __call__(self, event: CallEvent) -> None:
        match event:
            case Recognized():
                metrics.recognitions.labels(event.application, event.cause).inc()
                if event.confidence is not None and event.is_spoken:
                    metrics.confidence.labels(event.application).observe(event.confidence)
            case Responded():
                metrics.response_seconds.observe(event.seconds)
            case Ended(outcome, application) if application:
                ending = outcome.turns[-1].ending if outcome.turns else 0
                metrics.conversations.labels(application, _ENDINGS[ending]).inc()
