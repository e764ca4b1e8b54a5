"""For writing an application's back end in Python, with no protoc."""

from collections.abc import Callable
from typing import Any

import grpc

from trunkline_client._proto.backend_pb2 import DESCRIPTOR, PerformRequest, PerformResponse

__all__ = ["PerformRequest", "PerformResponse", "add_backend"]


def add_backend(
    server: grpc.Server | grpc.aio.Server, perform: Callable[[PerformRequest, Any], Any]
) -> None:
    """`perform` takes the request and gRPC's context, and gives a `PerformResponse`."""
    handler: grpc.RpcMethodHandler[PerformRequest, PerformResponse]
    handler = grpc.unary_unary_rpc_method_handler(
        perform, PerformRequest.FromString, PerformResponse.SerializeToString
    )
    name = DESCRIPTOR.services_by_name["BackendService"].full_name
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(name, {"Perform": handler})]
    )
