import contextlib
import threading
from types import SimpleNamespace

import pytest

from testkit.grammars import abnf
from testkit.sounds import chunks, pcm
from testkit.waiting import eventually
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import BusyError
from trunkline.runtime.rpc import load
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import PartialResult

COUNTING = abnf("$main = one two three four five six seven eight;")


@pytest.fixture
def clock(monkeypatch):
    def read():
        return now.seconds

    now = SimpleNamespace(seconds=1000.0)
    monkeypatch.setattr(load, "time", SimpleNamespace(monotonic=read, thread_time=read))
    return now


def keep_waiting(pressure, clock, seconds):
    for _ in range(100):
        clock.seconds += 0.05
        pressure.note("lm", seconds)


def test_partial_results_go_first_and_then_new_calls(clock):
    def hear():
        events = list(client.stream(audio, COUNTING, encoding="pcm16", partial_results=True))
        return sum(isinstance(event, PartialResult) for event in events), events[-1]

    services = Services()
    client = LocalClient(services)
    audio = chunks(pcm(0.3, "one two three four five six seven eight", 1))
    with contextlib.ExitStack() as running:
        for _ in range(10 * usable_cpus()):
            running.enter_context(client.platform.admission.for_front("grpc")())
        partials, final = hear()
        assert partials > 2
        keep_waiting(services.pressure, clock, 0.08)
        # The one at the pause costs nothing.
        assert hear() == (1, final)
        keep_waiting(services.pressure, clock, 0.3)
        with pytest.raises(BusyError, match="overloaded"):
            hear()
        clock.seconds += 10
        assert hear() == (partials, final)


def test_one_long_wait_is_no_overload(clock):
    pressure = load.Pressure()
    keep_waiting(pressure, clock, 0)
    clock.seconds += 0.05
    pressure.note("lm", 30)
    assert pressure.seconds == pytest.approx(0.0125)


def test_cores_are_given_in_order_and_a_slow_request_holds_up_no_other(clock):
    def work(number):
        with cores.hold(follows=number == 3):
            order.append(number)

    cores, order = load.Cores(1), []
    with cores.hold():
        for number in range(5):
            threading.Thread(target=work, args=[number]).start()
            assert eventually(lambda number=number: len(cores._waiting + cores._following) > number)
        assert order == []
        clock.seconds += 1
        assert eventually(lambda: order == [3, 0, 1, 2, 4])
