"""The public `DialogService`."""

from trunkline.errors import InputError, SemanticsError, UnavailableError
from trunkline.gateway.backends import Backends
from trunkline.gateway.config import read_today
from trunkline.gateway.conversation.sessions import Session, new_id
from trunkline.gateway.live import events, privacy, typed
from trunkline.gateway.live.keypad import MAX_KEYS, checked_keys
from trunkline.gateway.live.outcomes import check_id
from trunkline.gateway.live.settings import read_settings
from trunkline.gateway.live.switchboard import Switchboard
from trunkline.gateway.text_calls import check_lengths
from trunkline.rpc.proto.dialog_pb2 import Step
from trunkline_client._proto import dialog_pb2 as pb
from trunkline_client._proto.stream_pb2 import FinalResult


class DialogCalls:
    def __init__(self, backends: Backends, switchboard: Switchboard) -> None:
        self._backends, self._switchboard = backends, switchboard
        self._pipeline = switchboard.pipeline

    def take_turn(self, request: pb.TakeTurnRequest) -> pb.TakeTurnResponse:
        _check(request)
        application = self._pipeline.catalog.get(request.application)
        session = Session(self._backends, application, request.session_id or new_id())
        if request.WhichOneof("input") is None:
            today = read_today(request.today, request.time_zone)
            return pb.TakeTurnResponse(turn=session.start(today, request.request_id).turn)
        try:
            asked = session.recall()
        except UnavailableError as error:
            return pb.TakeTurnResponse(turn=session.apology(error, None).turn)
        heard = self._hear(request, asked)
        turn = session.answer(asked.turn, heard, request.request_id).step.turn
        is_new = turn.number == asked.turn.number + 1
        is_secret = asked.turn.sensitive or privacy.is_sensitive(
            heard, application, asked.turn.state
        )
        return pb.TakeTurnResponse(
            turn=turn, heard=heard.result if is_new and not is_secret else None
        )

    async def converse(self, read: object, write: object) -> None:
        raise InputError("This server holds conversations in text only.")

    def _hear(self, request: pb.TakeTurnRequest, asked: Step) -> FinalResult:
        if not asked.HasField("listen"):
            return events.no_input()
        config = self._pipeline.configure(asked.listen.recognition)
        term_char = read_settings(asked.listen).dtmf_term_char
        try:
            if request.HasField("keys"):
                return typed.hear_keys(self._pipeline, config, request.keys.upper(), term_char)
            return typed.hear_text(self._pipeline, config, request.text, term_char)
        except SemanticsError as error:
            return events.failure(error)


def _check(request: pb.TakeTurnRequest) -> None:
    for kind, given in (("session", request.session_id), ("request", request.request_id)):
        if given:
            check_id(given, kind)
    if request.WhichOneof("input") and not request.session_id:
        raise InputError("A turn needs the session_id that came with the greeting.")
    check_lengths([request.text])
    if len(checked_keys(request.keys)) > MAX_KEYS:
        raise InputError(f"There are more keys than the limit of {MAX_KEYS}.")
