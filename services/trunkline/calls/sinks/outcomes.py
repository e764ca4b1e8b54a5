"""What came of recent calls, kept for those who cannot be told on the line itself."""

import re
import time
from collections import OrderedDict
from typing import Any

from google.protobuf import json_format

from trunkline.calls.shared_calls import SharedCalls
from trunkline.runtime.errors import InputError, NotFoundError, shown
from trunkline_client._proto.recognizer_pb2 import Call

KEEP_SECONDS = 3600
MAX_CALLS = 10_000
MAX_RESULTS = 100
_MAX_BYTES = 64 * 2**20


def check_id(given: str, kind: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9_.:@+-]{1,128}", given):
        raise InputError(
            f'The {kind} id {shown(given)} must be 1 to 128 of A-Z, a-z, 0-9 and "_.:@+-".'
        )


def check_call_id(call_id: str) -> str:
    """A UUID is the same in either case."""
    check_id(call_id, "call")
    return call_id.lower() if re.fullmatch(r"[0-9A-Fa-f-]{36}", call_id) else call_id


def as_json(call: Call) -> dict[str, Any]:
    return json_format.MessageToDict(
        call, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )


class Outcomes:
    """For use on the event loop only."""

    def __init__(self) -> None:
        self._calls: OrderedDict[str, tuple[float, bytes]] = OrderedDict()
        self._bytes = 0
        self.shared = SharedCalls(None)

    def put(self, call: Call) -> None:
        stored = call.SerializeToString()
        self._bytes += len(stored) - len(self._calls.pop(call.call_id, (0, b""))[1])
        self._calls[call.call_id] = time.monotonic(), stored
        self._drop_old()
        self.shared.put("outcome", call.call_id, stored)

    async def get(self, call_id: str) -> Call:
        """Another gateway may have had the call, or a later stream of it."""
        call_id = check_call_id(call_id)
        shared = await self.shared.get("outcome", call_id)
        self._drop_old()
        # A write that Redis missed leaves it with an older state than ours.
        own = None if shared and call_id not in self.shared.missed else self._calls.get(call_id)
        if not (stored := own[1] if own else shared):
            raise NotFoundError(f"There has been no call {shown(call_id, 128)} lately.")
        return Call.FromString(stored)

    def _drop_old(self) -> None:
        oldest = time.monotonic() - KEEP_SECONDS
        while self._calls and (
            len(self._calls) > MAX_CALLS
            or self._bytes > _MAX_BYTES
            or next(iter(self._calls.values()))[0] < oldest
        ):
            self._bytes -= len(self._calls.popitem(last=False)[1][1])
