"""Callers for the dialog engine: answers to a read-back, and untidy conversations.

A model wrote them all. The odd ones are for development, and the even ones are only measured.
"""

import dataclasses
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from trunkline.application.catalog import Catalog
from trunkline.audio.signal import Signal
from trunkline.calls.listening import typed
from trunkline.calls.listening.settings import read_settings
from trunkline.calls.sessions import DialogSession, new_id
from trunkline.dialog.backend import Request, Response
from trunkline.dialog.service import DialogService
from trunkline.runtime.packages import SAMPLES
from trunkline.samples import shipped_backend
from trunkline.server.services import Services
from trunkline_client._proto.stream_pb2 import FinalResult

FOLDER = Path(__file__).parent
TODAY = "2027-05-03"
_TEMPLATE = SAMPLES.parent / "cli/app/template"
_GIVEN = {"patient": "p1", "ready": "15:00"}


@dataclasses.dataclass(frozen=True)
class ReadBack:
    """How to reach an application's last question before a commit."""

    application: str
    answers: Mapping[str, str]
    """By state."""
    commit: str
    actions: Sequence[str]
    """How callers may name it."""


TRAVEL = ReadBack(
    "travel",
    {"start": "one way from Boston to Denver tomorrow morning", "choose": "the first one"},
    "book",
    ("book it", "book the flight"),
)
BANK = ReadBack(
    "bank",
    {"start": "stop my debit card", "customer_number": "246801", "pin": "1234"},
    "stop_card",
    ("stop the card", "block it"),
)
PHARMACY = ReadBack(
    "pharmacy",
    {"start": "refill my metformin", "dob": "March 4 1952", "rx": "4471209", "store": "Riverside"},
    "refill",
    ("refill it", "fill the prescription"),
)
TABLE = ReadBack(
    "table",
    {"guests": "four", "date": "tomorrow", "time": "seven pm", "seating": "inside"},
    "reserve",
    ("reserve it", "book the table"),
)


def answers(name: str, read_back: ReadBack) -> list[str]:
    """`name` is "agreements" or "doubts"."""
    lines = (FOLDER / f"{name}.txt").read_text().splitlines()[1:]
    actions = read_back.actions
    return [line.format(do=actions[at // 2 % len(actions)]) for at, line in enumerate(lines)]


def write_table(parent: Path) -> Path:
    """The template of `trunkline app new` with a commit. It is not trained."""
    folder = Path(shutil.copytree(_TEMPLATE, parent / "table"))
    flow = folder / "dialog.yaml"
    flow.write_text(flow.read_text().replace("- say:", "- commit: reserve\n      - say:"))
    return folder


class Switchboard:
    """Holds one conversation at a time, and is every application's back end."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self._services = Services(catalog=Catalog(folders))
        self._services.put("dialog", DialogService(built_in=lambda _: self))
        self.requests: list[Request] = []

    def perform(self, request: Request) -> Response:
        """A commit changes nothing, so that it can be made again."""
        self.requests.append(request)
        backend = shipped_backend(request.application)
        if backend is None or request.action in (TRAVEL.commit, BANK.commit):
            return Response(values=_GIVEN)
        return backend.perform(request)

    def start(self, application: str) -> None:
        pipeline, self.requests = self._services.pipeline, []
        self._session = DialogSession(
            pipeline.services, pipeline.catalog.get(application), new_id()
        )
        self.step = self._session.start(TODAY)

    def hear(self, said: str | Signal) -> FinalResult:
        pipeline, listen = self._services.pipeline, self.step.listen
        setting = pipeline, pipeline.configure(listen.recognition), read_settings(listen)
        if isinstance(said, str):
            return typed.hear_text(said, *setting)
        return typed.hear_recording(said, *setting)

    def say(self, said: str | Signal | FinalResult, barged_in: bool = False) -> str:
        heard = said if isinstance(said, FinalResult) else self.hear(said)
        self.step = self._session.answer(self.step.turn, heard, barged_in=barged_in).step
        return self.step.turn.prompt

    def reach(self, read_back: ReadBack) -> None:
        self.start(read_back.application)
        while self.step.turn.state != "confirm":
            self.say(read_back.answers[self.step.turn.state])

    def commits(self, read_back: ReadBack, answer: str | Signal | FinalResult) -> bool:
        self.reach(read_back)
        self.say(answer)
        return any(request.action == read_back.commit for request in self.requests)
