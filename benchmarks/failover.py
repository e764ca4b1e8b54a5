"""Faults under load: is any call, turn or booking lost or doubled?

The chart runs in the stand-in cluster, with two replicas of each service. Synthetic callers book
flights in real time, one call after another, against a back end that records idempotency keys.

Usage: python -m benchmarks.failover [CALLS]
"""

import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import common
from benchmarks.tasks.failover_calls import Bookings, Callers
from testkit.chart import render
from testkit.cluster import Cluster, Pod
from testkit.processes import INNER

FROZEN_SECONDS, REDIS_DOWN_SECONDS, SETTLE_SECONDS, QUIET_SECONDS = 6, 2, 2, 25


class Faults:
    def __init__(self, cluster: Cluster, bookings: Bookings) -> None:
        self._cluster, self._bookings = cluster, bookings
        self.joined: list[list[str]] = []
        self.drained_calls = 0.0

    def all(self) -> Iterator[tuple[str, Callable[[], None]]]:
        for name in INNER:
            yield "Kill a replica of an inner service", partial(self._kill, name)
            yield f"Freeze one for {FROZEN_SECONDS} s", partial(self._freeze, name)
            yield "Stop one with SIGTERM, and start another", partial(self._replace, name)
            yield "Add a third, and remove it", partial(self._add, name)
        for fault in (self._kill, self._freeze):
            yield "Kill or freeze `dialog` in a `commit`", partial(fault, "dialog", self._booker)
        yield "Drain a gateway, and start another", partial(self._drain, "gateway")
        for number in (signal.SIGTERM, signal.SIGKILL):
            yield f"Stop or kill Redis for {REDIS_DOWN_SECONDS} s", partial(self._redis, number)

    def _kill(self, name: str, catch: Callable[[str], Pod] | None = None) -> None:
        pod = (catch or self._caught)(name)
        pod.kill()
        pod.run()
        self._until_all_are_used(pod)

    def _freeze(self, name: str, catch: Callable[[str], Pod] | None = None) -> None:
        pod = (catch or self._caught)(name)
        time.sleep(FROZEN_SECONDS)
        pod.process.send_signal(signal.SIGCONT)
        self._until_all_are_used(pod)

    def _replace(self, name: str) -> None:
        self._delete(self._cluster.of(name)[0])
        self._until_all_are_used(self._cluster.add(name))

    def _drain(self, name: str) -> None:
        self.drained_calls = self._cluster.of(name)[0].metric("trunkline_calls_active")
        self._replace(name)

    def _add(self, name: str) -> None:
        """A warm-up's requests do not count as load, so the count starts when those are over."""
        started, pod = time.monotonic(), self._cluster.add(name)
        pod.wait_until(lambda: pod.is_ready)
        listed = time.monotonic()
        pod.wait_until(lambda: all(self._times_warmed(pod)))
        before = pod.metric("trunkline_requests_total")
        pod.wait_until(lambda: pod.metric("trunkline_requests_total") > before)
        times = listed - started, time.monotonic() - listed
        self.joined.append([f"`{name}`", *(f"{seconds:.1f} s" for seconds in times)])
        self._delete(pod)

    def _redis(self, number: signal.Signals) -> None:
        [pod] = self._cluster.of("redis")
        pod.process.send_signal(number)
        pod.process.wait()
        time.sleep(REDIS_DOWN_SECONDS)
        pod.run()
        pod.wait_until(lambda: pod.is_ready)

    def _delete(self, pod: Pod) -> None:
        if status := pod.delete():
            sys.exit(f"{pod.name} ended with status {status}:\n{pod.log()}")

    def _caught(self, name: str) -> Pod:
        """A replica, frozen while it works. Most moments would find it with nothing to lose."""
        pod = self._cluster.of(name)[0]
        deadline = time.monotonic() + 5
        while "R" not in _threads(pod) and time.monotonic() < deadline:
            time.sleep(0.005)
        pod.process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        return pod

    def _booker(self, name: str) -> Pod:
        """The replica that has made a booking, frozen before it has the answer."""
        with self._bookings.held():
            time.sleep(0.3)
            pod = max(self._cluster.of(name), key=lambda p: p.metric("trunkline_requests_active"))
            pod.process.send_signal(signal.SIGSTOP)
        return pod

    def _times_warmed(self, pod: Pod) -> list[int]:
        line = f"replica at {pod.at('grpc')} is in use"
        return [gateway.log().count(line) for gateway in self._cluster.of("gateway")]

    def _until_all_are_used(self, pod: Pod) -> None:
        def used() -> float:
            return sum(g.metric("trunkline_replicas") for g in self._cluster.of("gateway"))

        pod.wait_until(lambda: pod.is_ready and used() == 2 * 2 * len(INNER), pause=0.5)


def _threads(pod: Pod) -> str:
    """A letter for each one's state."""
    states = ""
    for task in Path(f"/proc/{pod.process.pid}/task").iterdir():
        try:
            states += (task / "stat").read_text().rpartition(")")[2][1]
        except OSError:
            continue
    return states


def print_usage(cluster: Cluster, calls: int) -> None:
    """With no fault, for the chart's requests."""
    before = {pod: common.cpu_seconds(pod) for pod in cluster.pods}
    time.sleep(QUIET_SECONDS)
    rows = []
    for name in ("gateway", *INNER, "redis"):
        pods = cluster.of(name)
        cores = sum(common.cpu_seconds(pod) - before[pod] for pod in pods) / QUIET_SECONDS
        megabytes = max(common.megabytes(pod, "VmHWM") for pod in pods)
        rows.append([f"`{name}`", f"{cores * 50 / calls:.2f}", megabytes])
    common.print_table(["Service", "Cores for 50 calls", "Peak MB"], rows)


def run(cluster: Cluster, bookings: Bookings, calls: int) -> None:
    cluster.install(replicas=2)
    faults, rows, retried = Faults(cluster, bookings), dict[str, Counter](), dict[str, float]()

    def retries() -> float:
        gateways = cluster.of("gateway")
        retried.update({pod.name: pod.metric("trunkline_retries_total") for pod in gateways})
        return sum(retried.values())

    with Callers(cluster, calls) as callers:
        began = time.monotonic()
        print_usage(cluster, calls)
        rows["None"] = Counter(longest=callers.longest_wait(began))
        for name, fault in faults.all():
            before, began = retries(), time.monotonic()
            fault()
            time.sleep(SETTLE_SECONDS)
            row = rows.setdefault(name, Counter())
            longest = callers.longest_wait(began)
            row.update(times=1, retries=round(retries() - before))
            row["longest"] = max(row["longest"], longest)
            print(f"{name} {fault.args[0]}: longest wait {longest:.1f} s", file=sys.stderr)

    common.print_table(
        ["Fault", "Times", "Requests sent again", "Longest wait for a prompt"],
        [[name, r["times"], r["retries"], f"{r['longest']:.1f} s"] for name, r in rows.items()],
    )
    tally = callers.tally(bookings)
    common.print_table(["", "In all", "Lost", "Doubled"], tally)
    print(f"\nBookings that the back end was asked for again, under their keys: {bookings.repeats}")
    print(f"New calls that were refused for overload: {len(callers.refused)}")
    print(f"Answers that were rejected, and asked for again: {callers.rejected()}")
    print(f"Calls on the gateway when it began to drain: {faults.drained_calls:.0f}")
    common.print_table(["Added replica", "Start to ready", "Ready to first work"], faults.joined)
    if any(lost or doubled for _, _, lost, doubled in tally):
        sys.exit("\n".join(callers.complaints(bookings)))


def main(calls: int) -> None:
    with tempfile.TemporaryDirectory() as folder, Bookings() as bookings:
        documents = render({"applications": {"travel": {"backend": bookings.address}}})
        with Cluster(documents, Path(folder)) as cluster:
            run(cluster, bookings, calls)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
