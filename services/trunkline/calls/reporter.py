"""One call's side of the event stream: its outcome so far, and its trace."""

import uuid

from trunkline.calls import results
from trunkline.calls.events import Ended, Heard, Progressed, Responded
from trunkline.calls.ids import check_call_id
from trunkline.calls.platform import Platform
from trunkline.calls.redaction import Question, redact
from trunkline.runtime.errors import TrunklineError
from trunkline.runtime.telemetry import tracing
from trunkline_client._proto import recognizer_pb2
from trunkline_client._proto.dialog_pb2 import Turn
from trunkline_client._proto.stream_pb2 import FinalResult

MAX_RESULTS = 100


class Reporter:
    def __init__(self, platform: Platform, call_id: str) -> None:
        self._platform, self._publish = platform, platform.events.publish
        self._outcome = recognizer_pb2.Call(call_id=check_call_id(call_id) if call_id else "")
        self._trace = tracing.begin_call(self._outcome.call_id or uuid.uuid4().hex)
        self.application = ""
        """The one that the call is a conversation with."""
        self.is_latest_withheld = False

    @property
    def latest_error(self) -> str:
        """With nothing of a sensitive input."""
        return self._outcome.results[-1].error if self._outcome.results else ""

    def began(self) -> None:
        self._publish(Progressed(self._outcome))

    def recognized(self, heard: Heard, question: Question | None = None) -> FinalResult:
        """Returns the result as the outcome has it."""
        final, self.is_latest_withheld, event = redact(heard, question)
        self._publish(event)
        about = {"application": event.application, "state": event.state, "cause": event.cause}
        self._trace.turn.set_attributes(about)
        self._trace.turn.add_event("endpoint")
        self._outcome.results.append(final)
        del self._outcome.results[:-MAX_RESULTS]
        self._publish(Progressed(self._outcome))
        return final

    def took(self, turn: Turn) -> None:
        self._outcome.turns.append(turn)
        del self._outcome.turns[:-MAX_RESULTS]
        self._publish(Progressed(self._outcome))

    def responded(self, seconds: float) -> None:
        self._publish(Responded(seconds))
        self._trace.turn.set_attribute("response_ms", round(1000 * seconds, 1))

    def end_turn(self) -> None:
        self._trace.end_turn()

    def failed(self, error: TrunklineError) -> None:
        self._outcome.results.append(results.failure(error))

    def ended(self) -> None:
        if not (self._outcome.results or self._outcome.turns):
            self._outcome.results.append(results.cancelled())
        self._outcome.finished = True
        self._publish(Ended(self._outcome, self.application))

    async def flush(self) -> None:
        """A dialplan asks for the outcome as soon as the line closes, and may ask any gateway."""
        self._trace.end_turn()
        await self._platform.shared.flush("outcome", self._outcome.call_id)
