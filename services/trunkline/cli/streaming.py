"""`trunkline recognize --stream`: a file or a pipe, sent as a live call would be."""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import click

from trunkline.audio import files
from trunkline.calls.listening.settings import DEFAULT_TIMERS, MAX_TIMER_SECONDS
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.textfile import read_bytes
from trunkline.runtime.settings import Decorator, grouped
from trunkline_client import Client, FinalResult, InvalidRequestError, PartialResult
from trunkline_client._requests import AudioOptions, Grammars
from trunkline_client._streams import StreamOptions

_CHUNK_SECONDS = 1.0


@dataclass(frozen=True)
class Streaming:
    stream: bool
    continuous: bool
    partials: bool
    no_input_timeout: float | None
    recognition_timeout: float | None
    speech_complete_timeout: float | None
    speech_incomplete_timeout: float | None

    def options(self) -> StreamOptions:
        timers = {name: value for name, value in vars(self).items() if name in DEFAULT_TIMERS}
        if not self.stream and (
            self.continuous or self.partials or any(v is not None for v in timers.values())
        ):
            raise click.UsageError("--continuous, --partials and the timeouts need --stream.")
        if self.continuous and self.no_input_timeout is None:
            timers["no_input_timeout"] = 0
        return StreamOptions(
            utterances="many" if self.continuous else "one", partial_results=self.partials
        ) | cast(StreamOptions, timers)


def _timer(name: str, meaning: str) -> Decorator:
    default = DEFAULT_TIMERS[name.replace("-", "_")]
    return click.option(
        f"--{name}",
        type=click.FloatRange(0, MAX_TIMER_SECONDS),
        metavar="S",
        help=f"{meaning}  [default: {default:g}]",
    )


streaming_options = grouped(
    "streaming",
    Streaming,
    click.option(
        "--stream", is_flag=True, help="Treat the audio as a live call, with endpointing and keys."
    ),
    click.option(
        "--continuous", is_flag=True, help="Give a result for each utterance, not just the first."
    ),
    click.option("--partials", is_flag=True, help="Show partial results, on standard error."),
    _timer("no-input-timeout", "Seconds to wait for speech; 0 is for ever."),
    _timer("recognition-timeout", "The longest utterance."),
    _timer("speech-complete-timeout", "The silence that ends a complete answer."),
    _timer("speech-incomplete-timeout", "The silence that ends any other speech."),
)


def stream_file(
    client: Client, file: str, grammars: Grammars, audio: AudioOptions, settings: StreamOptions
) -> Iterator[FinalResult]:
    chunks, given = _chunks(file, audio)
    for event in client.stream(chunks, grammars, **(cast(StreamOptions, given) | settings)):
        if isinstance(event, PartialResult):
            click.echo(f"  {event.offset:.2f} s: {event.text!r} ...", err=True)
        elif isinstance(event, FinalResult) and event.error:
            raise InvalidRequestError(
                event.error, "semantics" if event.cause == "semantics-failure" else "grammar"
            )
        elif isinstance(event, FinalResult):
            yield event


def _chunks(file: str, given: AudioOptions) -> tuple[Iterator[bytes], AudioOptions]:
    encoding = given.get("encoding")
    if file == "-" and encoding in files.SAMPLE_DECODERS:
        return iter(lambda: os.read(0, 2**14), b""), given
    try:
        data = (
            sys.stdin.buffer.read(files.MAX_BYTES + 1)
            if file == "-"
            else read_bytes(Path(file), files.MAX_BYTES)
        )
        if encoding:
            signal = files.decode_raw(
                data, encoding, given.get("sample_rate") or 8000, given.get("channels") or 1
            )
        else:
            signal = files.decode_file(data)
    except InputError as error:
        raise InvalidRequestError(str(error), "audio") from None
    pcm, size = files.encode_pcm16(signal.samples), 2 * int(_CHUNK_SECONDS * signal.rate_hz)
    chunks = (pcm[at : at + size] for at in range(0, len(pcm), size))
    return chunks, given | AudioOptions(encoding="pcm16", sample_rate=signal.rate_hz, channels=1)
