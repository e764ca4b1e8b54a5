"""What an answer's trailers carry: its error, so that a service fails alike in this process and
in another, and the replica's load."""

from typing import Any

import grpc

from trunkline.runtime import errors

TRAILER = "trunkline-error"
_LOAD_TRAILER = "trunkline-load"
_MAX_MESSAGE_BYTES = 2000
_KINDS: dict[type[errors.TrunklineError], tuple[str, grpc.StatusCode]] = {
    errors.AudioError: ("audio", grpc.StatusCode.INVALID_ARGUMENT),
    errors.GrammarError: ("grammar", grpc.StatusCode.INVALID_ARGUMENT),
    errors.SemanticsError: ("semantics", grpc.StatusCode.INVALID_ARGUMENT),
    errors.LanguageError: ("language", grpc.StatusCode.INVALID_ARGUMENT),
    errors.ModelError: ("model", grpc.StatusCode.INVALID_ARGUMENT),
    errors.InputError: ("request", grpc.StatusCode.INVALID_ARGUMENT),
    errors.UnknownHashError: ("unknown-hash", grpc.StatusCode.FAILED_PRECONDITION),
    errors.UnavailableError: ("unavailable", grpc.StatusCode.UNAVAILABLE),
    errors.BusyError: ("busy", grpc.StatusCode.RESOURCE_EXHAUSTED),
    errors.AccessError: ("access", grpc.StatusCode.UNAUTHENTICATED),
    errors.NotFoundError: ("not-found", grpc.StatusCode.NOT_FOUND),
}


def kind_and_code(error: errors.TrunklineError) -> tuple[str, grpc.StatusCode]:
    known = (_KINDS[kind] for kind in type(error).__mro__ if kind in _KINDS)
    return next(known, ("internal", grpc.StatusCode.INTERNAL))


def short_message(error: errors.TrunklineError) -> str:
    """Clients refuse trailers past 8 KiB, and escaping can triple a message."""
    encoded = str(error).encode(errors="replace")
    if len(encoded) <= _MAX_MESSAGE_BYTES:
        return encoded.decode()
    kept = encoded[:_MAX_MESSAGE_BYTES].decode(errors="ignore")
    return (kept.rpartition("\n")[0] or kept) + "\n(and more)"


def from_rpc_error(error: grpc.RpcError, peer: str) -> errors.TrunklineError:
    trailers: Any = error.trailing_metadata() or ()
    kind = dict(trailers).get(TRAILER)
    if kind == "access":
        return errors.UnavailableError(f"The {peer} service refused the gateway's API key.")
    for error_type, (name, _) in _KINDS.items():
        if name == kind:
            return error_type(error.details())
    if error.code() == grpc.StatusCode.UNIMPLEMENTED:
        return errors.UnimplementedError(f"The {peer} service is too old for this. Upgrade it.")
    return errors.UnavailableError(f"The {peer} service did not answer ({error.code().name}).")


def load_trailers(other_requests: int, waits_seconds: float) -> tuple[tuple[str, str]]:
    return ((_LOAD_TRAILER, f"{other_requests} {waits_seconds:.4f}"),)


def read_load(trailers: Any) -> tuple[int, float]:
    others, waits = dict(trailers or ()).get(_LOAD_TRAILER, "0 0").split()
    return int(others), float(waits)
