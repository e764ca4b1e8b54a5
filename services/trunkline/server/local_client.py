"""A client whose calls go straight to a gateway in this process."""

import asyncio
import contextlib
import itertools
import queue
import threading
from collections.abc import Iterator
from typing import Any

from google.protobuf.message import Message

from trunkline.gateway.grpc.dialog import DialogService
from trunkline.gateway.grpc.recognizer import RecognizerService
from trunkline.runtime import errors
from trunkline.runtime.rpc import status
from trunkline.runtime.rpc.methods import attribute_name
from trunkline.server.platform import make_platform
from trunkline.server.services import Services
from trunkline_client import Client, InvalidRequestError, NotFoundError


class LocalClient(Client):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self.platform = make_platform(services)
        self._servicers = RecognizerService(self.platform), DialogService(self.platform)

    def _call(self, name: str, request: Message) -> Any:
        with _as_a_server_would_fail():
            answer = self._method(name)(request)
            return asyncio.run(answer) if asyncio.iscoroutine(answer) else answer

    def _method(self, name: str) -> Any:
        attribute = attribute_name(name)
        return next(getattr(it, attribute) for it in self._servicers if hasattr(it, attribute))

    def _exchange(self, name: str, requests: Iterator[Message]) -> Iterator[Message]:
        """Daemon threads, since `requests` may be waiting on a pipe when the call ends."""
        responses: queue.SimpleQueue[Message | Exception | None] = queue.SimpleQueue()

        async def converse() -> None:
            loop, waiting = (
                asyncio.get_running_loop(),
                asyncio.Queue[Message | None](),
            )

            def pump() -> None:
                with contextlib.suppress(RuntimeError):  # The loop closes when the call ends.
                    for request in itertools.chain(requests, [None]):
                        loop.call_soon_threadsafe(waiting.put_nowait, request)

            async def write(response: Message) -> None:
                responses.put(response)

            threading.Thread(target=pump, daemon=True).start()
            await self._method(name)(waiting.get, write)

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
    except errors.InputError as error:
        raise InvalidRequestError(str(error), status.kind_and_code(error)[0]) from None
    except errors.NotFoundError as error:
        raise NotFoundError(str(error)) from None
