"""A line in the server's log for each recognition."""

import logging

from trunkline.calls.events import CallEvent, Recognized
from trunkline.runtime.telemetry import logs

_log = logging.getLogger(__name__)


def log_event(event: CallEvent) -> None:
    if not isinstance(event, Recognized):
        return
    words = None
    if event.heard:
        final = event.heard.final
        text = next((best.text for best in final.result.alternatives), "")
        words = {"text": text, "keys": final.keys, "error": final.error}
    _log.log(
        logging.WARNING if event.error else logging.INFO,
        "A recognition failed." if event.error else "A recognition ended.",
        extra=logs.fields(
            words,
            confidence=None if event.confidence is None else round(event.confidence, 3),
            error=event.error,
            application=event.application,
            state=event.state,
            cause=event.cause,
        ),
    )
