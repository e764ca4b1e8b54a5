"""A client whose calls go straight to a gateway in this process."""

import asyncio
import contextlib
import itertools
import queue
import threading
from collections.abc import Iterator
from typing import Any

from google.protobuf.message import Message

from trunkline.assembly import Services
from trunkline.errors import InputError
from trunkline.rpc import status
from trunkline.rpc.methods import attribute_name
from trunkline_client import Client, InvalidRequestError
from trunkline_client._proto.stream_pb2 import StreamingRecognizeRequest, StreamingRecognizeResponse


class LocalClient(Client):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._gateway = services.gateway

    def _call(self, name: str, request: Message) -> Any:
        with _as_a_server_would_fail():
            return getattr(self._gateway, attribute_name(name))(request)

    def _exchange(
        self, requests: Iterator[StreamingRecognizeRequest]
    ) -> Iterator[StreamingRecognizeResponse]:
        """Daemon threads, since `requests` may be waiting on a pipe when the call ends."""
        responses: queue.SimpleQueue[StreamingRecognizeResponse | Exception | None] = (
            queue.SimpleQueue()
        )

        async def converse() -> None:
            loop, waiting = (
                asyncio.get_running_loop(),
                asyncio.Queue[StreamingRecognizeRequest | None](),
            )

            def pump() -> None:
                with contextlib.suppress(RuntimeError):  # The loop closes when the call ends.
                    for request in itertools.chain(requests, [None]):
                        loop.call_soon_threadsafe(waiting.put_nowait, request)

            async def write(response: StreamingRecognizeResponse) -> None:
                responses.put(response)

            threading.Thread(target=pump, daemon=True).start()
            await self._gateway.streaming_recognize(waiting.get, write)

        def run() -> None:
            try:
                asyncio.run(converse())
            except Exception as error:
                responses.put(error)
            responses.put(None)

        threading.Thread(target=run, daemon=True).start()
        with _as_a_server_would_fail():
            while (response := responses.get()) is not None:
                if isinstance(response, Exception):
                    raise response
                yield response


@contextlib.contextmanager
def _as_a_server_would_fail() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InvalidRequestError(str(error), status.kind_and_code(error)[0]) from None
