"""The services that the gateway calls, wherever they run."""

from typing import Protocol

from trunkline.runtime.rpc.proto import (
    acoustic_pb2,
    compound_pb2,
    dialog_pb2,
    features_pb2,
    lm_pb2,
    rerank_pb2,
)


class Features(Protocol):
    def extract(self, request: features_pb2.ExtractRequest) -> features_pb2.ExtractResponse: ...


class Acoustic(Protocol):
    def score(self, request: acoustic_pb2.ScoreRequest) -> acoustic_pb2.ScoreResponse: ...


class Lm(Protocol):
    def decode(self, request: lm_pb2.DecodeRequest) -> lm_pb2.DecodeResponse: ...

    def score_sentences(
        self, request: lm_pb2.ScoreSentencesRequest
    ) -> lm_pb2.ScoreSentencesResponse: ...


class Compound(Protocol):
    def join(self, request: compound_pb2.JoinRequest) -> compound_pb2.JoinResponse: ...


class Rerank(Protocol):
    def rerank(self, request: rerank_pb2.RerankRequest) -> rerank_pb2.RerankResponse: ...

    def interpret(self, request: rerank_pb2.InterpretRequest) -> rerank_pb2.InterpretResponse: ...


class Dialog(Protocol):
    def advance(self, request: dialog_pb2.AdvanceRequest) -> dialog_pb2.AdvanceResponse: ...

    def recall(self, request: dialog_pb2.RecallRequest) -> dialog_pb2.RecallResponse: ...


class Backends(Protocol):
    @property
    def features(self) -> Features: ...

    @property
    def acoustic(self) -> Acoustic: ...

    @property
    def lm(self) -> Lm: ...

    @property
    def rerank(self) -> Rerank: ...

    @property
    def compound(self) -> Compound: ...

    @property
    def dialog(self) -> Dialog: ...
