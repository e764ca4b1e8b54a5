"""The file in which the utterance log keeps what was active: grammars, application and state."""

from pathlib import Path

from google.protobuf import json_format

from trunkline.runtime.errors import InputError
from trunkline.runtime.files.model_files import json_bytes, parse_json
from trunkline.runtime.files.textfile import read_text
from trunkline_client._proto.config_pb2 import RecognitionConfig

FORMAT_VERSION = 1
MAX_BYTES = 256 * 2**20


def active_part(config: RecognitionConfig) -> RecognitionConfig:
    """Without what changes from call to call, so that many utterances share one file."""
    return RecognitionConfig(
        grammars=config.grammars,
        application=config.application,
        state=config.state,
        acoustic_model=config.acoustic_model,
    )


def to_bytes(config: RecognitionConfig) -> bytes:
    fields = json_format.MessageToDict(config, preserving_proto_field_name=True)
    return json_bytes(FORMAT_VERSION, {"config": fields})


def read(path: Path) -> RecognitionConfig:
    stored = parse_json(read_text(path, MAX_BYTES).encode(), str(path), FORMAT_VERSION)
    try:
        return json_format.ParseDict(stored["config"], RecognitionConfig())
    except (KeyError, TypeError, json_format.ParseError):
        raise InputError(f"{path}: is not a grammar file of the utterance log.") from None
