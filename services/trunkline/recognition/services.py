"""The services behind the gateway, as their callers see them, wherever they run."""

from typing import Protocol, TypeVar

from google.protobuf.message import Message

from trunkline.runtime.rpc.proto import (
    acoustic_pb2,
    compound_pb2,
    dialog_pb2,
    features_pb2,
    lm_pb2,
    rerank_pb2,
    whisper_pb2,
)
from trunkline.runtime.rpc.resending import Attachment

Request = TypeVar("Request", bound=Message)
Response = TypeVar("Response", covariant=True)


class Method(Protocol[Request, Response]):
    def __call__(self, request: Request, *attachments: Attachment[Request]) -> Response: ...


class Features(Protocol):
    extract: Method[features_pb2.ExtractRequest, features_pb2.ExtractResponse]
    transcribe: Method[features_pb2.TranscribeRequest, features_pb2.TranscribeResponse]


class Acoustic(Protocol):
    score: Method[acoustic_pb2.ScoreRequest, acoustic_pb2.ScoreResponse]


class Lm(Protocol):
    decode: Method[lm_pb2.DecodeRequest, lm_pb2.DecodeResponse]
    align: Method[lm_pb2.AlignRequest, lm_pb2.AlignResponse]
    search_words: Method[lm_pb2.SearchWordsRequest, lm_pb2.SearchWordsResponse]
    align_written: Method[lm_pb2.AlignWrittenRequest, lm_pb2.AlignWrittenResponse]
    score_sentences: Method[lm_pb2.ScoreSentencesRequest, lm_pb2.ScoreSentencesResponse]


class Rerank(Protocol):
    rerank: Method[rerank_pb2.RerankRequest, rerank_pb2.RerankResponse]
    interpret: Method[rerank_pb2.InterpretRequest, rerank_pb2.InterpretResponse]
    choose_text: Method[rerank_pb2.ChooseTextRequest, rerank_pb2.ChooseTextResponse]


class Compound(Protocol):
    join: Method[compound_pb2.JoinRequest, compound_pb2.JoinResponse]


class Dialog(Protocol):
    advance: Method[dialog_pb2.AdvanceRequest, dialog_pb2.AdvanceResponse]
    recall: Method[dialog_pb2.RecallRequest, dialog_pb2.RecallResponse]


class Whisper(Protocol):
    dictate: Method[whisper_pb2.DictateRequest, whisper_pb2.DictateResponse]


class InnerServices(Protocol):
    features: Features
    acoustic: Acoustic
    lm: Lm
    rerank: Rerank
    compound: Compound
    dialog: Dialog
    whisper: Whisper
