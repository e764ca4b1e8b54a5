"""The settings that matter to PocketSphinx, and how a recording reaches it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pocketsphinx

from trunkline.audio.files import decode_file
from trunkline.language.lexicon.lexicon import pronounce

_RATE_HZ = 16000
_BEAMS = ("beam", "pbeam", "wbeam", "lpbeam", "lponlybeam", "fwdflatbeam", "fwdflatwbeam")


@dataclass(frozen=True)
class Settings:
    """Its model is wideband, so the first two fill the band that a telephone line empties."""

    dither: float = 0.0
    """White noise, as a share of the recording's RMS."""
    folding: float = 0.0
    """The gain of the spectrum's mirror image about 4 kHz."""
    padding_seconds: float = 0.0
    remove_noise: bool = True
    lw: float = 6.5
    wip: float = 0.65
    silprob: float = 0.005
    fillprob: float = 1e-8
    beam_power: float = 1.0
    """Every default beam is raised to this, so 2 is twice as wide."""
    bestpath: bool = False
    garbage: float = 0.0
    """Beside a grammar of weight 1, that of a phone loop and the rival words. 0 rejects nothing."""
    rival_words: int = 0
    """How many of the commonest English words count as garbage."""
    general_share: float = 0.0
    """Of its general English model, in a mix with an application's n-gram."""


class Decoder:
    """A subclass adds a search to `_decoder`."""

    def __init__(self, settings: Settings, words: Iterable[str]) -> None:
        defaults = pocketsphinx.Config()
        self._settings = settings
        self._decoder = pocketsphinx.Decoder(
            lm=None,
            dict=None,
            loglevel="FATAL",
            lw=settings.lw,
            fwdflatlw=settings.lw * defaults["fwdflatlw"] / defaults["lw"],
            bestpathlw=settings.lw * defaults["bestpathlw"] / defaults["lw"],
            wip=settings.wip,
            silprob=settings.silprob,
            fillprob=settings.fillprob,
            bestpath=settings.bestpath,
            **{beam: defaults[beam] ** settings.beam_power for beam in _BEAMS},
        )
        # The model's own feat.params overrides this one if it is given above.
        self._decoder.config["remove_noise"] = settings.remove_noise
        for word, entry in pronounce(sorted(words)).items():
            for number, phones in enumerate(entry.variants, 1):
                name = f"{word}({number})" if number > 1 else word
                self._decoder.add_word(name, " ".join(phones), update=False)

    def recognize(self, audio: bytes) -> str:
        # Otherwise its estimate of the noise carries over from another caller's recording.
        self._decoder.reinit_feat()
        self._decoder.start_utt()
        self._decoder.process_raw(_widened(audio, self._settings), full_utt=True)
        # It gives nothing at the end if no path reached the grammar's last state.
        partial = self._decoder.hyp()
        self._decoder.end_utt()
        best = self._decoder.hyp() or partial
        return best.hypstr if best else ""


def _widened(audio: bytes, settings: Settings) -> bytes:
    samples = decode_file(audio).at_rate(_RATE_HZ).samples
    mirrored = samples.copy()
    mirrored[1::2] *= -1
    noise_rms = max(settings.dither * samples.std(), 1 / 32767)
    samples = samples + settings.folding * mirrored
    samples = np.pad(samples, round(settings.padding_seconds * _RATE_HZ))
    samples += noise_rms * np.random.default_rng(0).standard_normal(len(samples), np.float32)
    return (samples / max(1, np.abs(samples).max()) * 32767).astype("<i2").tobytes()
