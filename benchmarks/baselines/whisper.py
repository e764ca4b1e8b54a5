"""Whisper alone, in int8 on one core: English, a 30 s window, a beam of 5 and no prompt."""

import functools
from pathlib import Path

from trunkline.audio.files import read_audio_file
from trunkline.runtime import model_store
from trunkline.whisper.model import Whisper


@functools.cache
def load(name: str = "whisper-small") -> Whisper:
    """Call it before timing."""
    return Whisper(model_store.pull(name))


def transcribe(path: Path, name: str = "whisper-small") -> str:
    """The text of the file's first 30 s, as written."""
    return load(name).transcribe(read_audio_file(path), "en").text
