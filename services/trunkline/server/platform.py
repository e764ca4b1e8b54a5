"""Makes the platform on which a process's calls run."""

from concurrent.futures import ThreadPoolExecutor

from trunkline.calls.admission import Admission
from trunkline.calls.events import EventStream
from trunkline.calls.platform import Platform
from trunkline.calls.prompts import Prompts
from trunkline.calls.shared_calls import SharedCalls
from trunkline.calls.sinks.log import log_event
from trunkline.calls.sinks.metrics import CallMetrics
from trunkline.calls.sinks.outcomes import Outcomes
from trunkline.server.services import Services
from trunkline.synthesis.voices import DEFAULT_VOICE, VOICES


def make_platform(services: Services, max_calls: int | None = None) -> Platform:
    catalog, shared = services.pipeline.catalog, SharedCalls(services.settings.redis)
    admission, outcomes = Admission(services.pressure, max_calls), Outcomes(shared)
    return Platform(
        pipeline=services.pipeline,
        prompts=Prompts(catalog, VOICES[DEFAULT_VOICE]().speak),
        admission=admission,
        # A call hears with one thread and speaks with another, so none waits for another call.
        threads=ThreadPoolExecutor(2 * admission.max_calls, "call"),
        events=EventStream(outcomes, CallMetrics(catalog.names), log_event),
        outcomes=outcomes,
        shared=shared,
    )
