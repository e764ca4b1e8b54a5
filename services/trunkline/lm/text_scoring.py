"""The `lm` service's text scoring call."""

from trunkline.language.ngram.arpa import read_arpa
from trunkline.language.ngram.model import NgramModel
from trunkline.runtime.errors import ModelError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.bundles import BundleStore
from trunkline.runtime.rpc.proto.lm_pb2 import ScoreSentencesRequest, ScoreSentencesResponse
from trunkline_client._proto.text_pb2 import TextScore


class TextScorer:
    def __init__(self) -> None:
        self._models = BundleStore(_load)

    def score_sentences(self, request: ScoreSentencesRequest) -> ScoreSentencesResponse:
        scores = self._models.get(request.model).score_sentences(map(str.split, request.sentences))
        return ScoreSentencesResponse(
            scores=[TextScore(log10=log10, oov_count=oov_count) for log10, oov_count in scores]
        )


def _load(bundle: Bundle) -> NgramModel:
    if len(bundle.files) != 1:
        raise ModelError(f"There are {len(bundle.files)} files. Give one ARPA model.")
    [(name, data)] = bundle.files.items()
    return read_arpa(data, name)
