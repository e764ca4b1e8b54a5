"""JSON that a peer sent."""

import json
from typing import Any

from trunkline.runtime.errors import InputError


def json_object(text: str | bytes) -> dict[str, Any]:
    try:
        message = json.loads(text)
        if isinstance(text, bytes) or "\\u" in text:
            # Half of a surrogate pair is valid JSON, and not valid text anywhere else.
            json.dumps(message, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        raise InputError("A text message must be a JSON object.")
    return message


def json_field(message: dict[str, Any], name: str, kind: type, default: Any = None) -> Any:
    value = default if message.get(name) is None else message[name]
    if not isinstance(value, kind):
        raise InputError(f'A message lacks "{name}", or it has the wrong type.')
    return value
