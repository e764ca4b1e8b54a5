"""Arguments to request messages."""

import datetime
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict, cast

from trunkline_client._errors import InvalidRequestError
from trunkline_client._files import MAX_AUDIO_BYTES, read_file
from trunkline_client._grammar import Application, Grammar, GrammarLike, grammar_message
from trunkline_client._proto import recognizer_pb2 as pb
from trunkline_client._proto.config_pb2 import AudioFormat, RecognitionConfig

Audio: TypeAlias = bytes | str | os.PathLike[str]
Grammars: TypeAlias = "GrammarLike | Application | Sequence[GrammarLike | Application]"
Encoding = Literal["pcm16", "mulaw", "alaw", "gsm"]


class Options(TypedDict, total=False):
    """`docs/guides/recognition.md` describes each. None means the default."""

    threshold: float | None
    n_best: int | None
    language: str | None
    today: datetime.date | str | None
    time_zone: str | None
    acoustic_model: str | None
    sensitive: bool | None


class FormatOptions(TypedDict, total=False):
    encoding: Encoding | None
    sample_rate: int | None
    channels: int | None


class AudioOptions(Options, FormatOptions, total=False):
    pass


def check_names(options: Options, known: type) -> None:
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")


def iso_date(day: datetime.date | str | None) -> str | None:
    return day.isoformat()[:10] if isinstance(day, datetime.date) else day


def config(grammars: Grammars, options: Options) -> RecognitionConfig:
    is_one = isinstance(grammars, Grammar | Application | str | os.PathLike)
    listed = cast("Sequence[GrammarLike | Application]", [grammars] if is_one else grammars)
    applications = [each for each in listed if isinstance(each, Application)]
    if len(applications) > 1:
        raise InvalidRequestError("Only one application can be active at a time.")
    return RecognitionConfig(
        grammars=[grammar_message(each) for each in listed if not isinstance(each, Application)],
        application=applications[0].name if applications else None,
        state=applications[0].state if applications else None,
        language=options.get("language"),
        confidence_threshold=options.get("threshold"),
        n_best=options.get("n_best"),
        today=iso_date(options.get("today")),
        time_zone=options.get("time_zone"),
        acoustic_model=options.get("acoustic_model"),
        sensitive=options.get("sensitive"),
    )


def audio_format(options: FormatOptions) -> AudioFormat:
    encoding = options.get("encoding")
    name = f"ENCODING_{(encoding or 'unspecified').upper()}"
    if name not in AudioFormat.Encoding.keys():  # noqa: SIM118
        raise InvalidRequestError(
            f'The encoding "{encoding}" is unknown. Use pcm16, mulaw, alaw or gsm.', "audio"
        )
    return AudioFormat(
        encoding=name, sample_rate_hz=options.get("sample_rate"), channels=options.get("channels")
    )


def recognize_request(
    audio: Audio, grammars: Grammars, options: AudioOptions
) -> pb.RecognizeRequest:
    check_names(options, AudioOptions)
    if isinstance(audio, str | os.PathLike):
        audio = read_file(Path(audio), MAX_AUDIO_BYTES, "audio")
    if len(audio) > MAX_AUDIO_BYTES:
        raise InvalidRequestError(
            f"the audio is larger than the limit of {MAX_AUDIO_BYTES // 2**20} MiB.", "audio"
        )
    return pb.RecognizeRequest(
        config=config(grammars, options), audio=bytes(audio), format=audio_format(options)
    )


def parse_request(text: str, grammars: Grammars, options: Options) -> pb.ParseRequest:
    check_names(options, Options)
    return pb.ParseRequest(config=config(grammars, options), text=text)
