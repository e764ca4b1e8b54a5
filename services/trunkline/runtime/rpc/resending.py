"""A request names grammars and models by hash. A replica that lacks one is sent its files."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from google.protobuf.message import Message

from trunkline.runtime.errors import UnknownHashError

Request = TypeVar("Request", bound=Message)
Attachment = Callable[[Request], object]
"""Adds some files to a request."""


def resending(
    send: Callable[[Request], Any], request: Request, attachments: Sequence[Attachment[Request]]
) -> Any:
    """`send` reaches one replica. Each refusal adds an attachment, so list the smallest first."""
    for number, attach in enumerate(attachments):
        try:
            response = send(request)
            # On the wire, `lm` says this one thing in its answer and not by an error.
            if not getattr(response, "lacks_phonetics", False):
                return response
        except UnknownHashError:
            pass
        if number == 0:
            bare, request = request, type(request)()
            request.CopyFrom(bare)
        attach(request)
    return send(request)
