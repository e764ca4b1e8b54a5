"""Synthetic voices. They run at training and demo time only, and none of them ships.

flite's `rms` and `slt` are never trained on, so they can stand in for new callers.
"""

import io
import random
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from trunkline.audio.signal import Signal
from trunkline.language.lexicon.dictionary import PHONES, cmu_dictionary

_ESPEAK_ACCENTS = ("en-us", "en-us", "en-us-nyc", "en-gb", "en-gb-scotland", "en-029")
_ESPEAK_TIMBRES = ("m1", "m2", "m3", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "Annie")
# English phones, in the order of PHONES, as a reader of each language would write them. Its
# voice then speaks English with that language's sounds and rhythm.
_RESPELLINGS = {
    "es-ES": "a a a o au ai b ch d d e er ei f gu j i i y k "
    "l m n ng ou oi p r s sh t z u u v u i s y",
    "it-IT": "a e a o au ai b ci d d e er ei f gh h i i gi k "
    "l m n ng ou oi p r s sci t t u u v u i s gi",
    "de-DE": "a ä e oh au ei b tsch d d e ör eh f g h i ie dsch k "
    "l m n ng oh eu p r ss sch t ss u uh w w j s sch",
}  # fmt: skip


def _read(wav: bytes) -> Signal:
    return Signal(*soundfile.read(io.BytesIO(wav), dtype="float32"))


def flite(text: str, voice: str, stretch: float = 1.0, pitch_hz: float | None = None) -> Signal:
    settings = ["--setf", f"duration_stretch={stretch:.2f}"]
    if pitch_hz:
        settings += ["--setf", f"int_f0_target_mean={pitch_hz:.0f}"]
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(
            ["flite", "-voice", voice, *settings, "-t", text, "-o", file.name], check=True
        )
        return _read(file.read())


def espeak(text: str, rng: random.Random) -> Signal:
    voice = f"{rng.choice(_ESPEAK_ACCENTS)}+{rng.choice(_ESPEAK_TIMBRES)}"
    settings = ["-v", voice, "-s", str(rng.randint(120, 190)), "-p", str(rng.randint(30, 70))]
    command = ["espeak-ng", *settings, "-a", "70", "--stdout", text]
    return _read(subprocess.run(command, check=True, capture_output=True).stdout).at_rate(16000)


def pico(text: str, voice: str = "en-US", speed: float = 1.0, pitch: float = 1.0) -> Signal:
    from py_nanotts import NanoTTS

    pcm = NanoTTS().speak(text, voice=voice, speed=speed, pitch=pitch, volume=0.5)
    return Signal(np.frombuffer(pcm, np.int16).astype(np.float32) / 32768, 16000)


def festival(texts: Sequence[str], rng: random.Random) -> list[Signal]:
    """Many texts in one run, since Festival is slow to start."""
    with tempfile.TemporaryDirectory() as folder:
        script = ["(voice_ked_diphone)"]
        for number, text in enumerate(texts):
            script.append(f"(Parameter.set 'Duration_Stretch {rng.uniform(0.9, 1.4):.2f})")
            script.append(f'(utt.save.wave (SynthText0 "{text}") "{folder}/{number}.wav" \'riff)')
        define = "(define (SynthText0 t) (utt.synth (eval (list 'Utterance 'Text t))))"
        subprocess.run(
            ["festival", "--pipe"], input="\n".join([define, *script]).encode(), check=True
        )
        return [_read(Path(folder, f"{number}.wav").read_bytes()) for number in range(len(texts))]


def respell(word: str, language: str) -> str:
    letters = dict(zip(PHONES, _RESPELLINGS[language].split(), strict=True))
    return "".join(letters[phone] for phone in cmu_dictionary().lookup(word)[0])
