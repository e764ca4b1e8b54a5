"""Holds an application's scripted conversations, through the same gateway as any text turn."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.application import catalog
from trunkline.application.flow.template import has_value, same_value
from trunkline.application.scripted_tests import INPUTS, Conversation, Line
from trunkline.dialog.backend import Backend, BackendError, Request, Response
from trunkline.dialog.service import DialogService
from trunkline.runtime.rpc.proto.dialog_pb2 import AdvanceRequest, AdvanceResponse
from trunkline.samples import shipped_backend
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import InvalidRequestError, Turn

_UNSURE_CONFIDENCE = 0.45


class Failure(NamedTuple):
    line: int
    message: str
    transcript: list[str]


class _Canned:
    """A script's own answers come first. It notes what it is sent."""

    def __init__(self, fallback: Backend | None) -> None:
        self._fallback = fallback
        self.answers: dict[str, Response] = {}
        self.sent: dict[str, Mapping[str, Any]] = {}

    def perform(self, request: Request) -> Response:
        self.sent[request.action] = request.values
        if request.action in self.answers:
            return self.answers[request.action]
        if self._fallback is None:
            raise BackendError(f'the script has no line "backend {request.action}: {{...}}"')
        return self._fallback.perform(request)


class _Dialog(DialogService):
    is_unsure = False

    def advance(self, request: AdvanceRequest) -> AdvanceResponse:
        if self.is_unsure and request.heard.result.HasField("match"):
            result = request.heard.result
            result.needs_confirmation = True
            result.match.confidence, result.match.acoustic_score = _UNSURE_CONFIDENCE, 0.0
            result.match.slot_confidences.clear()
        return super().advance(request)


class Tester:
    def __init__(self, folder: Path, address: str | None = None) -> None:
        """`address` is a back end for the actions that a script does not answer itself."""
        self._name = catalog.name_of(folder)
        self._backend = _Canned(_remote(address) if address else shipped_backend(self._name))
        services = Services(catalog=catalog.Catalog([folder]))
        self._dialog = _Dialog(built_in=lambda _: self._backend)
        services.put("dialog", self._dialog)
        self._client = LocalClient(services)

    def run(self, conversation: Conversation) -> Failure | None:
        self._backend.answers, self._backend.sent, self._dialog.is_unsure = {}, {}, False
        turn, transcript = None, []
        for line in conversation.lines:
            if line.kind == "backend":
                self._backend.answers[line.name] = Response(**line.data)
                continue
            try:
                if turn is None:
                    turn = self._client.take_turn(self._name, today=conversation.today)
                    transcript.append(f"app: {turn.prompt}")
                if line.kind in INPUTS and not turn.done:
                    turn = self._say(turn, line)
                    transcript += [f"{line.kind}: {line.text}", f"app: {turn.prompt}"]
                elif message := self._mismatch(turn, line):
                    return Failure(line.number, message, transcript)
            except InvalidRequestError as error:
                return Failure(line.number, str(error), transcript)
        return None

    def _say(self, turn: Turn, line: Line) -> Turn:
        self._dialog.is_unsure = line.kind == "unsure"
        if line.kind == "keys":
            keys = line.text.replace(" ", "").upper()
            return self._client.take_turn(self._name, turn.session_id, keys=keys)
        text = "" if line.kind == "silence" else line.text
        return self._client.take_turn(self._name, turn.session_id, text)

    def _mismatch(self, turn: Turn, line: Line) -> str:
        if line.kind in INPUTS:
            return "the conversation had already ended."
        if line.kind in ("app", "not"):
            if _contains(turn.prompt, line.text) == (line.kind == "app"):
                return ""
            return f'the prompt should {"not " * (line.kind == "not")}have "{line.text}".'
        if line.kind == "sent":
            return self._unsent(line)
        found = {
            "state": turn.state,
            "ending": turn.ending or "none",
            "slot": turn.slots.get(line.name),
        }[line.kind]
        if _equal(found, line.text) if has_value(found) else not line.text:
            return ""
        what = f"{line.kind} {line.name}".strip()
        return f"the {what} is {_shown(found)}, and should be {_shown(line.text)}."

    def _unsent(self, line: Line) -> str:
        if line.name not in self._backend.sent:
            return f'the back end was never asked to "{line.name}".'
        sent = self._backend.sent[line.name]
        return " ".join(
            f'"{line.name}" got {_shown(sent.get(key))} as {key}, and should get {_shown(value)}.'
            for key, value in line.data.items()
            if not _equal(sent.get(key), value)
        )


def _remote(address: str) -> Backend:
    from trunkline.dialog.backend.remote import RemoteBackend

    return RemoteBackend(address)


def _contains(prompt: str, wanted: str) -> bool:
    """Whatever the case and spacing. "..." stands for any words."""
    rest = _folded(prompt)
    for part in filter(None, map(_folded, re.split(r"\.\.\.|\u2026", wanted))):
        _, found, rest = rest.partition(part)
        if not found:
            return False
    return True


def _folded(text: str) -> str:
    return " ".join(text.casefold().replace("\u2019", "'").split())


def _equal(found: Any, wanted: Any) -> bool:
    if isinstance(found, dict) and isinstance(wanted, dict):
        return all(_equal(found.get(key), value) for key, value in wanted.items())
    return same_value(found, wanted)


def _shown(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if has_value(value) else "nothing"
