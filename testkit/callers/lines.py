"""How a simulated caller reaches an application: by voice over AudioSocket, or by typing."""

import contextlib
import functools
import hashlib
import random
import socket
import struct
import threading
import time
import urllib.parse
import urllib.request
import uuid
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from testkit import voices
from testkit.callers.travel import TODAY
from testkit.data import DATA
from testkit.processes import Server
from trunkline.audio.files import encode_pcm16, read_audio_file
from trunkline.audio.line import LINE_RATE_HZ, telephone_line
from trunkline.audio.signal import Signal, speech_level
from trunkline.corpus.manifest import read_manifest
from trunkline_client import Client, NotFoundError, Turn

CACHE = Path(__file__).parents[2] / "build/caller-speech"
SPEECH_TO_NOISE_DB = (15, 30)
_SPEECH_LEVEL = 0.07
_HANG_UP, _UUID, _KEY, _AUDIO = 0x00, 0x01, 0x03, 0x10
_PACKET_BYTES = 320
_PAUSE_BEFORE_SECONDS, _PAUSE_AFTER_SECONDS = 0.4, 1.3
_POLL_SECONDS, _PATIENCE_SECONDS = 0.2, 120
_MOST_SECONDS_AFTER = 4
"""Of noise after speech. A server that is short of CPU would only have more to catch up on."""


class Keyboard:
    def __init__(self, client: Client, application: str) -> None:
        self._client, self._application = client, application
        self.turn = client.take_turn(application, today=TODAY)
        self.heard = ""

    def say(self, words: str) -> None:
        said = {"keys" if words[0].isdigit() else "text": words}
        self.turn = self._client.take_turn(self._application, self.turn.session_id, **said)

    def close(self) -> None:
        pass


class Telephone:
    """It reads each prompt's text from `GetCall` and answers at once, over the prompt's sound.

    It hears a read-back out before it agrees, since a yes counts only then.
    """

    def __init__(
        self, server: Server, client: Client, application: str, voice: str, rng: random.Random
    ) -> None:
        self._client, self._id = client, uuid.uuid4()
        self._voice, self._stretch = voice, rng.choice((0.9, 1.0, 1.1, 1.2))
        noise = read_audio_file(rng.choice(_noises())).at_rate(LINE_RATE_HZ).samples
        level = _SPEECH_LEVEL * 10 ** (-rng.uniform(*SPEECH_TO_NOISE_DB) / 20)
        self._noise = noise * level / max(speech_level(noise, LINE_RATE_HZ), 1e-5)
        query = urllib.parse.urlencode({"app": application, "today": TODAY}).encode()
        urllib.request.urlopen(
            f"http://{server.address_of('http')}/calls/{self._id}", query
        ).close()
        host, _, port = server.address_of("audiosocket").rpartition(":")
        self._socket = socket.create_connection((host, int(port)))
        threading.Thread(target=self._discard_prompts, daemon=True).start()
        self._send(_UUID, [self._id.bytes])
        self.heard, self._sent_seconds = "", 0.0
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not self._turns() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        self.turn = self._turns()[-1]

    def say(self, words: str) -> None:
        if self.turn.state == "confirm" and "right?" not in self.turn.prompt:
            self._hear_out()
        if words[0].isdigit():
            self._sound(np.zeros(LINE_RATE_HZ, np.float32))
            self._send(_KEY, [key.encode() for key in words])
            speech = np.zeros(0, np.float32)
        else:
            speech = _speech(words, self._voice, self._stretch)
        pauses = [round(s * LINE_RATE_HZ) for s in (_PAUSE_BEFORE_SECONDS, _PAUSE_AFTER_SECONDS)]
        end = self._sent_seconds + len(speech) / LINE_RATE_HZ - _POLL_SECONDS
        self._sound(np.pad(speech, pauses))
        self._wait_for_turn(end)

    def close(self) -> None:
        self._send(_HANG_UP, [b""])
        self._socket.close()

    def _hear_out(self) -> None:
        """Prompts come in real time, so the line's clock keeps to that until this one ends."""
        self._last_sound = time.monotonic()
        while time.monotonic() < self._last_sound + 3 * _POLL_SECONDS:
            self._sound(np.zeros(round(_POLL_SECONDS * LINE_RATE_HZ), np.float32))
            time.sleep(_POLL_SECONDS)

    def _turns(self) -> Sequence[Turn]:
        try:
            return self._client.get_call(str(self._id)).turns
        except NotFoundError:
            return ()

    def _wait_for_turn(self, speech_end: float) -> None:
        """A turn that noise brought on before the speech ended is not yet the answer to it.

        The noise goes on meanwhile. Speech that is passed over ends in the no-input prompt.
        """
        answered, deadline = self.turn.number, time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            call = self._client.get_call(str(self._id))
            self.turn = call.turns[-1]
            is_answered = len(call.turns) > len(call.results) > 0
            if self.turn.done or (is_answered and call.results[-1].offset >= speech_end):
                results = [each.result for each in call.results[answered:]]
                self.heard = " ".join(f"({one.text}: {one.confidence:.2f})" for one in results)
                return
            if self._sent_seconds < speech_end + _MOST_SECONDS_AFTER:
                self._sound(np.zeros(round(_POLL_SECONDS * LINE_RATE_HZ), np.float32))
        self.heard = "(no answer)"

    def _sound(self, speech: np.ndarray) -> None:
        self._sent_seconds += len(speech) / LINE_RATE_HZ
        mixed = speech + np.resize(self._noise, len(speech))
        self._noise = np.roll(self._noise, -len(speech))
        pcm = encode_pcm16(telephone_line(Signal(mixed.astype(np.float32), LINE_RATE_HZ)).samples)
        self._send(_AUDIO, [pcm[i : i + _PACKET_BYTES] for i in range(0, len(pcm), _PACKET_BYTES)])

    def _send(self, kind: int, payloads: list[bytes]) -> None:
        """The application may have hung up, which its last turn then says."""
        with contextlib.suppress(OSError):
            self._socket.sendall(b"".join(struct.pack(">BH", kind, len(p)) + p for p in payloads))

    def _discard_prompts(self) -> None:
        with contextlib.suppress(OSError):
            while self._socket.recv(2**16):
                self._last_sound = time.monotonic()


@functools.cache
def _noises() -> list[Path]:
    return [entry.path for entry in read_manifest(DATA / "speech/train/noise/manifest.tsv")]


def _speech(words: str, voice: str, stretch: float) -> np.ndarray:
    path = CACHE / f"{hashlib.sha256(f'{voice} {stretch} {words}'.encode()).hexdigest()[:20]}.flac"
    if not path.exists():
        samples = voices.flite(words, voice, stretch).at_rate(LINE_RATE_HZ).samples
        CACHE.mkdir(parents=True, exist_ok=True)
        draft = CACHE / f"{uuid.uuid4()}.flac"
        level = speech_level(samples, LINE_RATE_HZ)
        soundfile.write(draft, samples * _SPEECH_LEVEL / level, LINE_RATE_HZ)
        draft.replace(path)
    return soundfile.read(path, dtype="float32")[0]
