import datetime
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Self, Unpack

import grpc
from google.protobuf.message import Message

from trunkline_client import _conversations, _streams, _text
from trunkline_client._connection import CHANNEL_OPTIONS, Connection, method
from trunkline_client._errors import from_rpc_error
from trunkline_client._grammar import Application
from trunkline_client._proto.recognizer_pb2 import GetCallRequest
from trunkline_client._requests import (
    Audio,
    AudioOptions,
    Grammars,
    Options,
    parse_request,
    recognize_request,
)
from trunkline_client._results import Result, read_result
from trunkline_client._streams import Call, Event, Input, StreamOptions
from trunkline_client._text import TextScore, Transcript
from trunkline_client._turns import Turn, read_answer, turn_request

_OPENING = threading.Lock()


class Client(Connection):
    """A connection to a gateway, made on first use. Threads may share one."""

    _opened: grpc.Channel | None = None

    def recognize(
        self, audio: Audio, grammars: Grammars, **options: Unpack[AudioOptions]
    ) -> Result:
        """Recognize a recording, given as its bytes or its path."""
        return read_result(
            self._call("Recognize", recognize_request(audio, grammars, options)).result
        )

    def parse(self, text: str, grammars: Grammars, **options: Unpack[Options]) -> Result:
        """Match text, as if it had been said or keyed."""
        return read_result(self._call("Parse", parse_request(text, grammars, options)).result)

    def rerank(
        self,
        hypotheses: Iterable[tuple[str, float]],
        grammars: Grammars,
        **options: Unpack[Options],
    ) -> Result:
        """Find the meaning of another recognizer's N-best list: texts with natural-log scores."""
        request = _text.rerank_request(hypotheses, grammars, options)
        return read_result(self._call("Rerank", request).result)

    def score_text(self, sentences: Iterable[str], model: _text.Arpa) -> list[TextScore]:
        """Score sentences with an ARPA model, given as its bytes or its path."""
        return _text.read_scores(self._call("ScoreText", _text.score_request(sentences, model)))

    def join_compounds(
        self, sentences: Iterable[_text.Particles], model: str | Application
    ) -> list[Transcript]:
        """Join particles into words, with a shipped model ("et", "fi") or an application's."""
        request = _text.join_request(sentences, model)
        return _text.read_transcripts(self._call("JoinCompounds", request))

    def stream(
        self, inputs: Iterable[Input], grammars: Grammars, **options: Unpack[StreamOptions]
    ) -> Generator[Event, None, None]:
        """Recognize a live call. `inputs` is read on another thread; its end is the audio's end."""
        first = _streams.first_request(grammars, options)
        yield from self._live(
            "StreamingRecognize", first, map(_streams.next_request, inputs), _streams.read_event
        )

    def take_turn(
        self,
        application: str,
        session_id: str | None = None,
        text: str | None = None,
        *,
        keys: str | None = None,
        request_id: str | None = None,
        today: datetime.date | str | None = None,
        time_zone: str | None = None,
    ) -> Turn:
        """Answer a session's latest prompt. With neither text nor keys, start a session."""
        request = turn_request(application, session_id, text, keys, request_id, today, time_zone)
        return read_answer(self._call("TakeTurn", request))

    def converse(
        self,
        inputs: Iterable[_conversations.Input],
        application: str,
        **options: Unpack[_conversations.ConverseOptions],
    ) -> Generator[_conversations.Event, None, None]:
        """Hold a conversation by voice. `inputs` is read on another thread."""
        first = _conversations.first_request(application, options)
        yield from self._live(
            "Converse", first, map(_conversations.next_request, inputs), _conversations.read_event
        )

    def get_call(self, call_id: str) -> Call:
        """What came of a recent call. Raises `NotFoundError` if the gateway does not have it."""
        return _streams.read_call(self._call("GetCall", GetCallRequest(call_id=call_id)).call)

    def close(self) -> None:
        if self._opened is not None:
            self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _channel(self) -> grpc.Channel:
        with _OPENING:
            if self._opened is None and self._credentials:
                self._opened = grpc.secure_channel(
                    self._address, self._credentials, CHANNEL_OPTIONS
                )
            elif self._opened is None:
                self._opened = grpc.insecure_channel(self._address, CHANNEL_OPTIONS)
            return self._opened

    def _call(self, name: str, request: Message) -> Any:
        try:
            return self._channel().unary_unary(*method(name))(
                request, self._timeout, self._metadata
            )
        except grpc.RpcError as error:
            raise from_rpc_error(error, self._address) from None

    def _live(
        self, name: str, first: Message, later: Iterator[Message], read: Callable[[Any], Any]
    ) -> Iterator[Any]:
        faults: list[Exception] = []

        def requests() -> Iterator[Message]:
            yield first
            # gRPC would log an error from here and report only that the call was cancelled.
            try:
                yield from later
            except Exception as error:
                faults.append(error)

        for response in self._exchange(name, requests()):
            if faults:
                break
            if event := read(response):
                yield event
        if faults:
            raise faults[0]

    def _exchange(self, name: str, requests: Iterator[Message]) -> Iterator[Message]:
        call = self._channel().stream_stream(*method(name))(requests, metadata=self._metadata)
        try:
            yield from call
        except grpc.RpcError as error:
            raise from_rpc_error(error, self._address) from None
        finally:
            call.cancel()
