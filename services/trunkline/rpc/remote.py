"""A service in another process, with the methods that it has in this one."""

from collections.abc import Callable
from typing import Any

import grpc
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message

from trunkline.rpc.methods import CHANNEL_OPTIONS, Method, methods
from trunkline.rpc.status import from_rpc_error

DEADLINE_SECONDS = 60
# A caller hears nothing while a turn is taken, so a stuck dialog service is given up on sooner.
_SHORTER_DEADLINES = {"dialog": 30}
_OPTIONS = (
    *CHANNEL_OPTIONS,
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.enable_http_proxy", 0),
    # gRPC would otherwise leave a restarted service unused for up to two minutes.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
)


class Remote:
    def __init__(
        self, name: str, service: ServiceDescriptor, address: str, api_key: str = ""
    ) -> None:
        self._metadata = (("authorization", f"Bearer {api_key}"),) if api_key else ()
        self._name, self._deadline = name, _SHORTER_DEADLINES.get(name, DEADLINE_SECONDS)
        self._channel = grpc.insecure_channel(address, _OPTIONS)
        self._calls = {m.attribute: self._caller(service, m) for m in methods(service)}

    def __getattr__(self, attribute: str) -> Callable[[Any], Any]:
        try:
            return self._calls[attribute]
        except KeyError:
            raise AttributeError(attribute) from None

    def _caller(self, service: ServiceDescriptor, method: Method) -> Callable[[Message], Message]:
        call = self._channel.unary_unary(
            f"/{service.full_name}/{method.name}",
            method.request.SerializeToString,
            method.response.FromString,
        )

        def caller(request: Message) -> Message:
            try:
                response: Message = call(request, timeout=self._deadline, metadata=self._metadata)
            except grpc.RpcError as error:
                raise from_rpc_error(error, self._name) from None
            return response

        return caller
