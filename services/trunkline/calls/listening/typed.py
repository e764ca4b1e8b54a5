"""An answer that comes whole, as text, keys or a recording, in the form of a live one."""

import re

from trunkline.audio.signal import Signal
from trunkline.calls import results
from trunkline.calls.listening.settings import Settings
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding import expressions
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import Pipeline
from trunkline_client._proto import stream_pb2 as pb
from trunkline_client._proto.result_pb2 import Result

_TYPED_KEYS = re.compile(r"[0-9*#][0-9*#\s-]*")


def hear_text(text: str, pipeline: Pipeline, config: Config, settings: Settings) -> pb.FinalResult:
    """Digits are keys, unless they mean something only as words."""
    if not text.strip():
        return results.no_input()
    if text.rstrip().endswith("?") and _is_only_an_agreement(text):
        # "Okay?" asks, and its mark would be lost on the way to the dialog.
        return results.spoken(Result(status=Result.STATUS_NO_MATCH))
    keyed = None
    if _TYPED_KEYS.fullmatch(text.strip()):
        keyed = hear_keys(re.sub(r"[\s-]", "", text), pipeline, config, settings)
        if keyed.result.HasField("match"):
            return keyed
    said = pipeline.interpret(config, text).result
    if keyed and not said.HasField("match"):
        return keyed
    final = results.spoken(said)
    # Read aloud, "44712" may no longer be those five digits.
    final.keys = keyed.keys if keyed else ""
    return final


def _is_only_an_agreement(text: str) -> bool:
    words = spoken_words(text)
    return len(words) <= 3 and expressions.read(" ".join(words)).is_only("yes", "okay")


def hear_keys(keys: str, pipeline: Pipeline, config: Config, settings: Settings) -> pb.FinalResult:
    if not keys:
        return results.no_input()
    keyed = pipeline.interpret(config, None, keys)
    if keys[-1] == settings.dtmf_term_char and not keyed.result.HasField("match"):
        keys = keys[:-1]
        keyed = pipeline.interpret(config, None, keys)
    return results.heard(keyed.result, pb.INPUT_MODE_DTMF, keyed.can_continue, False, keys)


def hear_recording(
    signal: Signal, pipeline: Pipeline, config: Config, _: Settings
) -> pb.FinalResult:
    return results.spoken(pipeline.recognize(signal, config))
