"""SVOX Pico: a small voice that needs no download."""

import unicodedata

from trunkline.audio.files import decode_pcm16
from trunkline.audio.signal import Signal

_RATE_HZ = 16000
_VOLUME = 0.5
"""Pico clips at its default."""


class Pico:
    def speak(self, text: str) -> Signal:
        from py_nanotts import NanoTTS

        # Pico obeys markup, some of which names files.
        composed = unicodedata.normalize("NFC", text)
        plain = "".join(c if c.isprintable() and c not in "<>" else " " for c in composed)
        return Signal(decode_pcm16(NanoTTS().speak(plain, voice="en-US", volume=_VOLUME)), _RATE_HZ)
