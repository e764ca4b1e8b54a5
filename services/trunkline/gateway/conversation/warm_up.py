"""Checks an application when the server starts, and makes its first call as quick as the rest."""

import logging

from trunkline.application import flow
from trunkline.application.definition import Application
from trunkline.application.flow_reader import read_flow
from trunkline.errors import UnavailableError
from trunkline.gateway.config import read_today
from trunkline.gateway.conversation.prompts import synthesize
from trunkline.gateway.conversation.sessions import Session, new_id
from trunkline.gateway.conversation.voice_call import Desk
from trunkline_client._proto.config_pb2 import RecognitionConfig

_log = logging.getLogger(__name__)


def warm_up(desk: Desk, name: str) -> None:
    """Raises the application's faults. One with no call flow can still be used for recognition."""
    application = desk.pipeline.catalog.get(name)
    has_flow = application.bundle.find(flow.FLOW_FILE) is not None
    can_greet = has_flow and _opens_with_a_question(read_flow(application))
    desk.prompts.recordings(name)
    try:
        _prepare_recognition(desk, application)
        if can_greet:
            _greet(desk, application)
    except UnavailableError as error:
        _log.warning("The application %s is not warmed up: %s", name, error)


def _opens_with_a_question(script: flow.Flow) -> bool:
    """If so, a trial session does not reach the back end."""
    first = next(iter(script.forms.values())).steps[0]
    return script.opens_freely or (isinstance(first, flow.Ask) and first.condition.holds({}))


def _prepare_recognition(desk: Desk, application: Application) -> None:
    pipeline = desk.pipeline
    types = dict.fromkeys(name for slot in application.slots.values() for name in slot.types)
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


def _greet(desk: Desk, application: Application) -> None:
    step = Session(desk.backends, application, new_id()).start(read_today("", ""))
    for sound in desk.prompts.sounds(step.speech, application.name):
        sound()
    if step.HasField("listen"):
        config = desk.pipeline.configure(step.listen.recognition)
        desk.pipeline.recognize(synthesize("Help me, please."), config)
