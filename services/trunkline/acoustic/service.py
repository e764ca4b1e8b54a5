"""The acoustic service."""

from pathlib import Path

from trunkline.acoustic.head import Head
from trunkline.acoustic.model import (
    DEFAULT_MODEL,
    AcousticModel,
    ModelSettings,
    load_model,
    read_model,
)
from trunkline.language.lexicon.language import COMMON_WORDS_FILE, Language
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.files.model_files import json_bytes
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.bundles import BundleStore, reference
from trunkline.runtime.rpc.proto.acoustic_pb2 import ScoreRequest, ScoreResponse
from trunkline.runtime.rpc.proto.common_pb2 import Calibration, ModelInfo


class AcousticService:
    """Serves `model`, and beside it those that applications bring."""

    def __init__(self, model: AcousticModel | Path | None) -> None:
        loaded = model if isinstance(model, AcousticModel) else load_model(model or DEFAULT_MODEL)
        self._default = _Served(loaded)
        self._brought = BundleStore(lambda files: _Served(read_model(files)))

    def score(self, request: ScoreRequest) -> ScoreResponse:
        served = self._brought.get(request.model) if request.HasField("model") else self._default
        return served.score(request)


class _Served:
    def __init__(self, model: AcousticModel) -> None:
        self._model, self._phonetics = model, _phonetics(model)
        described = ModelInfo(phonetics=reference(self._phonetics))
        if not isinstance(model.scorer, Head):
            described.front_end = model.scorer.front_end
            described.state_bonuses.CopyFrom(matrix.pack(model.scorer.entry_bonuses()[:, None]))
        self._info = with_settings(described, model.settings)

    def score(self, request: ScoreRequest) -> ScoreResponse:
        response = ScoreResponse(model=self._info)
        if request.with_phonetics:
            response.model.phonetics.files.update(self._phonetics.files)
        if not request.frames.columns or request.front_end != self._info.front_end:
            return response
        if request.encoder_sha256 != self._model.settings.encoder_sha256:
            raise ModelError(
                "The acoustic model was trained on another encoder than the one in use. Name its "
                "encoder with --encoder, or train a model on this one."
            )
        frames = matrix.unpack(request.frames, self._model.scorer.input_size)
        response.scores.CopyFrom(matrix.pack(self._model.scorer.log_probs(frames)))
        return response


def with_settings(described: ModelInfo, settings: ModelSettings) -> ModelInfo:
    """The same model with these weights and this calibration."""
    calibration = {
        part: Calibration(
            hidden=matrix.pack(layers["hidden"]), output=matrix.pack(layers["output"])
        )
        for part, layers in settings.calibration.items()
    }
    return ModelInfo(
        language=settings.language,
        phones=settings.phones,
        phone_bonuses=settings.phone_bonuses,
        language_weight=settings.language_weight,
        word_bonus=settings.word_bonus,
        filler_log_prob=settings.filler_log_prob,
        utterance_calibration=calibration.get("utterance"),
        word_calibration=calibration.get("word"),
        phonetics=described.phonetics,
        front_end=described.front_end,
        state_bonuses=described.state_bonuses,
    )


def _phonetics(model: AcousticModel) -> Bundle:
    """Models that differ only in their weights have the same, and so share their search graphs."""
    settings, scorer = model.settings, model.scorer
    if isinstance(scorer, Head):
        files = Language(settings.language, settings.phones, uses_cmudict=True).files()
    else:
        files = scorer.language.files() | scorer.tying.files()
    common = json_bytes(1, {"words": settings.common_words}, indent=None)
    return Bundle("the acoustic model", files | {COMMON_WORDS_FILE: common})
