import logging
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from testkit.redis_server import RedisServer
from tests.dialog.calls import NEW_PIN, PIN, Caller, Office, free, matched
from trunkline.dialog.service import DialogService
from trunkline.dialog.sessions import redis_store
from trunkline.dialog.sessions.store import MemoryStore, Stored
from trunkline.runtime.errors import InputError, NotFoundError, StoreError
from trunkline.runtime.rpc.proto.dialog_pb2 import RecallRequest
from trunkline.runtime.rpc.redis import Redis

YES = matched(free(intent="yes"))


def key(caller):
    return f"trunkline:session:{{rail/{caller.session_id}}}"


@pytest.fixture
def server(tmp_path):
    with RedisServer(tmp_path) as running:
        yield running


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("trunkline.runtime.rpc.redis.PATIENCE_SECONDS", 0.2)


@pytest.fixture
def office():
    return Office()


def replica(server, office, **options):
    return DialogService(Redis(server.url), built_in=lambda _: office, **options)


@pytest.fixture(params=["memory", "redis"])
def replicas(request, office):
    if request.param == "memory":
        return [DialogService(built_in=lambda _: office)] * 2
    return [replica(request.getfixturevalue("server"), office) for _ in range(2)]


def recall(service, caller):
    request = RecallRequest(application=caller.application, session_id=caller.session_id)
    return service.recall(request).step


def test_any_replica_takes_the_next_turn(replicas, office):
    caller = Caller(replicas[0], office)
    caller.reach_offers()
    assert recall(replicas[1], caller) == caller.step
    caller.service = replicas[1]
    assert caller.say(choice=1) == "Book the 9:15 AM to Austin?"


def test_a_retry_gets_its_first_answer_however_late(replicas, office):
    caller = Caller(replicas[0], office)
    caller.reach_confirmation()
    request = caller.request(YES)
    first = replicas[0].advance(request)
    caller.step = first.step
    caller.say("no")
    request.ClearField("heard")
    assert replicas[1].advance(request) == first
    assert first.heard == YES.result
    assert len(office.asked("book")) == 1


def test_concurrent_turns_book_once(replicas, office):
    caller = Caller(replicas[0], office)
    caller.reach_confirmation()
    office.before_booking = lambda: time.sleep(0.1)
    requests = [caller.request(YES) for _ in range(4)] * 2
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda n: replicas[n % 2].advance(requests[n]), range(8)))
    assert {answer.step.turn.prompt for answer in answers} == {
        "Your reference is K7R2. Is there anything else?"
    }
    assert len(office.asked("book")) == 1


class Crash(BaseException):
    pass


def test_a_turn_that_dies_in_a_commit_is_finished_whatever_comes_next(replicas, office):
    def die():
        raise Crash

    caller = Caller(replicas[0], office)
    caller.reach_confirmation()
    office.before_booking = die
    with pytest.raises(Crash):
        caller.send(YES)
    office.before_booking, caller.service = lambda: None, replicas[1]
    assert caller.say("no", destination="LAS").startswith("Your reference is K7R2.")
    assert [booking["destination"] for booking in office.bookings.values()] == ["AUS"]


def test_a_lease_outlasts_a_slow_back_end_but_not_its_holder(server, office, monkeypatch):
    monkeypatch.setattr(redis_store, "LEASE_SECONDS", 0.6)
    caller = Caller(replica(server, office), office)
    caller.reach_confirmation()
    server.client.set(f"{key(caller)}:lease", "a dead replica's", px=200)
    office.before_booking = lambda: time.sleep(1.0)
    assert caller.send(YES).startswith("Your reference")


def test_a_write_counts_only_under_the_lease(server):
    store = redis_store.RedisStore(Redis(server.url), 60)
    with store.hold("key") as held:
        server.client.set("trunkline:session:{key}:lease", "another replica's")
        with pytest.raises(StoreError):
            held.write(Stored(b"late"))
    assert store.peek("key") is None
    assert server.client.get("trunkline:session:{key}:lease") == b"another replica's"


def test_a_write_after_a_lost_lease_counts_only_if_no_turn_came_between(server):
    store, lease = redis_store.RedisStore(Redis(server.url), 60), "trunkline:session:{key}:lease"
    with store.hold("key") as held:
        server.client.delete(lease)
        held.write(Stored(b"ours", b"notes"))
        server.client.delete(lease)
        with store.hold("key") as other:
            other.write(Stored(b"theirs"))
        with pytest.raises(StoreError):
            held.write(Stored(b"late"))
    assert store.peek("key") == Stored(b"theirs")


def test_a_booking_rides_out_a_restart_that_outlasts_its_lease(tmp_path, office, monkeypatch):
    def restart():
        persistent.stop()
        threading.Timer(0.4, persistent.start).start()

    monkeypatch.setattr(redis_store, "LEASE_SECONDS", 0.2)
    with RedisServer(tmp_path, "--appendonly", "yes") as persistent:
        caller = Caller(replica(persistent, office), office)
        caller.reach_confirmation()
        office.before_booking = restart
        assert caller.send(YES).startswith("Your reference is K7R2.")
        assert (caller.is_transferred, len(office.bookings)) == (False, 1)


def test_sessions_expire(server, office):
    services = [replica(server, office, session_seconds=0.05), DialogService(session_seconds=0.05)]
    callers = [Caller(service) for service in services]
    time.sleep(0.1)
    for caller in callers:
        with pytest.raises(NotFoundError, match="expired"):
            caller.say("book")


def test_memory_drops_the_idlest_session():
    store = MemoryStore(60, max_sessions=2)
    for key in "abac":
        store.put(key, Stored(key.encode()))
    assert [store.peek(key) for key in "abc"] == [Stored(b"a"), None, Stored(b"c")]


def test_a_session_cannot_be_started_twice():
    caller = Caller()
    assert caller.service.advance(caller.request(None)).step == caller.step
    caller.say("book")
    with pytest.raises(InputError, match="already started"):
        caller.service.advance(caller.request(None))


def test_with_redis_down_callers_are_transferred_until_it_is_back(server, office, impatient):
    caller = Caller(replica(server, office), office)
    caller.reach_confirmation()
    server.stop()
    assert recall(caller.service, caller).turn.prompt.startswith("I'm sorry")
    assert caller.send(YES).startswith("I'm sorry")
    assert caller.is_transferred
    assert caller.step.speech
    assert not office.bookings
    assert Caller(caller.service).is_transferred
    server.start()
    assert Caller(caller.service).prompt == "Hello. How may I help you?"


def test_a_redis_that_never_answers_is_given_up_on(impatient):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert Caller(
            DialogService(Redis(f"redis://127.0.0.1:{silent.getsockname()[1]}"))
        ).is_transferred


def test_a_booking_is_told_of_even_if_redis_fails_just_after_it(server, office, impatient):
    caller = Caller(replica(server, office), office)
    caller.reach_confirmation()
    office.before_booking = server.stop
    assert caller.send(YES).startswith("Your reference is K7R2. I'm sorry")
    assert caller.is_transferred
    server.start()


@pytest.mark.parametrize("stored", [b'{"version": 2}', b"[1]", b"\xff", b'{"version": 1}'])
def test_a_session_of_another_format_is_an_apology(server, office, stored):
    caller = Caller(replica(server, office), office)
    server.client.set(key(caller), stored)
    caller.say("book")
    assert caller.is_transferred


def test_a_bad_redis_url_is_refused_without_its_password():
    with pytest.raises(InputError, match="redis://HOST") as caught:
        Redis("http://user:hunter2@127.0.0.1")
    assert "hunter2" not in str(caught.value)


def test_a_secret_is_stored_only_while_it_is_needed(server, office):
    caller = Caller(replica(server, office), office)

    def stored(secret):
        return f'"{secret}"'.encode() in server.client.get(key(caller))

    request = caller.request(matched(free(f"my pin is {PIN}", "change_pin", pin=PIN)))
    answer = caller.service.advance(request)
    assert not answer.HasField("heard")
    caller.step = answer.step
    assert not stored(PIN)
    answer = caller.service.advance(caller.request(caller.keyed(PIN)))
    assert not answer.HasField("heard")
    caller.step = answer.step
    assert not stored(PIN)
    for last_answer in (lambda: caller.say("restart"), lambda: caller.press(NEW_PIN)):
        caller.say("change_pin")
        caller.press(NEW_PIN)
        assert stored(NEW_PIN)
        last_answer()
        assert not stored(NEW_PIN)


def test_a_back_end_that_quotes_a_secret_is_not_quoted(caplog):
    class Careless:
        def perform(self, request):
            raise ValueError(f"bad PIN {request.values['pin']}")

    caller = Caller(office=Careless())
    caller.say("balance")
    with caplog.at_level(logging.DEBUG):
        caller.press(PIN)
    assert caller.is_transferred
    assert 'failed on "verify": it raised ValueError' in caplog.text
    assert PIN not in caplog.text + str(caller.step)


def test_sessions_do_not_wait_for_each_other(replicas, office):
    slow, other = Caller(replicas[0], office), Caller(replicas[0], office)
    slow.reach_confirmation()
    booking, done = threading.Event(), threading.Event()
    office.before_booking = lambda: (booking.set(), done.wait(20))
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(slow.send, YES)
        booking.wait(20)
        assert other.say("book") == "Where from?"
        assert not pending.done()
        done.set()
