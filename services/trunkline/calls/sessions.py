"""The gateway's use of the dialog service."""

import logging
import uuid

from trunkline.application.definition import Application
from trunkline.recognition.services import InnerServices
from trunkline.runtime.errors import UnavailableError
from trunkline.runtime.rpc.bundles import files_of, reference
from trunkline.runtime.rpc.proto import dialog_pb2 as pb
from trunkline_client._proto.dialog_pb2 import Turn
from trunkline_client._proto.stream_pb2 import FinalResult

_APOLOGY = ("I'm sorry, something has gone wrong.", "Let me put you through to someone.")
_log = logging.getLogger(__name__)


def new_id() -> str:
    return uuid.uuid4().hex


class DialogSession:
    """Its methods block. Where the dialog service cannot be reached, they give an apology."""

    def __init__(self, services: InnerServices, application: Application, session_id: str) -> None:
        self._services, self._id = services, session_id
        self.application = application

    def start(self, today: str, request_id: str = "") -> pb.Step:
        return self._advance(pb.AdvanceRequest(today=today), request_id, None).step

    def rehearse(self, today: str) -> pb.Step:
        """Start it only to warm the service up. Raises `UnavailableError`."""
        request = pb.AdvanceRequest(today=today, is_trial=True)
        return self._send(request, "").step

    def answer(
        self, asked: Turn, heard: FinalResult, request_id: str = "", barged_in: bool = False
    ) -> pb.AdvanceResponse:
        request = pb.AdvanceRequest(heard=heard, answers_turn=asked.number, barged_in=barged_in)
        return self._advance(request, request_id, asked)

    def recall(self) -> pb.Step:
        """Raises `UnavailableError`."""
        bundle = self.application.bundle
        request = pb.RecallRequest(application=reference(bundle), session_id=self._id)
        return self._services.dialog.recall(request, files_of(bundle, "application")).step

    def apology(self, cause: object, asked: Turn | None) -> pb.Step:
        _log.warning("Session %s is transferred: %r", self._id, str(cause))
        turn = Turn(session_id=self._id, prompt=" ".join(_APOLOGY), ending=Turn.ENDING_TRANSFER)
        if asked:
            turn.number = asked.number + 1
            turn.slots.CopyFrom(asked.slots)
        return pb.Step(turn=turn, speech=[pb.PromptPart(text=text) for text in _APOLOGY])

    def _advance(
        self, request: pb.AdvanceRequest, request_id: str, asked: Turn | None
    ) -> pb.AdvanceResponse:
        try:
            return self._send(request, request_id)
        except UnavailableError as error:
            return pb.AdvanceResponse(step=self.apology(error, asked))

    def _send(self, request: pb.AdvanceRequest, request_id: str) -> pb.AdvanceResponse:
        request.session_id, request.request_id = self._id, request_id or new_id()
        request.application.CopyFrom(reference(bundle := self.application.bundle))
        return self._services.dialog.advance(request, files_of(bundle, "application"))
