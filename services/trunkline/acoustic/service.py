"""The acoustic service."""

from trunkline.acoustic.model import AcousticModel, ModelSettings
from trunkline.errors import ModelError
from trunkline.rpc import matrix
from trunkline.rpc.proto.acoustic_pb2 import ScoreRequest, ScoreResponse
from trunkline.rpc.proto.common_pb2 import Calibration, ModelInfo


class AcousticService:
    def __init__(self, model: AcousticModel) -> None:
        self._model = model
        self._info = model_info(model.settings)

    def score(self, request: ScoreRequest) -> ScoreResponse:
        if not request.frames.columns:
            return ScoreResponse(model=self._info)
        if request.encoder_sha256 != self._model.settings.encoder_sha256:
            raise ModelError(
                "The acoustic model was trained on another encoder than the one in use. Name its "
                "encoder with --encoder, or train a model on this one."
            )
        frames = matrix.unpack(request.frames, self._model.head.input_size)
        return ScoreResponse(
            scores=matrix.pack(self._model.head.log_probs(frames)), model=self._info
        )


def model_info(settings: ModelSettings) -> ModelInfo:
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
        common_words="".join(f"{word} {p}\n" for word, p in settings.common_words.items()),
        language_weight=settings.language_weight,
        word_bonus=settings.word_bonus,
        filler_log_prob=settings.filler_log_prob,
        utterance_calibration=calibration.get("utterance"),
        word_calibration=calibration.get("word"),
    )
