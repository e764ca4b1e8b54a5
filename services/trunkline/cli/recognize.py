"""`trunkline recognize`"""

import dataclasses
import sys
from pathlib import Path
from typing import cast

import click

from trunkline.audio.files import MAX_BYTES, MAX_SECONDS, PIECE_SECONDS, encode_pcm16, is_too_long
from trunkline.audio.signal import Signal
from trunkline.audio.voice_activity import silero
from trunkline.cli import options, output
from trunkline.cli.dictation import TRANSCRIBERS, dictate_in_pieces, transcriber_name
from trunkline.cli.streaming import Streaming, stream_file, streaming_options
from trunkline.language.grammar.builtin.dictation import MAX_HINTS, dictation_uri
from trunkline.recognition.config import MAX_N_BEST
from trunkline.recognition.pauses import MAX_RATE_HZ
from trunkline.runtime.settings import setting
from trunkline_client import FinalResult, InvalidRequestError, Result
from trunkline_client._requests import AudioOptions


@click.command()
@options.task_options
@click.option("--dictation", is_flag=True, help="Write down whatever is said, with no grammar.")
@click.option("--transcriber", metavar="NAME", help=f"For dictation: {TRANSCRIBERS}.")
@click.option(
    "--hint",
    "hints",
    multiple=True,
    metavar="PHRASE",
    help=f"A phrase for dictation to favour. Repeat it for up to {MAX_HINTS}.",
)
@options.threshold_option
@setting(
    "--n-best",
    type=click.IntRange(1, MAX_N_BEST),
    help="How many alternatives to give.  [default: 1]",
)
@options.audio_options
@streaming_options
@options.where_options
@options.store_options
@options.json_option
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
def recognize(
    task: options.Task,
    dictation: bool,
    transcriber: str | None,
    hints: tuple[str, ...],
    threshold: float | None,
    n_best: int | None,
    raw: options.RawAudio,
    streaming: Streaming,
    where: options.Where,
    as_json: bool,
    files: tuple[str, ...],
) -> None:
    """Recognize recordings with a grammar, as free speech with an application, or as dictation.

    FILE is WAV, FLAC, Ogg, MP3 or headerless telephone audio; - is standard input.
    """
    if dictation:
        uri = dictation_uri(hints, transcriber and transcriber_name(transcriber))
        weights = [*task.weights, 1.0] if task.weights else []
        task = dataclasses.replace(task, grammar_names=[*task.grammar_names, uri], weights=weights)
    elif hints or transcriber:
        raise click.UsageError("--hint and --transcriber need --dictation.")
    grammars, live, failed = task.active(where), streaming.options(), False
    asked = cast(AudioOptions, task.options()) | AudioOptions(threshold=threshold, n_best=n_best)
    is_plain = dictation and len(grammars) == 1
    # Whisper could take longer over a whole recording than a request may.
    most = PIECE_SECONDS if transcriber else MAX_SECONDS

    def report(file: str, result: Result, final: FinalResult | None = None) -> None:
        if as_json:
            ending = (
                {"cause": final.cause, "offset": final.offset, "keys": final.keys} if final else {}
            )
            output.print_json({"file": file, **output.result_record(result), **ending})
        else:
            place = f"{file} at {final.offset:.2f} s" if final else file
            _show(output.plain(place), result, names_grammar=len(grammars) > 1)

    def recognize_piece(piece: Signal) -> Result:
        piece = piece.at_rate(min(piece.rate_hz, MAX_RATE_HZ))
        form = AudioOptions(encoding="pcm16", sample_rate=piece.rate_hz)
        return client.recognize(encode_pcm16(piece.samples), grammars, **(asked | form))

    with where.client(task.app, [transcriber] if transcriber else []) as client:
        if streaming.stream and not where.server:
            silero()
        for file in files:
            settings = asked | raw.options_for(Path(file))
            try:
                if streaming.stream:
                    for final in stream_file(client, file, grammars, settings, live):
                        report(file, final.result, final)
                elif is_plain and not settings.get("encoding") and is_too_long(Path(file), most):
                    report(file, dictate_in_pieces(Path(file), recognize_piece, threshold))
                else:
                    audio = sys.stdin.buffer.read(MAX_BYTES + 1) if file == "-" else file
                    report(file, client.recognize(audio, grammars, **settings))
            except InvalidRequestError as error:
                message, failed = output.about_one_input(error, str(Path(file))), True
                click.echo(output.plain(message), err=True)
                if as_json:
                    output.print_json({"file": file, **output.error_record(message)})
    sys.exit(int(failed))


def _show(file: str, result: Result, names_grammar: bool) -> None:
    if result.match:
        source = f", {result.match.grammar}" if names_grammar else ""
        source += ", to be confirmed" if result.needs_confirmation else ""
        click.echo(
            f"{file}: {output.meaning(result.match)} (confidence {result.confidence:.2f}{source})"
        )
        if not result.match.tree.startswith("$"):
            click.echo(f"    {output.plain(result.match.tree)}")
    elif result.alternatives:
        closest = output.plain(result.alternatives[0].text)
        click.echo(f'{file}: no match (closest: "{closest}", confidence {result.confidence:.2f})')
    else:
        click.echo(f"{file}: {result.status.replace('_', ' ')}")
    for rank, other in enumerate(result.alternatives[1:], 2):
        click.echo(f"    {rank}. {output.meaning(other)} (confidence {other.confidence:.2f})")
