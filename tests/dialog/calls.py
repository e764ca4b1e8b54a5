"""A small railway and bank, and a caller who hands the dialog service ready-made results."""

import itertools
import threading

from google.protobuf import json_format

from trunkline.dialog.backend import Response
from trunkline.dialog.domain import Domain
from trunkline.dialog.plain_values import plain_fields
from trunkline.dialog.resolution.interpretation import interpret
from trunkline.dialog.service import DialogService
from trunkline.dialog.sessions.record import from_bytes
from trunkline.dialog.state import DialogState
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.bundles import reference
from trunkline.runtime.rpc.proto.dialog_pb2 import AdvanceRequest
from trunkline_client._proto.dialog_pb2 import Turn
from trunkline_client._proto.result_pb2 import Hypothesis, Result
from trunkline_client._proto.stream_pb2 import INPUT_MODE_DTMF, FinalResult

TODAY = "2027-05-03"
PIN, NEW_PIN = "7391", "8642"
APP = """\
version: 1
slots:
  origin: towns.tsv
  destination: towns.tsv
  date: builtin:date
  return_date: builtin:date
  time: builtin:time
  trip: trips.tsv
  seat: seats.tsv
  region: regions.tsv
  choice: choices.tsv
  pin: {type: "builtin:digits?length=4", sensitive: true}
  new_pin: {type: "builtin:digits?length=4", sensitive: true}
"""
DIALOG = """\
version: 1
prompts:
  greeting: Hello.
questions:
  origin: {ask: "Where from?", echo: "from {origin}"}
  destination:
    ask: Where are you going?
    brief: Where to?
    retry: Please name a town.
    help: Trains go to most towns.
    echo: to {destination}
  date: From {origin} to {destination} on what date?
  trip: {ask: "Are you coming back?", yes: return, no: single, echo: ""}
  return_date: {ask: "When do you return?", after: date, sets: {trip: return}}
  pin: {ask: Key your PIN., input: keys}
  new_pin: {ask: Key the new PIN., again: Key it again., input: keys}
replies:
  details: "[It arrives at {train.arrives:time}.]"
forms:
  book:
    label: a ticket
    takes: [time, seat]
    report: [reference]
    steps:
      - ask: [origin, destination, date, trip]
      - ask: return_date
        if: trip = return
      - choose: train
        from: search
        with: [origin, destination, date, time]
        offer: "[The {position:ordinal} is ]{train.departs:time} for {train.price:money}."
        picks: {cheapest: lowest price, latest: highest departs}
        match: {time: departs}
        outcomes:
          same: {say: You are there already., clear: destination}
      - confirm: Book the {train.departs:time} to {destination}?
      - commit: book
        gives: [reference]
        outcomes:
          full: {say: That train is full., clear: train}
      - say: Your reference is {reference:code}.
  sign_in:
    steps:
      - ask: pin
      - call: verify
        gives: [customer]
        outcomes:
          wrong: {say: Wrong PIN., clear: pin}
  balance:
    label: your balance
    needs: sign_in
    steps:
      - {call: balance, gives: [amount]}
      - say: You have {amount:money}.
  change_pin:
    label: a new PIN
    needs: sign_in
    steps:
      - ask: new_pin
      - commit: set_pin
      - say: Your PIN is changed.
"""
FILES = {
    "app.yaml": APP,
    "dialog.yaml": DIALOG,
    "towns.tsv": "Boston\tBOS\nAustin\tAUS\nLas Vegas\tLAS\nLos Angeles\tLAX\nSt. Louis\tSTL\n"
    "Portland\tPDX\t5\nPortland\tPWM\nPortland Oregon\tPDX\nPortland Maine\tPWM\n",
    "trips.tsv": "one way\tsingle\nround trip\treturn\n",
    "seats.tsv": "window\naisle\n",
    "regions.tsv": "Oregon\nMaine\n",
    "choices.tsv": "number one\t1\n",
}
PORTLAND = {"one_of": ["PDX", "PWM"]}
TRAINS = [
    {"departs": f"{hour:02}:15", "arrives": f"{hour + 2:02}:00", "price": price}
    for hour, price in ((6, 20), (9, 80), (11, 45.5), (14, 60), (19, 30))
]


def bundle(**changed):
    files = FILES | {name.replace("_", "."): text for name, text in changed.items()}
    return Bundle("rail", {name: text.encode() for name, text in files.items()})


class Office:
    def __init__(self):
        self.requests, self.bookings, self.full = [], {}, set()
        self.before_booking = lambda: None
        self._lock = threading.Lock()

    def asked(self, action):
        return [request for request in self.requests if request.action == action]

    def perform(self, request):
        self.requests.append(request)
        values = request.values
        if request.action == "search":
            if values["origin"] == values["destination"]:
                return Response("same")
            return Response(offers=[] if values["destination"] == "STL" else TRAINS, first_offer=1)
        if request.action == "book":
            if values["train"]["departs"] in self.full:
                return Response("full")
            with self._lock:
                self.bookings.setdefault(request.idempotency_key, values)
            self.before_booking()
            return Response(values={"reference": "K7R2"})
        if request.action == "verify":
            return Response("" if values["pin"] == PIN else "wrong", {"customer": "c1"})
        return Response(values={"amount": 1204.5})


def free(text="", intent="inform", confidence=0.95, sure_of=None, denied=None, **values):
    is_more = bool(values or denied)
    hypothesis = Hypothesis(
        text=text or (intent if intent in ("yes", "no") else "some words") + " thus" * is_more,
        confidence=confidence,
        grammar_index=-1,
        acoustic_score=-1.0,
        slot_confidences=sure_of,
    )
    flat = {"intent": intent, **values, **({"not": denied} if denied else {})}
    json_format.ParseDict(flat, hypothesis.interpretation)
    return hypothesis


def matched(*hypotheses, doubtful=False):
    result = Result(
        status=Result.STATUS_MATCH,
        match=hypotheses[0],
        alternatives=hypotheses,
        needs_confirmation=doubtful,
    )
    return FinalResult(result=result)


NO_MATCH = FinalResult(result=Result(status=Result.STATUS_NO_MATCH))
SILENCE = FinalResult(result=Result(status=Result.STATUS_NO_INPUT))
_ids = itertools.count()
_domains = {}


def _domain(files):
    if files.hash not in _domains:
        _domains[files.hash] = Domain(files)
    return _domains[files.hash]


class Caller:
    def __init__(self, service=None, office=None, application=None):
        self.office = office or Office()
        self.service = service or DialogService(built_in=lambda _: self.office)
        self.files = application or bundle()
        self.application = reference(self.files)
        self.application.files.update(self.files.files)
        self.session_id = f"call-{next(_ids)}"
        self.step = self.service.advance(self.request(None)).step

    @property
    def prompt(self):
        return self.step.turn.prompt

    @property
    def state(self):
        return self.step.turn.state

    @property
    def slots(self):
        return plain_fields(self.step.turn.slots)

    @property
    def is_transferred(self):
        return self.step.turn.ending == Turn.ENDING_TRANSFER

    @property
    def stored(self):
        """The session's record, if the application is the railway."""
        return self.service._store.peek(f"rail/{self.session_id}").record

    def turn_inputs(self, heard):
        """The state, the pending question and the input, as the next turn would have them."""
        session = from_bytes(*self.service._store.peek(f"rail/{self.session_id}"))
        domain = _domain(self.files)
        pending = session.replies[-1].pending
        return DialogState(domain, session), pending, interpret(domain, pending, TODAY, heard)

    def request(self, heard, barged_in=False):
        return AdvanceRequest(
            application=self.application,
            session_id=self.session_id,
            request_id=f"request-{next(_ids)}",
            today=TODAY,
            heard=heard,
            answers_turn=self.step.turn.number if heard else 0,
            barged_in=barged_in,
        )

    def send(self, heard, barged_in=False):
        self.step = self.service.advance(self.request(heard, barged_in)).step
        return self.prompt

    def say(self, intent="inform", text="", **values):
        return self.send(matched(free(text, intent, **values)))

    def keyed(self, keys):
        """The grammars' own business is tested through the gateway."""
        names = [grammar.name for grammar in self.step.listen.recognition.grammars]
        hypothesis = Hypothesis(text=keys, confidence=1.0)
        hypothesis.grammar_index = names.index("keys") if len(keys) == 1 else 0
        hypothesis.interpretation.string_value = keys
        heard = matched(hypothesis)
        heard.mode, heard.keys = INPUT_MODE_DTMF, keys
        return heard

    def press(self, keys):
        return self.send(self.keyed(keys))

    def reach_offers(self):
        return self.say("book", origin="BOS", destination="AUS", date="2027-05-08", trip="single")

    def reach_confirmation(self):
        self.reach_offers()
        return self.say(choice=1)
