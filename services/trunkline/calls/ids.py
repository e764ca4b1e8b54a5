"""The ids that clients give to calls, sessions and requests."""

import re

from trunkline.runtime.errors import InputError, shown


def check_id(given: str, kind: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9_.:@+-]{1,128}", given):
        raise InputError(
            f'The {kind} id {shown(given)} must be 1 to 128 of A-Z, a-z, 0-9 and "_.:@+-".'
        )


def check_call_id(call_id: str) -> str:
    """A UUID is the same in either case."""
    check_id(call_id, "call")
    return call_id.lower() if re.fullmatch(r"[0-9A-Fa-f-]{36}", call_id) else call_id
