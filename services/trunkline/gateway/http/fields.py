"""One value of a call's outcome as plain text, for a dialplan, which reads JSON poorly."""

import json

from trunkline.runtime.errors import InputError, NotFoundError
from trunkline_client._proto.recognizer_pb2 import Call
from trunkline_client._streams import read_final
from trunkline_client._turns import read_turn

_OF_RESULT = ("status", "cause", "text", "keys", "confidence", "interpretation")
_OF_TURN = ("ending", "state", "prompt", "slots")


def one_field(call: Call, name: str) -> str:
    """Of the latest result or turn."""
    top, _, slot = name.partition(".")
    if top in _OF_TURN:
        value = getattr(read_turn(call.turns[-1]), top) if call.turns else None
    elif top not in _OF_RESULT:
        raise InputError(
            f"field must be one of {', '.join(_OF_RESULT + _OF_TURN)}, or interpretation.SLOT or "
            "slots.SLOT."
        )
    elif call.results:
        final = read_final(call.results[-1])
        value = getattr(final if top in ("cause", "keys") else final.result, top)
    else:
        raise NotFoundError("The call has no result yet.")
    if slot:
        value = value.get(slot) if isinstance(value, dict) else None
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
