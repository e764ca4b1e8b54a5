"""Checks applications, and makes a server's or a new replica's first call as quick as the rest."""

import contextlib
import functools
from collections.abc import Iterable

from trunkline.application import flow
from trunkline.application.definition import Application
from trunkline.application.flow.reader import read_flow
from trunkline.calls.prompts import Prompts
from trunkline.calls.sessions import DialogSession, new_id
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import GrammarError, LanguageError
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.grammar_pb2 import Grammar


def warm_up(pipeline: Pipeline, prompts: Prompts, names: Iterable[str]) -> None:
    """Raises the applications' faults, and only then `UnavailableError`.

    One with no call flow can still be used for recognition.
    """
    applications = [pipeline.catalog.get(name) for name in names]
    greeters = [each for each in applications if _can_greet(each)]
    for application in applications:
        prompts.recordings(application.name)
    # A model for another language cannot say these words, and is warm by then all the same.
    with contextlib.suppress(LanguageError, GrammarError):
        _hear(pipeline, prompts, RecognitionConfig(grammars=[Grammar(builtin="builtin:boolean")]))
    for application in applications:
        _prepare_recognition(pipeline, application)
    for application in greeters:
        _greet(pipeline, prompts, application)


@functools.cache
def _can_greet(application: Application) -> bool:
    has_flow = application.bundle.find(flow.FLOW_FILE) is not None
    return has_flow and _opens_with_a_question(read_flow(application))


def _opens_with_a_question(script: flow.Flow) -> bool:
    """If so, a trial session does not reach the back end."""
    first = next(iter(script.forms.values())).steps[0]
    return script.opens_freely or (isinstance(first, flow.Ask) and first.condition.holds({}))


def _prepare_recognition(pipeline: Pipeline, application: Application) -> None:
    slots = application.slots.values()
    types = dict.fromkeys(name for slot in slots for name in (*slot.types, slot.dictation) if name)
    configs = [
        RecognitionConfig(grammars=[application.grammar(name)], acoustic_model=application.name)
        for name in types
    ]
    if application.is_trained:
        configs += [
            RecognitionConfig(application=application.name, state=s) for s in application.states
        ]
    for config in configs:
        pipeline.prepare(pipeline.configure(config))


def _greet(pipeline: Pipeline, prompts: Prompts, application: Application) -> None:
    step = DialogSession(pipeline.services, application, new_id()).rehearse(
        read_today("").isoformat()
    )
    for sound in prompts.sounds(step.speech, application.name):
        sound()
    if step.HasField("listen"):
        _hear(pipeline, prompts, step.listen.recognition)


def _hear(pipeline: Pipeline, prompts: Prompts, config: RecognitionConfig) -> None:
    """No grammar is sure of these words, so the second pass is warmed up too."""
    speech = prompts.synthesize("Help me with my umbrella, please.")
    pipeline.recognize(speech, pipeline.configure(config))
