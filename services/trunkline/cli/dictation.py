"""Dictation on the command line: its transcribers, and files that are too long for one request."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from pathlib import Path

import click

from trunkline.audio import files
from trunkline.audio.signal import Signal
from trunkline.language.grammar.builtin.dictation import DEFAULT_TRANSCRIBER
from trunkline.runtime.errors import AudioError, shown
from trunkline.runtime.model_store.table import WHISPERS
from trunkline_client import InvalidRequestError, Result

TRANSCRIBERS = f"{DEFAULT_TRANSCRIBER}, {', '.join(WHISPERS)}, or a Whisper model's folder"


def transcriber_name(given: str) -> str:
    """A server knows a folder by its own name."""
    return (Path(given).resolve().name if _is_folder(given) else given).strip().lower()


def local_transcribers(given: Iterable[str]) -> dict[str, Path | None]:
    """As `ServiceSettings` has them."""
    found: dict[str, Path | None] = {}
    for each in given:
        name = transcriber_name(each)
        if _is_folder(each) and name != DEFAULT_TRANSCRIBER:
            found[name] = Path(each)
        elif name in WHISPERS:
            found[name] = None
        elif name != DEFAULT_TRANSCRIBER or _is_folder(each):
            raise click.UsageError(f"There is no transcriber {shown(each)}. Give {TRANSCRIBERS}.")
    return found


def _is_folder(given: str) -> bool:
    is_named = given.strip().lower() in ("", DEFAULT_TRANSCRIBER, *WHISPERS)
    return not is_named and Path(given).is_dir()


def dictate_in_pieces(
    path: Path, recognize: Callable[[Signal], Result], threshold: float | None
) -> Result:
    """One piece is held at a time, so only the text grows with the file."""
    bests, status, words = [], "no_input", []
    try:
        for offset, piece in files.read_pieces(path):
            result = recognize(piece)
            status = status if result.status == "no_input" else "no_match"
            for best in result.alternatives[:1]:
                bests.append(best)
                words += [
                    dataclasses.replace(
                        word, start=round(word.start + offset, 3), end=round(word.end + offset, 3)
                    )
                    for word in best.words
                ]
    except AudioError as error:
        raise InvalidRequestError(str(error), "audio") from None
    if not bests:
        return Result("no_input" if status == "no_input" else "no_match", None, ())
    text, sure = " ".join(best.text for best in bests), math.prod(b.confidence for b in bests)
    whole = dataclasses.replace(
        bests[0],
        text=text,
        interpretation=text,
        confidence=round(sure, 6),
        words=tuple(words),
        acoustic_score=None,
        language_score=None,
    )
    is_match = whole.confidence >= (threshold or 0)
    return Result("match", whole, (whole,)) if is_match else Result("no_match", None, (whole,))
