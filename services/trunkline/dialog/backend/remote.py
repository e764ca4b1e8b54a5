"""A back end that the user runs, reached over gRPC."""

import time

import grpc
from google.protobuf import json_format

from trunkline.dialog.backend import BackendError, Request, Response
from trunkline.dialog.plain_values import plain, plain_fields
from trunkline_client._proto.backend_pb2 import PerformRequest, PerformResponse

MAX_RESPONSE_BYTES = 2**20
TLS_PREFIX = "tls://"
_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_RESPONSE_BYTES),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.enable_http_proxy", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
)
_RETRY_AFTER_SECONDS = 0.15


class RemoteBackend:
    def __init__(self, address: str) -> None:
        self._address = address
        if address.startswith(TLS_PREFIX):
            target, trust = address.removeprefix(TLS_PREFIX), grpc.ssl_channel_credentials()
            self._channel = grpc.secure_channel(target, trust, _OPTIONS)
        else:
            self._channel = grpc.insecure_channel(address, _OPTIONS)
        self._perform = self._channel.unary_unary(
            "/trunkline.v1.BackendService/Perform",
            PerformRequest.SerializeToString,
            PerformResponse.FromString,
        )

    def perform(self, request: Request) -> Response:
        message = PerformRequest(
            application=request.application,
            action=request.action,
            session_id=request.session_id,
            idempotency_key=request.idempotency_key,
            today=request.today,
        )
        message.values.update(request.values)
        for candidate in request.candidates:
            json_format.ParseDict(candidate, message.candidates.add())
        try:
            response = self._send(message, request.timeout_seconds)
        except grpc.RpcError as error:
            # Its details are the back end's own words, which may quote a sensitive value.
            raise BackendError(f"{self._address} gave {error.code().name}") from None
        return Response(
            outcome=response.outcome,
            values=plain_fields(response.values),
            offers=[plain_fields(offer) for offer in response.offers],
            first_offer=response.first_offer,
            names=dict(response.names),
            candidates=[plain(candidate) for candidate in response.candidates],
            fitting_offers=response.fitting_offers if response.HasField("fitting_offers") else None,
        )

    def _send(self, message: PerformRequest, seconds: float) -> PerformResponse:
        deadline = time.monotonic() + seconds
        try:
            return self._perform(message, timeout=seconds)
        except grpc.RpcError as error:
            left = deadline - time.monotonic() - _RETRY_AFTER_SECONDS
            if error.code() != grpc.StatusCode.UNAVAILABLE or left <= 0:
                raise
        time.sleep(_RETRY_AFTER_SECONDS)
        return self._perform(message, timeout=left)
