"""Takes the echo out of each frame, in two stages.

There is no filter to converge, so the first syllable of the first prompt is covered, and so is a
delay that changes in mid-call.

1. The canceller subtracts what a short linear filter of the prompt explains in the last quarter
   second. That removes a line's echo, also in double talk.
2. If the suppressor finds that the residual still has the prompt's spectrogram, as it does after a
   lossy codec or a room, it is turned down to the noise floor.

Both are costly, and most lines have no echo. So once a line has stayed silent under a prompt, they
are done only while a prompt plays and the line is not silent.
"""

import numpy as np

from trunkline.calls.echo.canceller import EchoPath, LinearCanceller, power
from trunkline.calls.echo.far_end import DELAYS, FarEnd, reverberant, step_powers
from trunkline.calls.echo.line_estimate import LineEstimate
from trunkline.calls.echo.suppressor import ResidualSuppressor
from trunkline.runtime.arrays import Doubles, Floats

_LOWEST_FLOOR_DB = -72.0
"""Over digital silence, a codec's last bit would otherwise count as a sound."""
_AUDIBLE = 2.5
"""4 dB above the noise floor, which steady noise seldom reaches in a frame."""


class EchoFilter:
    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self._far_end, self._line = FarEnd(rate_hz), LineEstimate()
        self._size = self._far_end.frame_size
        self._canceller = LinearCanceller(self._size)
        self._suppressor = ResidualSuppressor(self._size, self._line)

    @property
    def has_found_echo(self) -> bool:
        """Until then, what `clean` takes away may be a caller who sounds like the prompt."""
        return self._line.has_echo

    def begin_prompt(self) -> None:
        """Each prompt starts with its own lag, so its delay is new. The echo's strength is not."""
        self._line.forget_delay()
        self._canceller.kept_path = None
        self._suppressor.forget()

    def expect_more(self) -> None:
        """The line may have begun to echo, as when a loudspeaker is turned on."""
        self._line.forget_level()

    def expect(self, samples: Floats, in_seconds: float) -> None:
        """This will be played that long from now, in place of whatever would have been."""
        self._far_end.schedule(samples, in_seconds)

    def stop(self) -> None:
        """The prompt is cut short, though the caller's device takes a moment to fall silent."""
        self._suppressor.forget()
        self._far_end.stop(at_once=self._line.is_echo_free)

    def skip(self, seconds: float) -> None:
        self._far_end.skip(seconds)

    def clean(self, frame: Floats, floor_db: float) -> tuple[Floats, bool]:
        """The frame without the echo, and whether it was nothing else."""
        line, size = self._line, self._size
        if not self._far_end.next_frame(only_while_playing=line.is_echo_free):
            self._suppressor.forget()
            line.note_no_prompt()
            return frame, False
        centred = frame - np.add.reduce(frame) / size
        self._canceller.add(centred)
        self._suppressor.add(centred)
        floor = 10 ** (max(floor_db, _LOWEST_FLOOR_DB) / 10)
        near_power = float(centred @ centred) / size
        is_audible = near_power > _AUDIBLE * floor
        if line.is_echo_free and not is_audible:
            return frame, False
        played = self._far_end.played()
        powers = step_powers(played, size)
        line.note_frame(max(near_power, _AUDIBLE * floor), powers[-DELAYS:], is_audible)
        if not is_audible:
            return frame, line.has_echo
        return self._remove(frame, near_power, played, reverberant(powers), floor)

    def _remove(
        self, frame: Floats, near_power: float, played: Floats, far_powers: Doubles, floor: float
    ) -> tuple[Floats, bool]:
        residual, path = self._canceller.cancel(frame, played)
        self._suppressor.replace_latest(residual)
        left = power(residual)
        if path:
            self._learn(path, power(frame), left, far_powers)
        else:
            is_possible = self._line.possible_delays(near_power, far_powers)
            if not is_possible.any():
                return frame, False
            is_audible = left > _AUDIBLE * floor
            if is_audible and not self._suppressor.is_echo(played, far_powers, is_possible, left):
                return residual, False
        return residual * np.float32(np.sqrt(floor / max(left, floor))), True

    def _learn(self, path: EchoPath, before: float, after: float, far_powers: Doubles) -> None:
        """From a frame that the path cancelled, and its power before and after that."""
        line, delay = self._line, path.delay(self._size)
        if line.note_cancelled(delay, before / far_powers[delay]):
            self._canceller.kept_path = path
            line.note_residual(after / float(far_powers[line.near_delay].max()))
