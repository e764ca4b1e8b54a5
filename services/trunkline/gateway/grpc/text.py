"""The calls of the public `RecognizerService` that take text, and no audio."""

import math

from trunkline.recognition.pipeline import Pipeline
from trunkline.recognition.texts import MAX_HYPOTHESES, check_lengths
from trunkline.runtime.errors import InputError, shown
from trunkline.runtime.files.bundle import MAX_BYTES, Bundle
from trunkline.runtime.rpc.bundles import files_of, reference
from trunkline.runtime.rpc.proto.lm_pb2 import ScoreSentencesRequest
from trunkline_client._proto import text_pb2 as pb
from trunkline_client._proto.recognizer_pb2 import ParseRequest, ParseResponse

MAX_SENTENCES = 10_000


class TextCalls:
    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline

    def parse(self, request: ParseRequest) -> ParseResponse:
        check_lengths([request.text])
        config = self.pipeline.configure(request.config)
        return ParseResponse(result=self.pipeline.interpret(config, request.text).result)

    def rerank(self, request: pb.RerankRequest) -> pb.RerankResponse:
        given = request.hypotheses
        if not 1 <= len(given) <= MAX_HYPOTHESES:
            raise InputError(f"There are {len(given)} hypotheses. Give 1 to {MAX_HYPOTHESES}.")
        check_lengths([hypothesis.text for hypothesis in given])
        for number, hypothesis in enumerate(given, 1):
            if not math.isfinite(hypothesis.score):
                raise InputError(f"The score of hypothesis {number} is {hypothesis.score}.")
        config = self.pipeline.configure(request.config)
        return pb.RerankResponse(result=self.pipeline.rerank_texts(given, config))

    def score_text(self, request: pb.ScoreTextRequest) -> pb.ScoreTextResponse:
        if len(request.sentences) > MAX_SENTENCES:
            raise InputError(f"There are more sentences than the limit of {MAX_SENTENCES:,}.")
        check_lengths(request.sentences)
        name = shown(request.name, 200)[1:-1] or "the model"
        if len(request.arpa) > MAX_BYTES:
            raise InputError(f"{name}: is larger than the limit of {MAX_BYTES // 2**20} MiB.")
        model = Bundle("", {name: request.arpa})
        asked = ScoreSentencesRequest(model=reference(model), sentences=request.sentences)
        answer = self.pipeline.services.lm.score_sentences(asked, files_of(model, "model"))
        return pb.ScoreTextResponse(scores=answer.scores)

    def join_compounds(self, request: pb.JoinCompoundsRequest) -> pb.JoinCompoundsResponse:
        return self.pipeline.compounds.join(request)
