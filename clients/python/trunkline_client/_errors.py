from typing import Any

import grpc


class TrunklineError(Exception):
    """The base of every error that the client raises."""


class InvalidRequestError(TrunklineError):
    """The request is wrong, and would fail again. The message says where and why."""

    def __init__(self, message: str, kind: str = "request") -> None:
        super().__init__(message)
        self.kind = kind
        """What was at fault: "audio", "grammar", "semantics", "language", "model" or "request"."""


class UnavailableError(TrunklineError):
    """The server could not be reached, was full, or took too long. Trying again may help."""


class NotFoundError(TrunklineError):
    """The gateway has no call or session with that id."""


def from_rpc_error(error: grpc.RpcError, address: str) -> TrunklineError:
    code, details = error.code(), error.details() or ""
    metadata: Any = error.trailing_metadata() or ()
    trailers = dict(tuple(metadata))
    if code == grpc.StatusCode.INVALID_ARGUMENT:
        return InvalidRequestError(details, trailers.get("trunkline-error", "request"))
    if code == grpc.StatusCode.NOT_FOUND:
        return NotFoundError(details)
    if code == grpc.StatusCode.UNAVAILABLE and "trunkline-error" not in trailers:
        return UnavailableError(f"No Trunkline server answers at {address}: {details}")
    if (
        code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)
        or trailers.get("trunkline-error") == "busy"
    ):
        return UnavailableError(f"{address}: {details}")
    return TrunklineError(f"{address}: {code.name}: {details}")
