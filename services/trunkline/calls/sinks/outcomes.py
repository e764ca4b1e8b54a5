"""What came of recent calls, kept for those who cannot be told on the line itself."""

import time
from collections import OrderedDict
from typing import Any

from google.protobuf import json_format

from trunkline.calls.events import CallEvent, Ended, Progressed
from trunkline.calls.ids import check_call_id
from trunkline.calls.shared_calls import SharedCalls
from trunkline.runtime.errors import NotFoundError, shown
from trunkline_client._proto.recognizer_pb2 import Call

KEEP_SECONDS = 3600
MAX_CALLS = 10_000
_MAX_BYTES = 64 * 2**20


def as_json(call: Call) -> dict[str, Any]:
    return json_format.MessageToDict(
        call, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )


class Outcomes:
    """For use on the event loop only."""

    def __init__(self, shared: SharedCalls) -> None:
        self._calls: OrderedDict[str, tuple[float, bytes]] = OrderedDict()
        self._bytes = 0
        self._shared = shared

    def __call__(self, event: CallEvent) -> None:
        if isinstance(event, Progressed | Ended) and event.outcome.call_id:
            self._put(event.outcome)

    def _put(self, call: Call) -> None:
        stored = call.SerializeToString()
        self._bytes += len(stored) - len(self._calls.pop(call.call_id, (0, b""))[1])
        self._calls[call.call_id] = time.monotonic(), stored
        self._drop_old()
        self._shared.put("outcome", call.call_id, stored)

    async def get(self, call_id: str) -> Call:
        """Another gateway may have had the call, or a later stream of it."""
        call_id = check_call_id(call_id)
        shared = await self._shared.get("outcome", call_id)
        self._drop_old()
        # A write that Redis missed leaves it with an older state than ours.
        own = None if shared and call_id not in self._shared.missed else self._calls.get(call_id)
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
