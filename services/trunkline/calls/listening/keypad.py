"""Keys between recognitions, and keys that arrive twice."""

from collections import deque

from trunkline.language.keys import KEYS
from trunkline.runtime.errors import InputError

MAX_KEYS = 256
_ECHO_SECONDS = 0.6


def checked_keys(keys: str) -> str:
    if not set(keys.upper()) <= set(KEYS):
        raise InputError("Keys must be 0-9, *, # or A-D.")
    return keys.upper()


class Keypad:
    def __init__(self) -> None:
        self._ahead: deque[tuple[float, str]] = deque(maxlen=MAX_KEYS)
        self._unpaired: deque[tuple[float, str, bool]] = deque(maxlen=8)

    def is_echo(self, key: str, is_tone: bool, now: float) -> bool:
        """Some gateways report a key as an event and also leave its tone in the audio."""
        for earlier in self._unpaired:
            if now - earlier[0] <= _ECHO_SECONDS and earlier[1:] == (key, not is_tone):
                self._unpaired.remove(earlier)
                return True
        self._unpaired.append((now, key, is_tone))
        return False

    def still_held(self, key: str, now: float) -> None:
        """An event comes when the key is let go, however long it was down."""
        if self._unpaired and self._unpaired[-1][1:] == (key, True):
            self._unpaired[-1] = now, key, True

    def keep(self, key: str, now: float) -> None:
        self._ahead.append((now, key))

    def next_typed_ahead(self, now: float, max_age: float) -> str:
        while self._ahead:
            pressed, key = self._ahead.popleft()
            if now - pressed < max_age:
                return key
        return ""

    def clear(self) -> bool:
        had_keys = bool(self._ahead)
        self._ahead.clear()
        return had_keys
