"""Every Prometheus metric. No label's value comes from a request, so the series are bounded."""

import prometheus_client
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

from trunkline.runtime.errors import InputError

prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]
_SECONDS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2.5, 10)
_GATEWAY = CollectorRegistry()


def _gateway_counter(name: str, meaning: str, *labels: str) -> Counter:
    return Counter(f"trunkline_{name}", meaning, labels, registry=_GATEWAY)


requests_active = Gauge("trunkline_requests_active", "Requests in hand.", ["component"])
requests = Counter("trunkline_requests", "Requests answered.", ["component", "method", "code"])
request_seconds = Histogram(
    "trunkline_request_seconds",
    "The time to answer a request, with its wait.",
    ["component", "method"],
    buckets=_SECONDS,
)
queue_wait_seconds = Histogram(
    "trunkline_queue_wait_seconds",
    "A request's wait for a core. For the gateway, the event loop's lag.",
    ["component"],
    buckets=_SECONDS,
)
tasks = Counter("trunkline_tasks", "Forms begun and completed.", ["application", "form", "outcome"])
redis_errors = Counter("trunkline_redis_errors", "Redis commands that failed, retries included.")

calls_active = Gauge("trunkline_calls_active", "Live calls.", registry=_GATEWAY)
calls_limit = Gauge("trunkline_calls_limit", "The most live calls allowed.", registry=_GATEWAY)
calls = _gateway_counter("calls", "Calls admitted.", "protocol")
calls_refused = _gateway_counter("calls_refused", "Calls refused.", "reason")
partials_dropped = _gateway_counter("partials_dropped", "Partial results left out under load.")
response_seconds = Histogram(
    "trunkline_response_seconds",
    "From the end of a caller's turn to the next prompt's first audio.",
    buckets=_SECONDS,
    registry=_GATEWAY,
)
recognitions = _gateway_counter("recognitions", "Recognitions ended.", "application", "cause")
confidence = Histogram(
    "trunkline_confidence",
    "The confidence of the best hypothesis for speech.",
    ["application"],
    buckets=[tenths / 10 for tenths in range(1, 11)],
    registry=_GATEWAY,
)
conversations = _gateway_counter("conversations", "Voice calls ended.", "application", "ending")
replicas = Gauge("trunkline_replicas", "Replicas in use.", ["target"], registry=_GATEWAY)
retries = _gateway_counter("retries", "Requests sent again after a failure.", "target")
discovery_errors = _gateway_counter("discovery_errors", "Failed look-ups of replicas.", "target")
logged_utterances = _gateway_counter("logged_utterances", "For the utterance log.", "outcome")


def serve(host: str, port: int, is_gateway: bool) -> int:
    """On a thread, so that a busy event loop can still be seen. Returns the port."""
    if is_gateway:
        prometheus_client.REGISTRY.register(_GATEWAY)
    try:
        server, _ = prometheus_client.start_http_server(port, host)
    except OSError as error:
        raise InputError(f"Cannot serve metrics on {host}:{port}: {error.strerror}.") from None
    return server.server_port
