"""The dialog service."""

import base64
import datetime
import itertools
import logging
import secrets
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from msgspec.structs import replace

from trunkline.dialog import engine
from trunkline.dialog.backend import Backend
from trunkline.dialog.domain import Domain
from trunkline.dialog.listening import grammars
from trunkline.dialog.prompts.renderer import Renderer, sentences
from trunkline.dialog.resolution.interpretation import interpret, tells_a_secret
from trunkline.dialog.sessions.record import (
    PendingQuestion,
    Reply,
    Sentence,
    Session,
    SessionFormatError,
    from_bytes,
    notes_to_bytes,
    to_bytes,
)
from trunkline.dialog.sessions.store import SESSION_SECONDS, Held, MemoryStore, Store, Stored
from trunkline.dialog.turn import Turn
from trunkline.runtime.dates import read_today
from trunkline.runtime.errors import InputError, NotFoundError, StoreError, shown
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.bundles import BundleStore
from trunkline.runtime.rpc.proto import dialog_pb2 as pb
from trunkline.runtime.telemetry import metrics
from trunkline_client._proto import dialog_pb2 as public
from trunkline_client._proto.result_pb2 import Result

if TYPE_CHECKING:
    from trunkline.runtime.rpc.redis import Redis

MAX_KEPT_RESULT_BYTES = 2**15
_ENDINGS = {
    "": public.Turn.ENDING_UNSPECIFIED,
    "finished": public.Turn.ENDING_FINISHED,
    "transfer": public.Turn.ENDING_TRANSFER,
}
_log = logging.getLogger(__name__)


class DialogService:
    def __init__(
        self,
        redis: "Redis | None" = None,
        session_seconds: float = SESSION_SECONDS,
        backends: Mapping[str, str] | None = None,
        built_in: Callable[[str], Backend | None] = lambda _: None,
    ) -> None:
        """By an application's name, `backends` has an address, or else `built_in` a back end."""
        self._domains = BundleStore(_load_domain)
        self._built_in = built_in
        self._store: Store = MemoryStore(session_seconds)
        self._remote: dict[str, Backend] = {}
        if redis:
            from trunkline.dialog.sessions.redis_store import RedisStore

            self._store = RedisStore(redis, session_seconds)
        if backends:
            from trunkline.dialog.backend.remote import RemoteBackend

            self._remote = {name.lower(): RemoteBackend(at) for name, at in backends.items()}

    def advance(self, request: pb.AdvanceRequest) -> pb.AdvanceResponse:
        domain = self._domains.get(request.application)
        try:
            with self._store.hold(_key(domain, request.session_id)) as held:
                data = held.read()
                if data is None and request.HasField("heard"):
                    raise _not_found(request.session_id)
                session = from_bytes(*data) if data else _new_session(domain, request)
                domain = domain.of_flow(session.flow_hash)
                reply = self._advance(domain, session, request, held)
        except (StoreError, SessionFormatError) as error:
            number = request.answers_turn + request.HasField("heard")
            return pb.AdvanceResponse(step=_apology(domain, request.session_id, number, error))
        heard = Result.FromString(base64.b64decode(reply.heard)) if reply.heard else None
        return pb.AdvanceResponse(step=_step(domain, session, reply), heard=heard)

    def recall(self, request: pb.RecallRequest) -> pb.RecallResponse:
        domain = self._domains.get(request.application)
        try:
            data = self._store.peek(_key(domain, request.session_id))
            session = from_bytes(*data) if data else None
        except (StoreError, SessionFormatError) as error:
            return pb.RecallResponse(step=_apology(domain, request.session_id, 0, error))
        if session is None or not session.replies:
            raise _not_found(request.session_id)
        domain = domain.of_flow(session.flow_hash)
        return pb.RecallResponse(step=_step(domain, session, session.replies[-1]))

    def _advance(
        self, domain: Domain, session: Session, request: pb.AdvanceRequest, held: Held
    ) -> Reply:
        if reply := _already_answered(session, request):
            return reply
        # A replica died between saving a turn and finishing it: that turn is the one to take.
        is_resumed = session.committing_for is not None
        owner = session.committing_for or request.request_id

        def save_before_commit() -> None:
            held.write(_stored(replace(session, committing_for=owner)))

        backend = self._remote.get(domain.name) or self._built_in(domain.name)
        turn = Turn(domain, session, backend, save_before_commit)
        reply = _take_turn(turn, request, is_resumed)
        is_own = owner == request.request_id
        reply = replace(
            reply,
            request_ids=list(dict.fromkeys([owner, request.request_id])),
            heard=_kept_result(domain, session, request) if is_own else "",
            flow_hash=domain.flow_hash,
        )
        replies, flow_hash = [*session.replies, reply], domain.flow_hash
        done = replace(session, replies=replies, committing_for=None, flow_hash=flow_hash)
        try:
            held.write(_stored(done))
        except StoreError as error:
            _log_loss(domain, error)
            # A conversation that has ended has no more need of its session.
            return reply if reply.ending else engine.hand_over(turn)
        for form, outcome in () if request.is_trial else turn.milestones:
            metrics.tasks.labels(domain.name, form, outcome).inc()
        return reply


def _stored(session: Session) -> Stored:
    return Stored(to_bytes(session), notes_to_bytes(session))


def _load_domain(bundle: Bundle) -> Domain:
    """Its counters start at zero, so that Prometheus sees the first rise."""
    domain = Domain(bundle)
    for form, outcome in itertools.product(domain.flow.forms, ("started", "completed")):
        metrics.tasks.labels(domain.name, form, outcome)
    return domain


def _take_turn(turn: Turn, request: pb.AdvanceRequest, is_resumed: bool) -> Reply:
    session = turn.session
    if session.flow_hash != turn.domain.flow_hash:
        return engine.start_afresh(turn, is_resumed)
    if is_resumed:
        return engine.go_on(turn)
    if not session.replies:
        return engine.begin(turn, request.is_trial)
    pending = session.replies[-1].pending
    assert pending is not None
    heard = interpret(turn.domain, pending, session.today, request.heard)
    return engine.respond(turn, heard, request.barged_in)


def _already_answered(session: Session, request: pb.AdvanceRequest) -> Reply | None:
    """A retry gets its first answer. An answer to a question that has passed gets the latest."""
    for reply in session.replies:
        if request.request_id and request.request_id in reply.request_ids:
            return reply
    if not session.replies:
        return None
    last = session.replies[-1]
    if not request.HasField("heard") and (last.number or session.committing_for is not None):
        raise InputError(
            f"The session {shown(session.id, 128)} has already started. Send what the caller "
            "said, or use a new id."
        )
    is_late = last.ending or request.answers_turn != last.number
    return replace(last, heard="") if is_late or not request.HasField("heard") else None


def _key(domain: Domain, session_id: str) -> str:
    if not session_id:
        raise InputError("The session id is empty.")
    return f"{domain.name}/{session_id}"


def _new_session(domain: Domain, request: pb.AdvanceRequest) -> Session:
    today = read_today(request.today).isoformat()
    return Session.new(request.session_id, today, domain.flow_hash, secrets.token_hex(16))


def _not_found(session_id: str) -> NotFoundError:
    return NotFoundError(
        f"There is no session {shown(session_id, 128)}. It has expired, or was never started."
    )


def _is_sensitive(domain: Domain, reply: Reply) -> bool:
    return bool(reply.pending and domain.any_sensitive(reply.pending.slots))


def _kept_result(domain: Domain, session: Session, request: pb.AdvanceRequest) -> str:
    result = request.heard.result
    if not session.replies or _is_sensitive(domain, session.replies[-1]):
        return ""
    if tells_a_secret(domain, result):
        return ""
    if result.ByteSize() > MAX_KEPT_RESULT_BYTES or result.match.words:
        result = Result(status=result.status, needs_confirmation=result.needs_confirmation)
        if 0 < request.heard.result.match.ByteSize() <= MAX_KEPT_RESULT_BYTES:
            result.match.CopyFrom(request.heard.result.match)
    return base64.b64encode(result.SerializeToString()).decode()


def _step(domain: Domain, session: Session, reply: Reply) -> pb.Step:
    step = pb.Step(
        turn=public.Turn(
            session_id=session.id,
            number=reply.number,
            prompt=" ".join(sentence.shown for sentence in reply.sentences),
            ending=_ENDINGS[reply.ending],
        ),
        speech=map(_part, reply.sentences),
    )
    step.turn.slots.update(reply.slots)
    if reply.pending:
        step.turn.sensitive = _is_sensitive(domain, reply)
        is_current = reply.flow_hash == domain.flow_hash
        pending = reply.pending if is_current else PendingQuestion("more")
        step.turn.state = grammars.state_of(domain, pending)
        step.is_unbroken = reply.number in session.notes.unbroken
        renderer = Renderer(domain, session)
        for wording in domain.flow.prompts["hold"]:
            step.hold.extend(map(_part, sentences(renderer.fill([wording], {}))))
        is_waiting = reply.number in session.notes.waits
        step.listen.CopyFrom(grammars.listen(domain, pending, session.today, is_waiting))
    return step


def _part(said: Sentence) -> pb.PromptPart:
    return pb.PromptPart(text=said.spoken, recording=said.recording, is_private=said.is_private)


def _log_loss(domain: Domain, cause: Exception) -> None:
    _log.error("A session of %s cannot go on: %s.", domain.name, cause)


def _apology(domain: Domain, session_id: str, number: int, cause: Exception) -> pb.Step:
    _log_loss(domain, cause)
    session = Session.new(session_id, datetime.date.today().isoformat(), domain.flow_hash, "")
    words = Renderer(domain, session).fill(domain.flow.prompts["unavailable"], {})
    return _step(domain, session, Reply(number, sentences(words), {}, None, "transfer"))
