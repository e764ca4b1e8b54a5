"""Keeps a prompt's own echo from being taken for the caller.

There is no filter to converge, so the first syllable of the first prompt is covered, and so is a
delay that changes in mid-call.

1. What a short linear filter of the prompt explains in the last quarter second is subtracted. That
   removes a line's echo, also from under the caller's voice.
2. If what is left still has the prompt's spectrogram, as it does after a lossy codec or a room, it
   is turned down to the noise floor.

Both are costly, and most lines have no echo. So once a line has stayed silent under a prompt, they
are done only while a prompt plays and the line is not silent.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.audio.line import fft_length
from trunkline.runtime.arrays import Doubles, Flags, Floats

MAX_DELAY_FRAMES = 32
_FIT_FRAMES, _MATCH_FRAMES, _STOP_FRAMES = 8, 4, 8
_STEPS_PER_FRAME = 4
_DELAYS = MAX_DELAY_FRAMES * _STEPS_PER_FRAME + 1
_SLIP = 8
"""The steps by which a jitter buffer may move the delay within a prompt."""
_TAPS, _MIN_CORRELATION = 48, 0.15
_MARGIN = np.zeros(_TAPS // 2, np.float32)
_TELEPHONE_BINS = slice(9, 108)
_LOWEST_FLOOR_DB, _SPEECH_POWER = -72.0, 1e-4
# These are ratios of power.
_AUDIBLE, _CANCELLED, _WELL_CANCELLED, _FAINT = 2.5, 0.06, 0.02, 0.003
_CEILING_RISE, _ABOVE_CEILING = 1.05, 100.0
_USUAL, _UNUSUAL, _KEPT_PATH = 3.0, 30.0, 1.5
_DECAY = 0.85 ** np.arange((_MATCH_FRAMES - 1) * _STEPS_PER_FRAME, -1, -1)
"""How a room rings on, over the steps that are matched."""
_RINGING = np.arange(_DELAYS)[:, None] + np.arange(len(_DECAY))
_SLIPPED = (np.arange(_DELAYS)[:, None] + np.arange(-_SLIP, _SLIP + 1)).clip(0, _DELAYS - 1)
# These are correlations of spectrograms. Another voice reaches 0.7 at some delay now and then.
_SURELY_ALIKE, _ALIKE = 0.8, 0.72
_ALIKE_AT_FIRST, _ALIKE_AT_KNOWN_DELAY, _ALIKE_IF_FAINT = 0.6, 0.52, 0.4
_SURE_CANCELLED_FRAMES, _SURE_ALIKE_FRAMES, _SURE_MISSING_FRAMES = 8, 16, 12
_SURE_SILENT_FRAMES = MAX_DELAY_FRAMES + 8
_REFIT_FRAMES = 8


class _Path(NamedTuple):
    """A linear filter from the prompt to its echo."""

    lag: int
    """Where in the latest span of the prompt the echo's last quarter second comes from."""
    taps: Floats

    def echo(self, sent: Floats, size: int) -> Floats:
        """In the latest frame."""
        around = _with_taps(sent, self.lag + (_FIT_FRAMES - 1) * size, size)
        return np.correlate(around, self.taps).astype(np.float32)


class EchoFilter:
    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self._size = round(FRAME_SECONDS * rate_hz)
        self._span = (MAX_DELAY_FRAMES + _FIT_FRAMES) * self._size
        self._matched = (MAX_DELAY_FRAMES + _MATCH_FRAMES) * self._size
        self._sent = np.zeros(0, np.float32)
        """The prompts, from `_span` samples before the present. Empty when no echo can come."""
        self._heard = np.zeros(_FIT_FRAMES * self._size, np.float32)
        self._left = np.zeros(_MATCH_FRAMES * self._size, np.float32)
        # Arrays are by delay, from the longest to none.
        self._ceilings: Doubles = np.ones(_DELAYS)
        """An echo is no louder than the line was while the prompt played."""
        self._recent: deque[tuple[Doubles, float]] = deque(maxlen=_SURE_ALIKE_FRAMES)
        """How like the prompt the latest sounds were, and how loud."""
        self._delay: int | None = None
        self._path: _Path | None = None
        self._gains: deque[float] = deque(maxlen=32)
        """Of what the subtraction leaves, at that delay."""
        self._cancelled_frames = self._missing_frames = self._silent_frames = self._unfitted = 0
        self._is_echo_free = False
        self.has_found_echo = False
        """Until then, what `clean` takes away may be a caller who sounds like the prompt."""

    def begin_prompt(self) -> None:
        """Each prompt starts with its own lag, so its delay is new. The echo's strength is not."""
        self._ceilings[:] = self._ceilings.max()
        self._delay = self._path = None
        if not self.has_found_echo:
            self._cancelled_frames = 0
        self._recent.clear()

    def expect_more(self) -> None:
        """The line may have begun to echo, as when a loudspeaker is turned on."""
        self._ceilings[:] = 1
        self._is_echo_free, self._silent_frames = False, 0

    def expect(self, samples: Floats, in_seconds: float) -> None:
        """This will be played that long from now, in place of whatever would have been."""
        at = max(self._span + round(in_seconds * self.rate_hz), 0)
        self._sent = np.concatenate([_padded(self._sent, at), samples])

    def stop(self) -> None:
        """The far end takes a moment to fall silent."""
        self._recent.clear()
        ringing = 0 if self._is_echo_free else _STOP_FRAMES
        self._sent = self._sent[: self._span + ringing * self._size]

    def skip(self, seconds: float) -> None:
        self._sent = self._sent[round(seconds * self.rate_hz) :]

    def clean(self, frame: Floats, floor_db: float) -> tuple[Floats, bool]:
        """The frame without the echo, and whether it was nothing else."""
        size = self._size
        self._sent = self._sent[size:]
        if len(self._sent) <= (self._span if self._is_echo_free else 0):
            self._recent.clear()
            self._silent_frames = 0
            return frame, False
        centred = frame - np.add.reduce(frame) / size
        self._heard = np.concatenate([self._heard[size:], centred])
        self._left = np.concatenate([self._left[size:], centred])
        floor, heard = 10 ** (max(floor_db, _LOWEST_FLOOR_DB) / 10), float(centred @ centred) / size
        is_audible = heard > _AUDIBLE * floor
        if self._is_echo_free and not is_audible:
            return frame, False
        sent = _padded(self._sent, self._span)
        powers = _powers(sent[-self._matched :], size)
        most = max(heard, _AUDIBLE * floor) / powers[-_DELAYS:]
        self._ceilings = np.minimum(self._ceilings * np.where(most < 1, _CEILING_RISE, 1), most)
        self._check_delay(powers[-_DELAYS:], is_audible)
        self._check_silence(powers[-_DELAYS:], is_audible)
        if not is_audible:
            return frame, self.has_found_echo
        ringing = (powers[_RINGING] * _DECAY).max(axis=1)
        ceilings = self._ceilings[_SLIPPED].max(axis=1)
        is_possible = heard < _ABOVE_CEILING * ceilings * ringing
        is_possible[self._around] |= self._delay is not None
        return self._remove(frame, sent, ringing, is_possible, floor)

    def _check_silence(self, powers: Doubles, is_audible: bool) -> None:
        if is_audible or self.has_found_echo:
            self._silent_frames = 0
        elif powers.mean() > _SPEECH_POWER:
            self._silent_frames += 1
            self._is_echo_free |= self._silent_frames >= _SURE_SILENT_FRAMES

    def _check_delay(self, powers: Doubles, is_audible: bool) -> None:
        """An echo that stays away has ended, or was a caller who sounded like the prompt."""
        if self._delay is not None and powers[self._delay] > powers.mean() > _SPEECH_POWER:
            self._missing_frames = 0 if is_audible else self._missing_frames + 1
            if self._missing_frames >= _SURE_MISSING_FRAMES:
                self._delay, self._cancelled_frames, self._missing_frames = None, 0, 0
                self.has_found_echo = False
                self._gains.clear()

    def _remove(
        self, frame: Floats, sent: Floats, ringing: Doubles, is_possible: Flags, floor: float
    ) -> tuple[Floats, bool]:
        """`ringing` is the prompt's power, as a room would hold it."""
        size, heard = self._size, _power(frame)
        kept = frame - self._path.echo(sent, size) if self._path else frame
        # A filter that still cancels the echo needs fitting again only now and then.
        self._unfitted = (self._unfitted + 1) % _REFIT_FRAMES
        if self._path and self._unfitted and _power(kept) < _WELL_CANCELLED * heard:
            path, rest = self._path, kept
        else:
            path = _fit(sent, self._heard)
            rest = min(frame, frame - path.echo(sent, size), key=_power)
        is_cancelled = _power(rest) < _CANCELLED * heard
        if not is_cancelled and self._path:
            # The caller's voice spoils a fresh fit, so the last clean one is preferred.
            rest = kept if _power(kept) < _KEPT_PATH * _power(rest) else rest
        self._left[-size:], left = rest, _power(rest)
        if is_cancelled:
            delay = path.lag * _STEPS_PER_FRAME // size
            self._cancelled_frames += 1
            self._is_echo_free = False
            self._ceilings[delay] = min(heard / ringing[delay], 1)
            if self._cancelled_frames >= _SURE_CANCELLED_FRAMES:
                self._delay, self.has_found_echo = delay, True
                self._path = path
                self._gains.append(left / float(ringing[self._around].max()))
        elif not is_possible.any():
            return frame, False
        elif left > _AUDIBLE * floor:
            likeness = _likeness(sent[-self._matched :], self._left, size) * is_possible
            if not self._resembles(likeness, left / ringing, left):
                return rest, False
        return rest * np.float32(np.sqrt(floor / max(left, floor))), True

    @property
    def _around(self) -> slice:
        return slice(max((self._delay or 0) - 2, 0), (self._delay or 0) + 3)

    def _resembles(self, likeness: Doubles, gains: Doubles, power: float) -> bool:
        """A caller is like the prompt at one delay or another by chance. An echo keeps to one."""
        self._recent.append((likeness, power**0.5))
        rows, weights = zip(*self._recent, strict=True)
        lately = np.average(rows, axis=0, weights=weights)
        best = int(lately.argmax())
        if len(self._recent) == _SURE_ALIKE_FRAMES and lately[best] > _SURELY_ALIKE:
            self._delay, self.has_found_echo, self._is_echo_free = best, True, False
        if self._delay is None:
            is_faint = gains[likeness.argmax()] < _FAINT
            if is_faint or len(self._recent) <= _MATCH_FRAMES:
                return bool(likeness.max() > (_ALIKE_IF_FAINT if is_faint else _ALIKE_AT_FIRST))
            return bool(lately[best] > _ALIKE)
        gain, alike = float(gains[self._around].min()), float(likeness[self._around].max())
        if alike > _ALIKE:
            self._gains.append(gain)
        usual = float(np.percentile(self._gains, 75)) if self._gains else 0.0
        is_alike = alike > _ALIKE_AT_KNOWN_DELAY and gain < _UNUSUAL * usual
        return bool(is_alike or gain < _USUAL * usual or likeness.max() > _SURELY_ALIKE)


def _padded(samples: Floats, length: int) -> Floats:
    missing = length - len(samples)
    return (
        np.concatenate([samples, np.zeros(missing, np.float32)])
        if missing > 0
        else samples[:length]
    )


def _with_taps(sent: Floats, start: int, length: int) -> Floats:
    """That stretch, with what the filter reaches on each side."""
    return np.concatenate([_MARGIN, sent, _MARGIN])[start : start + length + _TAPS - 1]


def _power(samples: Floats) -> float:
    """Their variance. NumPy's own takes five times as long on one frame."""
    mean = float(np.add.reduce(samples)) / len(samples)
    return max(float(samples @ samples) / len(samples) - mean * mean, 0.0)


def _powers(samples: Floats, size: int) -> Doubles:
    """Of the frame that begins at each step."""
    rows = samples.reshape(-1, size // _STEPS_PER_FRAME)
    steps = np.einsum("ij,ij->i", rows, rows)
    return np.asarray(np.convolve(steps, np.ones(_STEPS_PER_FRAME), "valid") / size + 1e-12)


def _fit(sent: Floats, heard: Floats) -> _Path:
    """By least squares, around the likeliest delay."""
    # Differences flatten the spectrum of speech, which sharpens the correlation's peak.
    played, returned, length = np.diff(sent), np.diff(heard), fft_length(len(sent))
    cross = np.fft.rfft(played, length) * np.fft.rfft(returned, length).conj()
    lags = len(played) - len(returned) + 1
    totals = np.concatenate([[0], np.cumsum(np.square(played), dtype=np.float64)])
    energies = (totals[len(returned) :] - totals[:lags] + 1e-6) * (returned @ returned + 1e-9)
    correlations = np.abs(np.fft.irfft(cross, length)[:lags]) / np.sqrt(energies)
    at = int(correlations.argmax())
    if correlations[at] < _MIN_CORRELATION:
        return _Path(0, np.zeros(_TAPS, np.float32))
    around = _with_taps(sent, at, len(heard))
    taps = np.ascontiguousarray(sliding_window_view(around, _TAPS))
    gram = (taps.T @ taps).astype(np.float64)
    gram += np.eye(_TAPS) * (1e-5 * gram.diagonal().mean() + 1e-9)
    return _Path(at, np.linalg.solve(gram, heard @ taps).astype(np.float32))


def _likeness(sent: Floats, left: Floats, size: int) -> Doubles:
    """The correlation of the two spectrograms, at each delay."""
    returned = _spectrogram(left, size)[::2].T
    played = sliding_window_view(_spectrogram(sent, size), len(_DECAY), axis=0)[:, :, ::2]
    spread = played.std(axis=(1, 2)) * returned.std() * returned.size
    products = np.einsum("dbt,bt->d", played, returned - returned.mean())
    return np.asarray(products / (spread + 1e-9), np.float64)


def _spectrogram(samples: Floats, size: int) -> Floats:
    windows = sliding_window_view(samples, size)[:: size // _STEPS_PER_FRAME]
    spectra = np.fft.rfft(windows * np.hanning(size).astype(np.float32))
    magnitudes: Floats = np.sqrt(np.abs(spectra[:, _TELEPHONE_BINS]))
    return magnitudes
