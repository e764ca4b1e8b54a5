"""JSON that a peer sent."""

import json
from typing import Any

from trunkline.errors import InputError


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
