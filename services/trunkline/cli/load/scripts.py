"""What the callers say."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from trunkline.audio.files import encode_pcm16, read_audio_file
from trunkline.audio.line import LINE_RATE_HZ
from trunkline.audio.signal import frame_power
from trunkline.corpus.manifest import read_manifest
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding import expressions
from trunkline.runtime.errors import InputError

MAX_SECONDS = 10 * 3600
BYTES_PER_SECOND = 2 * LINE_RATE_HZ
_STEP, _MARGIN_STEPS, _BELOW_PEAK = LINE_RATE_HZ // 50, 3, 10**-3.0
HISS = np.random.default_rng(0).normal(0, 0.001, 2**15).astype(np.float32)
"""A line's noise, at -60 dBFS."""

Script = Sequence[bytes]
"""One call's answers in order, as 8 kHz PCM with no silence at the ends."""


class Agreement(bytes):
    """An answer whose `text` is a yes. That counts only after a read-back's end, so it waits."""


def read_scripts(manifest: Path) -> list[Script]:
    """The rows of one `speaker` are one call. A row with none is a call by itself."""
    scripts, size = defaultdict[object, list[bytes]](list), 0
    for number, entry in enumerate(read_manifest(manifest)):
        try:
            samples = read_audio_file(entry.path).at_rate(LINE_RATE_HZ).samples
        except InputError as error:
            raise InputError(f"{entry.place}: {error}") from None
        power = frame_power(samples, _STEP)
        if not power.any():
            raise InputError(f"{entry.place}: {entry.path} is silent.")
        first, last = np.flatnonzero(power >= power.max() * _BELOW_PEAK)[[0, -1]]
        spoken = samples[max(first - _MARGIN_STEPS, 0) * _STEP : (last + _MARGIN_STEPS) * _STEP]
        answer = encode_pcm16(spoken + np.resize(HISS, len(spoken)))
        is_yes = expressions.read(" ".join(spoken_words(entry.text))).has("yes")
        scripts[entry.speaker.lower() or number].append(Agreement(answer) if is_yes else answer)
        if (size := size + 2 * len(spoken)) > MAX_SECONDS * BYTES_PER_SECOND:
            raise InputError(f"{entry.place}: the speech is past the limit of 10 hours.")
    return list(scripts.values())
