"""What operators learn of each recognition: metrics, a line in the log, and the utterance log."""

import logging
from collections.abc import Iterable

from trunkline.audio.signal import Signal
from trunkline.calls import redaction
from trunkline.calls.sinks.utterance_log import UtteranceLog
from trunkline.recognition.config import Config
from trunkline.runtime.telemetry import logs, metrics, tracing
from trunkline_client._proto import stream_pb2 as pb

ENDINGS = ("hung_up", "finished", "transfer")
"""In the order of `Turn.Ending`."""
_CAUSES = {
    number: name.removeprefix("COMPLETION_CAUSE_").lower()
    for name, number in pb.CompletionCause.items()
    if number
}
_log = logging.getLogger(__name__)


class Reports:
    def __init__(self, applications: Iterable[str]) -> None:
        """Counters start at zero, so that Prometheus sees their first rise."""
        self.utterances: UtteranceLog | None = None
        for name in ("", *applications):
            metrics.confidence.labels(name)
            for cause in _CAUSES.values():
                metrics.recognitions.labels(name, cause)
            for ending in ENDINGS if name else ():
                metrics.conversations.labels(name, ending)

    def recognition(
        self, final: pb.FinalResult, config: Config | None, audio: Signal | None, is_sensitive: bool
    ) -> dict[str, str]:
        """Returns what a trace may say of it."""
        application, best = config.owner_name if config else "", final.result.alternatives[:1]
        cause, state = _CAUSES[final.cause], config.state if config else ""
        if config:
            is_sensitive |= config.asked.sensitive or redaction.may_be_sensitive(
                final, config.owner
            )
        metrics.recognitions.labels(application, cause).inc()
        if best and audio:
            metrics.confidence.labels(application).observe(best[0].confidence)
        about = {"application": application, "state": state, "cause": cause}
        words = {"text": best[0].text if best else "", "keys": final.keys, "error": final.error}
        _log.log(
            logging.WARNING if final.error else logging.INFO,
            "A recognition failed." if final.error else "A recognition ended.",
            extra=logs.fields(
                None if is_sensitive else words,
                confidence=round(best[0].confidence, 3) if best else None,
                error=redaction.loggable_error(final),
                **about,
            ),
        )
        if self.utterances and config and audio and not (is_sensitive or final.error):
            self.utterances.add(audio, config, final.result, call_id=tracing.ids()[0])
        return about
