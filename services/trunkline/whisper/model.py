"""A Whisper model under CTranslate2, in int8."""

import math
import tempfile
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tokenizers import Tokenizer

from trunkline.audio.signal import Signal
from trunkline.runtime.errors import LanguageError, ModelError, shown
from trunkline.runtime.model_store.whisper import SOURCE_FILES, WhisperConversion
from trunkline.whisper.spectrogram import FRAME_SECONDS, spectrogram

_BEAM = 5
_TOKENS_PER_SECOND, _SPARE_TOKENS, _MAX_TOKENS = 14, 12, 448
"""Past that, it is repeating itself. Other scripts take twice the tokens that English does."""
_MAX_HINT_TOKENS = 100
_NO_SPEECH_ABOVE, _DOUBTFUL_BELOW_NATS = 0.6, -1.0
_UNSPACED = frozenset(("zh", "yue", "ja", "th", "lo", "my", "km", "bo"))


class TimedWord(NamedTuple):
    text: str
    start_seconds: float
    end_seconds: float
    probability: float


class Transcript(NamedTuple):
    text: str
    log_prob: float
    words: Sequence[TimedWord] = ()


class Whisper:
    def __init__(self, folder: Path, workers: int = 1) -> None:
        """`folder` is in CTranslate2's form, or in the form of the maker's own repositories."""
        WhisperConversion().check()
        try:
            self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
            self._model = _load(folder, workers)
        except Exception as error:  # Both libraries raise plain exceptions.
            raise ModelError(
                f"{folder}: cannot be loaded as Whisper: {error}. It needs model.bin and "
                f"tokenizer.json, or else {', '.join(SOURCE_FILES)}."
            ) from None

    def check_language(self, language: str) -> None:
        self._opening(language)

    def transcribe(
        self, signal: Signal, language: str, hints: Sequence[str] = (), with_words: bool = False
    ) -> Transcript:
        """Of up to 30 s. Whether there is speech is decided without the hints, which it echoes."""
        from ctranslate2 import StorageView

        opening = self._opening(language)
        features = spectrogram(signal, self._model.n_mels)[None]
        encoded = self._model.encode(StorageView.from_array(features))
        tokens, log_prob, no_speech = self._search(encoded, opening, signal.seconds)
        is_doubtful = log_prob < _DOUBTFUL_BELOW_NATS * (len(tokens) + 1)
        if not tokens or (no_speech > _NO_SPEECH_ABOVE and is_doubtful):
            return Transcript("", 0.0)
        if hints:
            prompt = self._tokenizer.encode(f" {', '.join(hints)}.", add_special_tokens=False).ids
            earlier = [self._number("startofprev"), *prompt[:_MAX_HINT_TOKENS]]
            tokens, log_prob, _ = self._search(encoded, earlier + opening, signal.seconds)
        text = " ".join(self._tokenizer.decode(tokens).split())
        if not (with_words and text):
            return Transcript(text, log_prob)
        frames = max(round(signal.seconds / FRAME_SECONDS), 2)
        [aligned] = self._model.align(encoded, opening, [tokens], frames)
        is_spaced = _code(language) not in _UNSPACED
        return Transcript(text, log_prob, list(self._words(tokens, aligned, is_spaced)))

    def _opening(self, language: str) -> list[int]:
        start, code = self._number("startoftranscript"), _code(language)
        if code == "en" and not self._model.is_multilingual:
            return [start]
        is_known = len(code) <= 3 and self._tokenizer.token_to_id(f"<|{code}|>") is not None
        if not (is_known and code.isalpha() and self._model.is_multilingual):
            raise LanguageError(
                f"This Whisper model does not have the language {shown(language)}. Give a tag "
                'such as "en" or "de".'
            )
        return [start, self._number(code), self._number("transcribe")]

    def _number(self, special: str) -> int:
        if (number := self._tokenizer.token_to_id(f"<|{special}|>")) is None:
            raise ModelError(f"This tokenizer lacks <|{special}|>. Use the model's own.")
        return number

    def _search(
        self, encoded: Any, prompt: list[int], seconds: float
    ) -> tuple[list[int], float, float]:
        """The tokens, their log probability, and the probability that there was no speech."""
        most = _SPARE_TOKENS + math.ceil(_TOKENS_PER_SECOND * seconds)
        [found] = self._model.generate(
            encoded,
            [[*prompt, self._number("notimestamps")]],
            beam_size=_BEAM,
            # It writes at most half of this.
            max_length=min(2 * (most + len(prompt)), _MAX_TOKENS),
            return_scores=True,
            return_no_speech_prob=True,
        )
        tokens = [token for token in found.sequences_ids[0] if token < self._number("endoftext")]
        return tokens, found.scores[0] * len(tokens), found.no_speech_prob

    def _words(self, tokens: list[int], aligned: Any, is_spaced: bool) -> Iterator[TimedWord]:
        """By its attention over the audio, whose steps are two frames long."""
        places, steps = np.array(aligned.alignments).T
        firsts = np.minimum(np.searchsorted(places, np.arange(len(tokens) + 1)), len(steps) - 1)
        seconds = (2 * FRAME_SECONDS * steps[firsts]).tolist()
        start = 0
        for end in range(1, len(tokens) + 1):
            text, following = (self._tokenizer.decode(t) for t in (tokens[start:end], tokens[end:]))
            is_whole = "\ufffd" not in text and not unicodedata.category(
                following[:1] or " "
            ).startswith(("P", "M"))
            if not following or following[0] == " " or (is_whole and not is_spaced):
                if text.strip():
                    probability = math.prod(aligned.text_token_probs[start:end])
                    yield TimedWord(text.strip(), seconds[start], seconds[end], probability)
                start = end


def _code(language: str) -> str:
    return language.replace("_", "-").partition("-")[0].lower()


def _load(folder: Path, workers: int) -> Any:
    import ctranslate2

    if not (folder / "model.bin").exists():
        with tempfile.TemporaryDirectory() as converted:
            WhisperConversion().convert(folder, Path(converted))
            return _load(Path(converted), workers)
    return ctranslate2.models.Whisper(
        str(folder), compute_type="int8", inter_threads=workers, intra_threads=1
    )
