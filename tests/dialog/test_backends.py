import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from tests.dialog.calls import DIALOG, PIN, TODAY, TRAINS, Caller, bundle
from trunkline.dialog.service import DialogService
from trunkline.samples import shipped_backend
from trunkline_client.backend import PerformResponse, add_backend


@contextlib.contextmanager
def caller_of(perform, timeout=20):
    server = grpc.server(ThreadPoolExecutor(2))
    add_backend(server, perform)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    service = DialogService(backends={"Rail": f"127.0.0.1:{port}"})
    try:
        yield Caller(service, application=bundle(dialog_yaml=f"{DIALOG}timeout: {timeout}\n"))
    finally:
        server.stop(None)


def test_a_commit_whose_answer_is_lost_is_sent_again_with_its_key():
    bookings = []

    def perform(request, context):
        assert 0 < context.time_remaining() < 21
        if request.action == "search":
            return PerformResponse(offers=TRAINS, names={"destination": "Austin Central"})
        bookings.append(request)
        if len(bookings) == 1:
            context.abort(grpc.StatusCode.UNAVAILABLE, "restarting")
        return PerformResponse(values={"reference": "A1"})

    with caller_of(perform) as caller:
        assert caller.reach_confirmation() == "Book the 6:15 AM to Austin Central?"
        assert caller.say("yes").startswith("Your reference is A1.")
    first, second = bookings
    assert first == second
    assert (first.application, first.today, first.values["train"]["price"]) == ("rail", TODAY, 20)


@pytest.mark.parametrize(
    ("perform", "timeout", "logged"),
    [
        (lambda *_: time.sleep(0.4), 0.1, "DEADLINE_EXCEEDED"),
        (lambda request, _: int(f"x{request.values['pin']}"), 20, "UNKNOWN"),
        (lambda *_: PerformResponse(outcome="frozen"), 20, 'no outcome "frozen"'),
        (lambda r, _: PerformResponse(outcome=f"bad {r.values['pin']}"), 20, "no outcome"),
        (lambda *_: PerformResponse(values={"a": "x" * 2**21}), 20, "RESOURCE_EXHAUSTED"),
    ],
)
def test_a_failing_back_end_leads_to_a_person(perform, timeout, logged, caplog):
    with caller_of(perform, timeout) as caller:
        caller.say("balance")
        assert caller.press(PIN).startswith("I'm sorry, something has gone wrong")
    assert caller.is_transferred
    [message] = [r.getMessage() for r in caplog.records if r.name.startswith("trunkline")]
    assert logged in message
    assert PIN not in message


def test_a_missing_back_end_is_named_in_the_log(caplog):
    caller = Caller(DialogService())
    caller.reach_offers()
    assert caller.is_transferred
    assert "--backend rail=HOST:PORT" in caplog.text


@pytest.mark.parametrize("name", ["rail", "os", "../cli", "plates.backend", ""])
def test_only_a_shipped_name_has_code(name):
    assert shipped_backend(name) is None
