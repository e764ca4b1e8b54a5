"""A service's methods, read from its descriptor. A servicer names `GetThing` as `get_thing`."""

import re
from typing import NamedTuple

from google.protobuf import message_factory
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message

MAX_MESSAGE_BYTES = 128 * 2**20
CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
)


class Method(NamedTuple):
    name: str
    attribute: str
    request: type[Message]
    response: type[Message]
    streams: bool


def attribute_name(method: str) -> str:
    return re.sub(r"\B([A-Z])", r"_\1", method).lower()


def methods(service: ServiceDescriptor) -> list[Method]:
    return [
        Method(
            method.name,
            attribute_name(method.name),
            message_factory.GetMessageClass(method.input_type),
            message_factory.GetMessageClass(method.output_type),
            method.client_streaming,
        )
        for method in service.methods
    ]
