"""Stands for a set of services, and passes each of their requests through one function."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from google.protobuf.message import Message

from trunkline.runtime.rpc.resending import Attachment


class Invocation(NamedTuple):
    service: str
    method: str
    request: Message
    attachments: tuple[Attachment[Any], ...]


Interceptor = Callable[[Invocation, Callable[[], Any]], Any]
"""Takes the invocation, and the way to carry it out. Returns the response."""


class Intercepted:
    def __init__(self, services: object, interceptor: Interceptor) -> None:
        self._services, self._interceptor = services, interceptor

    def __getattr__(self, service: str) -> Any:
        return _Methods(functools.partial(self._invoke, service))

    def _invoke(
        self, service: str, method: str, request: Message, *attachments: Attachment[Any]
    ) -> Any:
        send = getattr(getattr(self._services, service), method)
        invocation = Invocation(service, method, request, attachments)
        return self._interceptor(invocation, lambda: send(request, *attachments))


class _Methods:
    def __init__(self, invoke: Callable[..., Any]) -> None:
        self._invoke = invoke

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return functools.partial(self._invoke, method)
