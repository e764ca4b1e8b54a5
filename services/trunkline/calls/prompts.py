"""Prompts as sound: an application's recordings, or else a synthetic voice."""

import functools
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from trunkline.application.catalog import Catalog
from trunkline.audio.files import SUFFIXES, read_audio_file
from trunkline.audio.signal import Signal
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.proto.dialog_pb2 import PromptPart

CACHE_BYTES = 32 * 2**20
MAX_RECORDED_SECONDS = 3600
_RATE_HZ = 16000
_GAP_SECONDS, _SILENCE = 0.25, 0.003
# A voice gives nothing until it has made all that it was asked for, and a caller who cuts in wastes
# the rest. So a long sentence is made a clause at a time, or failing that in 120 characters.
_PIECE = re.compile(r"\s*(.{1,60}$|.{25,120}?[.,;:?!](?=\s)|.{1,120}$|.{1,120}(?=\s)|.{1,120})")


Sound = Callable[[], Signal]
"""Makes one sentence. It blocks."""


class Prompts:
    def __init__(self, catalog: Catalog, speak: Callable[[str], Signal]) -> None:
        self._catalog, self._speak = catalog, speak
        self._spoken: Cache[Signal] = Cache(CACHE_BYTES, lambda sound: sound.samples.nbytes)
        self._recorded: Cache[Mapping[str, Signal]] = Cache(sys.maxsize, lambda _: 0)

    def recordings(self, application: str) -> Mapping[str, Signal]:
        """Read once, and whole: a name is only ever a key in this table, never a path."""
        folder = self._catalog.folder(application)
        return self._recorded.get(folder, lambda: _read_recordings(folder))

    def sounds(self, parts: Sequence[PromptPart], application: str) -> list[Sound]:
        recordings, sounds = self.recordings(application), list[Sound]()
        for part in parts:
            if (name := part.recording.lower()) in recordings:
                sounds.append(functools.partial(recordings.__getitem__, name))
            else:
                speak = self.synthesize if part.is_private else self._cached
                pieces = _PIECE.findall(" ".join(part.text.split()))
                sounds += [functools.partial(speak, piece) for piece in pieces]
        return sounds or [functools.partial(self.synthesize, "")]

    def _cached(self, text: str) -> Signal:
        return self._spoken.get(text, lambda: self.synthesize(text))

    def synthesize(self, text: str) -> Signal:
        """With no silence before it, and the gap between two sentences after it."""
        samples = self._speak(text).at_rate(_RATE_HZ).samples
        loud = np.flatnonzero(np.abs(samples) > _SILENCE)
        spoken = samples[loud[0] : loud[-1] + 1] if len(loud) else samples[:0]
        # Whole milliseconds, so that the sentences stay in step with their echo at any rate.
        gap = round(_GAP_SECONDS * _RATE_HZ) - len(spoken) % (_RATE_HZ // 1000)
        return Signal(np.pad(spoken, (0, gap)), _RATE_HZ)


def _read_recordings(application: Path) -> dict[str, Signal]:
    recordings: dict[str, Signal] = {}
    seconds = 0.0
    for folder in (each for each in application.iterdir() if each.name.lower() == "recordings"):
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder).with_suffix("").as_posix().lower()
            if path.suffix.lower() in SUFFIXES and path.is_file() and "/." not in f"/{name}":
                recordings[name] = read_audio_file(path).at_rate(_RATE_HZ)
                seconds += recordings[name].seconds
                if seconds > MAX_RECORDED_SECONDS:
                    raise InputError(f"{folder}: holds more than the limit of an hour of sound.")
    return recordings
