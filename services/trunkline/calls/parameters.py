"""A call's settings, from a URL's query or from Twilio's custom parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

from trunkline.audio.signal import Signal
from trunkline.calls.listening.settings import DEFAULT_TIMERS, read_settings
from trunkline.calls.resources import Resources
from trunkline.recognition.config import MAX_GRAMMARS, MAX_N_BEST
from trunkline.runtime.errors import GrammarLoadError, InputError, shown
from trunkline_client._proto.stream_pb2 import Listen, StreamConfig

Parameters = Sequence[tuple[str, str]]
_TEXT_FIELDS = ("language", "state", "today", "time_zone", "acoustic_model")


@dataclass(frozen=True)
class CallPlan:
    listen: Listen
    utterances: StreamConfig.Utterances
    prompt: Signal | None
    application: str
    """To hold a conversation with. If empty, the call is for plain recognition."""


def read_plan(parameters: Parameters, resources: Resources, is_phone: bool = True) -> CallPlan:
    """Names that it does not know are skipped, since gateways add their own."""
    listen, utterances, prompt = Listen(), StreamConfig.UTTERANCES_ONE, None
    config = listen.recognition
    for name, value in parameters:
        if name == "grammar":
            if len(config.grammars) == MAX_GRAMMARS:
                raise InputError(f"There are more grammars than the limit of {MAX_GRAMMARS}.")
            config.grammars.append(resources.grammar(value))
        elif name == "app" and value:
            resources.catalog.folder(value)
            config.application = value
        elif name == "prompt":
            prompt = resources.prompt(value)
        elif name == "utterances":
            if value not in ("one", "many"):
                raise InputError(f'utterances is {shown(value)}. Write "one" or "many".')
            utterances = StreamConfig.UTTERANCES_MANY if value == "many" else utterances
        elif name == "threshold":
            config.confidence_threshold = _number(name, value, 1)
        elif name == "n_best":
            config.n_best = max(int(_number(name, value, MAX_N_BEST)), 1)
        elif name == "sensitivity":
            listen.sensitivity = _number(name, value, 1)
        elif name == "sensitive":
            config.sensitive = value.lower() not in ("false", "0")
        elif name == "dtmf_term_char":
            listen.dtmf_term_char = value
        elif name in _TEXT_FIELDS:
            setattr(config, name, value)
        elif name.endswith("_ms") and name[:-3] in DEFAULT_TIMERS:
            getattr(listen, name[:-3]).FromMilliseconds(int(_number(name, value, 10**9)))
    read_settings(listen)
    application = config.application or resources.default_application
    is_plain = any(name in ("grammar", "state", "prompt", "utterances") for name, _ in parameters)
    if is_phone and application and not is_plain:
        config.ClearField("application")
        return CallPlan(listen, utterances, None, application)
    if is_phone:
        ensure_grammar(listen, resources)
    return CallPlan(listen, utterances, prompt, "")


def ensure_grammar(listen: Listen, resources: Resources) -> None:
    config = listen.recognition
    if config.state or not (config.grammars or resources.default_grammars):
        config.application = config.application or resources.default_application
    if not (config.grammars or config.application):
        config.grammars.extend(resources.default_grammars)
    if not (config.grammars or config.application):
        raise GrammarLoadError(
            'The call names no "grammar" or "app", and the server was started with no --grammar '
            "or --default-app."
        )


def _number(name: str, value: str, most: float) -> float:
    try:
        if 0 <= float(value) <= most:
            return float(value)
    except ValueError:
        pass
    raise InputError(f"{name} is {shown(value)}. It must be a number from 0 to {most:g}.")
