"""The whisper service."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from trunkline.audio.signal import Signal
from trunkline.runtime import model_store
from trunkline.runtime.cache import Cache
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import AudioError, ModelError, shown
from trunkline.runtime.model_store.table import WHISPERS
from trunkline.runtime.model_store.whisper import WhisperConversion
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.whisper_pb2 import DictateRequest, DictateResponse
from trunkline.whisper.spectrogram import MAX_SECONDS

if TYPE_CHECKING:
    from trunkline.whisper.model import Whisper


class WhisperService:
    """It serves the `transcribers` that it is given, and any other that is in the store."""

    def __init__(self, transcribers: Mapping[str, Path | None]) -> None:
        self._given = transcribers
        self._names: Sequence[str] = list(dict.fromkeys([*WHISPERS, *transcribers]))
        self._models: Cache[Whisper] = Cache(len(self._names), lambda _: 1)

    def warm_up(self) -> None:
        """Only here is a model downloaded."""
        for name, folder in self._given.items():
            self._model(name, folder or model_store.pull(name))

    def dictate(self, request: DictateRequest) -> DictateResponse:
        if request.model not in self._names:
            raise ModelError(
                f"There is no transcriber {shown(request.model)}. Choose from: moonshine, "
                f"{', '.join(self._names)}. A server is given a folder by `serve --transcriber`."
            )
        model = self._model(request.model, self._given.get(request.model))
        model.check_language(request.language)
        if not request.samples.values:
            return DictateResponse()
        signal = Signal(matrix.unpack(request.samples, 1)[:, 0], request.sample_rate_hz)
        if not 4000 <= signal.rate_hz <= 16000 or signal.seconds > MAX_SECONDS:
            raise AudioError(f"Whisper takes at most {MAX_SECONDS} s, at 4000 to 16000 Hz.")
        heard = model.transcribe(signal, request.language, request.hints, request.with_words)
        response = DictateResponse(text=heard.text, log_prob=heard.log_prob)
        for word in heard.words:
            timed = response.words.add(text=word.text, confidence=round(word.probability, 6))
            timed.start.FromMilliseconds(round(word.start_seconds * 1000))
            timed.end.FromMilliseconds(round(word.end_seconds * 1000))
        return response

    def _model(self, name: str, folder: Path | None) -> "Whisper":
        def load() -> "Whisper":
            from trunkline.whisper.model import Whisper

            WhisperConversion().check()
            return Whisper(folder or model_store.folder(name), usable_cpus())

        return self._models.get(name, load)
