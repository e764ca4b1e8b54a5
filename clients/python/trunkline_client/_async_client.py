import asyncio
import contextlib
import datetime
from collections.abc import AsyncGenerator, AsyncIterable, Callable, Iterable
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


class AsyncClient(Connection):
    """`Client` for asyncio. It connects on first use, in the loop that is running then."""

    _opened: grpc.aio.Channel | None = None

    async def recognize(
        self, audio: Audio, grammars: Grammars, **options: Unpack[AudioOptions]
    ) -> Result:
        """Recognize a recording, given as its bytes or its path."""
        request = await asyncio.to_thread(recognize_request, audio, grammars, options)
        return read_result((await self._call("Recognize", request)).result)

    async def parse(self, text: str, grammars: Grammars, **options: Unpack[Options]) -> Result:
        """Match text, as if it had been said or keyed."""
        request = await asyncio.to_thread(parse_request, text, grammars, options)
        return read_result((await self._call("Parse", request)).result)

    async def rerank(
        self,
        hypotheses: Iterable[tuple[str, float]],
        grammars: Grammars,
        **options: Unpack[Options],
    ) -> Result:
        """Find the meaning of another recognizer's N-best list: texts with natural-log scores."""
        request = await asyncio.to_thread(_text.rerank_request, hypotheses, grammars, options)
        return read_result((await self._call("Rerank", request)).result)

    async def score_text(self, sentences: Iterable[str], model: _text.Arpa) -> list[TextScore]:
        """Score sentences with an ARPA model, given as its bytes or its path."""
        request = await asyncio.to_thread(_text.score_request, sentences, model)
        return _text.read_scores(await self._call("ScoreText", request))

    async def join_compounds(
        self, sentences: Iterable[_text.Particles], model: str | Application
    ) -> list[Transcript]:
        """Join particles into words, with a shipped model ("et", "fi") or an application's."""
        request = _text.join_request(sentences, model)
        return _text.read_transcripts(await self._call("JoinCompounds", request))

    async def stream(
        self,
        inputs: AsyncIterable[Input] | Iterable[Input],
        grammars: Grammars,
        **options: Unpack[StreamOptions],
    ) -> AsyncGenerator[Event, None]:
        """Recognize a live call. The end of `inputs` is the audio's end."""
        first = await asyncio.to_thread(_streams.first_request, grammars, options)
        responses = self._exchange("StreamingRecognize", first, inputs, _streams.next_request)
        async with contextlib.aclosing(responses):
            async for response in responses:
                if event := _streams.read_event(response):
                    yield event

    async def take_turn(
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
        return read_answer(await self._call("TakeTurn", request))

    async def converse(
        self,
        inputs: AsyncIterable[_conversations.Input] | Iterable[_conversations.Input],
        application: str,
        **options: Unpack[_conversations.ConverseOptions],
    ) -> AsyncGenerator[_conversations.Event, None]:
        """Hold a conversation by voice."""
        first = _conversations.first_request(application, options)
        responses = self._exchange("Converse", first, inputs, _conversations.next_request)
        async with contextlib.aclosing(responses):
            async for response in responses:
                if event := _conversations.read_event(response):
                    yield event

    async def get_call(self, call_id: str) -> Call:
        """What came of a recent call. Raises `NotFoundError` if the gateway does not have it."""
        return _streams.read_call(
            (await self._call("GetCall", GetCallRequest(call_id=call_id))).call
        )

    async def close(self) -> None:
        if self._opened is not None:
            await self._opened.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _channel(self) -> grpc.aio.Channel:
        if self._opened is None and self._credentials:
            self._opened = grpc.aio.secure_channel(
                self._address, self._credentials, CHANNEL_OPTIONS
            )
        elif self._opened is None:
            self._opened = grpc.aio.insecure_channel(self._address, CHANNEL_OPTIONS)
        return self._opened

    async def _call(self, name: str, request: Message) -> Any:
        try:
            call = self._channel().unary_unary(*method(name))
            return await call(request, timeout=self._timeout, metadata=self._metadata)
        except grpc.RpcError as error:
            raise from_rpc_error(error, self._address) from None

    async def _exchange(
        self,
        name: str,
        first: Message,
        inputs: AsyncIterable[Any] | Iterable[Any],
        as_request: Callable[[Any], Message],
    ) -> AsyncGenerator[Any, None]:
        call = self._channel().stream_stream(*method(name))(metadata=self._metadata)
        sending = asyncio.create_task(_send(call, first, inputs, as_request))
        try:
            while isinstance(response := await call.read(), Message):
                yield response
        except grpc.RpcError as error:
            raise from_rpc_error(error, self._address) from None
        except asyncio.CancelledError:
            if sending.done() and not sending.cancelled() and (fault := sending.exception()):
                raise fault from None
            raise
        finally:
            sending.cancel()
            call.cancel()


async def _send(
    call: "grpc.aio.StreamStreamCall[Any, Any]",
    first: Message,
    inputs: AsyncIterable[Any] | Iterable[Any],
    as_request: Callable[[Any], Message],
) -> None:
    try:
        await call.write(first)
        if isinstance(inputs, AsyncIterable):
            async for item in inputs:
                await call.write(as_request(item))
        else:
            for item in inputs:
                await call.write(as_request(item))
        await call.done_writing()
    except (grpc.RpcError, asyncio.InvalidStateError):
        pass  # The server has ended the call, and the reader learns why.
    except Exception:
        call.cancel()
        raise
