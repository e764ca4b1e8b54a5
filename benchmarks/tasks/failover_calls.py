"""The callers and the back end of the failover benchmark, each keeping its own account."""

import contextlib
import itertools
import queue
import random
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import grpc
import numpy as np

from testkit import booking
from testkit.cluster import Cluster
from testkit.sounds import RATE, hiss, say
from trunkline.audio.files import encode_pcm16
from trunkline.dialog.backend import Request
from trunkline.dialog.plain_values import plain_fields
from trunkline.samples.travel.backend import TravelBackend
from trunkline_client import Client, FinalResult, PromptAudio, TrunklineError, Turn
from trunkline_client.backend import PerformRequest, PerformResponse, add_backend

TRIPS = (
    ("Boston", "Portland", "Oregon"),
    ("Denver", "Seattle", "Washington"),
    ("Atlanta", "Miami", "Florida"),
    ("Phoenix", "San Diego", "California"),
)
PACKET_SECONDS, LISTENS_SECONDS, MAX_TURNS = 0.1, 5.0, 20
_RAMP_SECONDS = 30
_OPTIONS = {"encoding": "pcm16", "today": booking.TODAY, "no_input_timeout": 30}
"""With this timeout, a slow machine does not count as one that loses speech."""
Trip = tuple[str, str, str]


class Bookings:
    """The travel application's sample back end, outside the cluster."""

    def __init__(self) -> None:
        self.made: defaultdict[str, dict[str, str]] = defaultdict(dict)
        """For each session, the reference under each idempotency key."""
        self.repeats = 0
        self._travel, self._lock = TravelBackend(), threading.Lock()
        self._holds: queue.SimpleQueue[threading.Barrier] = queue.SimpleQueue()
        self._server = grpc.server(ThreadPoolExecutor(16))
        add_backend(self._server, self._perform)
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Within this, the next booking has been made and is not yet answered."""
        self._holds.put(meeting := threading.Barrier(2, timeout=120))
        meeting.wait()
        yield
        meeting.wait()

    def _perform(self, asked: PerformRequest, _: object) -> PerformResponse:
        session, key = asked.session_id, asked.idempotency_key
        values = plain_fields(asked.values)
        answer = self._travel.perform(
            Request("travel", asked.action, session, key, asked.today, values)
        )
        if asked.action == "book":
            with self._lock:
                self.repeats += key in self.made[session]
                self.made[session][key] = answer.values["reference"]
            with contextlib.suppress(queue.Empty):
                meeting = self._holds.get_nowait()
                meeting.wait()
                meeting.wait()
        return PerformResponse(
            outcome=answer.outcome,
            values=answer.values,
            offers=answer.offers,
            first_offer=answer.first_offer,
        )

    def __enter__(self) -> "Bookings":
        self._server.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop(0)


@dataclass
class Call:
    trip: Trip
    turns: list[Turn] = field(default_factory=list)
    results: list[FinalResult] = field(default_factory=list)
    spoken: int = 0
    error: str = ""

    def place(self, client: Client, waits: list[tuple[float, float]]) -> None:
        """`waits` gets when each prompt came, and how long after the caller's last word."""
        packets: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        size, quiet_from, is_over = round(PACKET_SECONDS * RATE), None, False
        silence = encode_pcm16(hiss(PACKET_SECONDS))

        def line() -> Iterator[bytes]:
            start = time.monotonic()
            for number in itertools.takewhile(lambda _: not is_over, range(3000)):
                time.sleep(max(start + number * PACKET_SECONDS - time.monotonic(), 0))
                yield silence if packets.empty() else packets.get()

        try:
            for event in client.converse(line(), "travel", **_OPTIONS):
                now = time.monotonic()
                if isinstance(event, FinalResult):
                    self.results.append(event)
                elif isinstance(event, Turn):
                    self.turns.append(event)
                    prompt_seconds = 0.0
                    is_over = len(self.turns) > MAX_TURNS
                elif isinstance(event, PromptAudio) and self.spoken < len(self.turns):
                    if quiet_from:
                        waits.append((now, now - quiet_from))
                    quiet_from = None
                    # A yes counts only after the whole of a read-back.
                    is_read_back = self.turns[-1].state == "confirm"
                    prompt_seconds += len(event.audio) / 2 / RATE
                    if self.turns[-1].done or (is_read_back and not event.is_last):
                        continue
                    listens = prompt_seconds if is_read_back else LISTENS_SECONDS
                    speech = say(self._answer(), "en-GB") / 2
                    sound = np.concatenate([hiss(listens), speech, hiss(PACKET_SECONDS)])
                    for at in range(0, len(sound) - size + 1, size):
                        packets.put(encode_pcm16(sound[at : at + size]))
                    self.spoken += 1
                    quiet_from = now + listens + len(speech) / RATE
        except TrunklineError as error:
            self.error = str(error)
        is_over = True

    def _answer(self) -> str:
        if self._references:
            return "No, thank you."
        is_about_return = self.turns[-1].state == "trip"
        return (
            "No, just one way." if is_about_return else booking.answer(self.turns[-1], *self.trip)
        )

    @property
    def _references(self) -> set[str]:
        return {turn.slots["reference"] for turn in self.turns if "reference" in turn.slots}

    def faults(self, made: Mapping[str, Mapping[str, str]]) -> Counter[str]:
        """Each answer must be heard once, and move the session on by exactly one turn."""
        heard = sum(result.cause in ("success", "no-match") for result in self.results)
        steps = [after.number - turn.number for turn, after in itertools.pairwise(self.turns)]
        booked = made.get(self.turns[0].session_id, {}) if self.turns else {}
        return +Counter(
            lost_calls=bool(self.error) or not self.turns or self.turns[-1].ending != "finished",
            lost_turns=max(self.spoken - min(heard, sum(step > 0 for step in steps)), 0),
            extra_turns=max(sum(max(step, 1) for step in steps) - self.spoken, 0),
            lost_bookings=not self._references & set(booked.values()),
            extra_bookings=max(len(booked) - 1, 0),
        )


class Callers:
    """Each new call goes to a gateway that is ready, as through the chart's Service."""

    def __init__(self, cluster: Cluster, count: int) -> None:
        self._cluster, self._count = cluster, count
        self._calls: list[Call] = []
        self.refused: list[Call] = []
        self._clients: dict[str, Client] = {}
        self._waits: list[tuple[float, float]] = []
        self._joins: list[bool] = []
        self._stop, self._threads = threading.Event(), ThreadPoolExecutor(count + 1)

    def __enter__(self) -> "Callers":
        self._running = [self._threads.submit(self._keep_joining)]
        for trip in itertools.islice(itertools.cycle(TRIPS), self._count):
            self._running.append(self._threads.submit(self._keep_calling, trip))
            time.sleep(_RAMP_SECONDS / self._count)
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for each in self._running:
            each.result()
        for client in self._clients.values():
            client.close()

    def _client(self) -> Client:
        address = random.choice(self._cluster.serving("gateway")).at("grpc")
        return self._clients.setdefault(address, Client(address, api_key=self._cluster.api_key))

    def _keep_calling(self, trip: Trip) -> None:
        while not self._stop.is_set():
            call = Call(trip)
            call.place(self._client(), self._waits)
            is_refused = not call.turns and "overloaded" in call.error
            (self.refused if is_refused else self._calls).append(call)
            time.sleep(1 if call.error else 0)

    def _keep_joining(self) -> None:
        """English calls never reach `compound`."""
        while not self._stop.wait(0.2):
            try:
                [joined] = self._client().join_compounds(["raud tee jaam"], "et")
                self._joins.append(joined.text == "raudteejaam")
            except TrunklineError:
                self._joins.append(False)

    def longest_wait(self, since: float) -> float:
        return max((seconds for at, seconds in list(self._waits) if at > since), default=0)

    def tally(self, bookings: Bookings) -> list[tuple[str, int, int, int]]:
        calls = self._calls
        count = sum((call.faults(bookings.made) for call in calls), Counter())
        sessions = Counter(call.turns[0].session_id for call in calls if call.turns)
        strays = len(bookings.made.keys() - sessions.keys())
        booked = sum(map(len, bookings.made.values()))
        return [
            ("Calls", len(calls), count["lost_calls"], sessions.total() - len(sessions)),
            (
                "Turns",
                sum(call.spoken for call in calls),
                count["lost_turns"],
                count["extra_turns"],
            ),
            ("Bookings", booked, count["lost_bookings"], count["extra_bookings"] + strays),
            ("Requests to `compound`", len(self._joins), self._joins.count(False), 0),
        ]

    def rejected(self) -> int:
        return sum(each.cause == "no-match" for call in self._calls for each in call.results)

    def complaints(self, bookings: Bookings) -> Iterator[str]:
        for call in self._calls:
            if faults := call.faults(bookings.made):
                course = [(turn.number, turn.state) for turn in call.turns]
                heard = [(each.cause, each.result.text) for each in call.results]
                yield f"{dict(faults)} {call.error} {course} {heard}"
