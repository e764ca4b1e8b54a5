"""The server's log: a JSON object a line, or text for a person."""

import datetime
import json
import logging
from typing import Any

from trunkline.runtime.telemetry import tracing


def fields(words: dict[str, Any] | None = None, **plain: Any) -> dict[str, Any]:
    """A record's `extra`. `words` are what may quote the caller, and are left out by default."""
    return {"fields": plain, "words": words or {}}


class _Formatter(logging.Formatter):
    def __init__(self, service: str, as_json: bool, with_words: bool) -> None:
        super().__init__()
        self._service, self._as_json, self._with_words = service, as_json, with_words

    def format(self, record: logging.LogRecord) -> str:
        call_id, trace_id = tracing.ids()
        time = datetime.datetime.fromtimestamp(record.created, datetime.UTC)
        head = {
            "time": time.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "message": record.getMessage(),
        }
        given = {"call_id": call_id, "trace_id": trace_id, **getattr(record, "fields", {})}
        words = getattr(record, "words", {}) if self._with_words else {}
        given |= {name: value for name, value in words.items() if value}
        rest = {name: value for name, value in given.items() if value not in ("", None)}
        fault = self.formatException(record.exc_info) if record.exc_info else ""
        if self._as_json:
            return json.dumps(head | rest | ({"exception": fault} if fault else {}))
        pairs = (f"{name}={json.dumps(value)}" for name, value in rest.items())
        return "\n".join(filter(None, [" ".join([*head.values(), *pairs]), fault]))


def start(service: str, as_json: bool, with_words: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(service, as_json, with_words))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    logging.captureWarnings(True)
