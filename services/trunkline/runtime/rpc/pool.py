"""The replicas of a service that are fit for requests. A thread looks after each."""

import logging
import math
import random
import threading
import time
from collections.abc import Callable, Collection

from google.protobuf.descriptor import ServiceDescriptor

from trunkline.runtime.errors import TrunklineError, UnavailableError
from trunkline.runtime.rpc.discovery import Discovery
from trunkline.runtime.rpc.replica import Credentials, Health, Replica
from trunkline.runtime.telemetry import metrics

PATIENCE_SECONDS = 5.0
"""How long after the last replica has gone a request waits for one to come back."""
_TICK_SECONDS, _OVERDUE_SECONDS, _IDLE_SECONDS = 0.25, 0.4, 5.0
_FIRST_LOOK_SECONDS = 1.0
_WARM_AGAIN_SECONDS, _WARN_SECONDS = 1.0, 30.0
_MISSES_WHILE_COLD = 5
"""Loading a large model can hold up a health check."""
_FROZEN = "does not answer"
_log = logging.getLogger(__name__)


class Pool:
    def __init__(
        self, name: str, service: ServiceDescriptor, discovery: Discovery, credentials: Credentials
    ) -> None:
        self._name, self._service = name, service
        self._discovery, self._credentials = discovery, credentials
        self._wanted: dict[str, str] = {}
        self._tended: set[str] = set()
        self._replicas: list[Replica] = []
        self._changed = threading.Condition()
        self._wait_until, self._stop = 0.0, threading.Event()
        self._warm_up: Callable[[Replica], None] = lambda _: None
        self._count = metrics.replicas.labels(name)
        self.has_been_warm = False

    def start(self, warm_up: Callable[[Replica], None]) -> None:
        """`warm_up` is run for each new replica, until it raises no `UnavailableError`."""
        self._warm_up, self._wait_until = warm_up, time.monotonic() + _FIRST_LOOK_SECONDS
        arguments = self._found, self._stop
        threading.Thread(target=self._discovery.follow, args=arguments, daemon=True).start()

    def stop(self) -> None:
        self._stop.set()
        self._found({})

    def choose(self, tried: Collection[Replica]) -> Replica | None:
        """The least busy. A cold one is taken only if there is no other."""
        with self._changed:
            self._changed.wait_for(lambda: self._replicas, self._wait_until - time.monotonic())
            fit = list(self._replicas)
        untried = (replica for replica in fit if replica not in tried)
        return min(
            untried, key=lambda r: (not r.is_warm, r.busyness, random.random()), default=None
        )

    def fail(self, replica: Replica) -> None:
        replica.failed.set()
        with self._changed:
            if replica in self._replicas:
                self._replicas.remove(replica)
                self._count.set(len(self._replicas))
                self._wait_until = time.monotonic() + PATIENCE_SECONDS

    def _found(self, wanted: dict[str, str]) -> None:
        with self._changed:
            self._wanted = {} if self._stop.is_set() else wanted
            for address in self._wanted.keys() - self._tended:
                self._tended.add(address)
                threading.Thread(target=self._tend, args=[address], daemon=True).start()

    def _tend(self, address: str) -> None:
        while True:
            with self._changed:
                if (host := self._wanted.get(address)) is None:
                    self._tended.remove(address)
                    return
            replica = Replica(self._service, address, host, self._credentials)
            if self._comes_up(replica):
                self._use(replica)
            replica.close()
            time.sleep(_TICK_SECONDS)

    def _comes_up(self, replica: Replica) -> bool:
        """False if it is taken off the list first."""
        warn_at = time.monotonic() + _WARN_SECONDS
        while replica.address in self._wanted:
            if (health := replica.health()) == Health.SERVING:
                return True
            if time.monotonic() > warn_at and health != Health.DRAINING:
                self._warn(replica, f"cannot be reached: {replica.fault}")
                warn_at = math.inf
            time.sleep(_TICK_SECONDS)
        return False

    def _warn(self, replica: Replica, news: str) -> None:
        if not self._stop.is_set():
            _log.warning("The %s replica at %s %s", self._name, replica.address, news)

    def _use(self, replica: Replica) -> None:
        with self._changed:
            self._replicas.append(replica)
            self._count.set(len(self._replicas))
            self._changed.notify_all()
        threading.Thread(target=self._warm, args=[replica], daemon=True).start()
        cause = self._watch(replica)
        self.fail(replica)
        if not self._stop.is_set():
            _log.info("The %s replica at %s %s.", self._name, replica.address, cause)
        # What it has in hand is left to finish, unless it cannot.
        while replica.longest_wait_seconds and cause != _FROZEN:
            cause = _FROZEN if replica.health() == Health.SILENT else cause
            time.sleep(_TICK_SECONDS)

    def _watch(self, replica: Replica) -> str:
        """Returns once it is no longer fit, with the reason."""
        misses = 0
        while not replica.failed.wait(_TICK_SECONDS):
            if replica.address not in self._wanted:
                return "is no longer listed"
            quiet = time.monotonic() - replica.answered_at
            if (
                quiet < _IDLE_SECONDS
                and min(quiet, replica.longest_wait_seconds) < _OVERDUE_SECONDS
            ):
                continue
            health = replica.health()
            if health == Health.GONE:
                break
            # With no other to turn to, one that is slow or draining is better than none.
            misses = 0 if health == Health.SERVING else misses + 1
            if misses >= (1 if replica.is_warm else _MISSES_WHILE_COLD) and len(self._replicas) > 1:
                return _FROZEN if health == Health.SILENT else "is draining"
        return "has gone"

    def _warm(self, replica: Replica) -> None:
        last_cause = ""
        while not replica.failed.is_set():
            try:
                self._warm_up(replica)
            except TrunklineError as error:
                if str(error) != last_cause:
                    self._warn(replica, f"is not warmed up: {error}")
                last_cause = str(error)
                # Any other fault is an application's, and would only recur.
                if isinstance(error, UnavailableError):
                    time.sleep(_WARM_AGAIN_SECONDS)
                    continue
            replica.is_warm = self.has_been_warm = True
            _log.info("The %s replica at %s is in use.", self._name, replica.address)
            return
