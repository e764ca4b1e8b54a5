"""What the two clients share: where to connect, and as whom."""

import os
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import message_factory

from trunkline_client._errors import InvalidRequestError
from trunkline_client._files import read_file
from trunkline_client._proto import dialog_pb2, recognizer_pb2

DEFAULT_ADDRESS = "127.0.0.1:50051"
CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.max_reconnect_backoff_ms", 2000),
)
_METHODS = {
    described.name: described
    for module in (recognizer_pb2, dialog_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for described in service.methods
}


class Connection:
    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        api_key: str | None = None,
        tls: bool = False,
        ca_file: str | os.PathLike[str] | None = None,
        timeout: float | None = 120,
    ) -> None:
        """`ca_file` holds the certificates to trust, and implies `tls`.

        `timeout` is in seconds, for each call that is not a stream.
        """
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise InvalidRequestError("An API key has only printable ASCII characters.")
        self._address, self._timeout = address, timeout
        self._metadata = (("authorization", f"Bearer {api_key}"),) if api_key else ()
        roots = read_file(Path(ca_file), 2**24, "request") if ca_file else None
        self._credentials = grpc.ssl_channel_credentials(roots) if tls or ca_file else None


def method(name: str) -> tuple[str, Any, Any]:
    """The arguments from which a channel makes a callable."""
    described = _METHODS[name]
    request = message_factory.GetMessageClass(described.input_type)
    response = message_factory.GetMessageClass(described.output_type)
    path = f"/{described.containing_service.full_name}/{name}"
    return path, request.SerializeToString, response.FromString
