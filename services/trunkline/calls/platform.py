"""What all the calls of a gateway share."""

from concurrent.futures import Executor
from dataclasses import dataclass

from trunkline.calls.admission import Admission
from trunkline.calls.events import EventStream
from trunkline.calls.prompts import Prompts
from trunkline.calls.shared_calls import SharedCalls
from trunkline.calls.sinks.outcomes import Outcomes
from trunkline.recognition.pipeline import Pipeline


@dataclass(frozen=True)
class Platform:
    pipeline: Pipeline
    prompts: Prompts
    admission: Admission
    threads: Executor
    events: EventStream
    outcomes: Outcomes
    shared: SharedCalls
