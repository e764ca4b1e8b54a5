"""The real `kubernetes` client against a stand-in for the API server, and names that change."""

import socket
import threading
from types import SimpleNamespace

import pytest

from testkit.kubernetes_api import KubernetesApi
from testkit.waiting import eventually
from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc import discovery, kubernetes


@pytest.fixture
def api(tmp_path, monkeypatch):
    with KubernetesApi("voice") as running:
        monkeypatch.setenv("KUBECONFIG", str(running.kubeconfig(tmp_path / "config")))
        kubernetes._cluster.cache_clear()
        yield running


@pytest.fixture
def following(api):
    def follow(given):
        """Gives a function that waits until these are the replicas."""
        arguments = found.append, stop
        threading.Thread(target=discovery.discovery("lm", given).follow, args=arguments).start()
        return lambda *last_bytes: eventually(
            lambda: found and set(found[-1]) == {f"127.0.0.{n}:7" for n in last_bytes}
        )

    found, stop = [], threading.Event()
    yield follow
    stop.set()


def test_slices_are_followed_through_changes_expiry_and_an_outage(api, following):
    api.set_endpoints("lm")
    api.set_endpoints("other", ["127.0.0.99"])
    become = following("kubernetes://lm:7")
    assert become()
    api.set_endpoints("lm", ["127.0.0.2"], terminating=["127.0.0.3"])
    api.set_endpoints("lm", ["127.0.0.4"], part="b")
    assert become(2, 4)
    api.delete("lm", part="b")
    assert (become(2), api.lists) == (True, 1)

    api.expire()
    api.set_endpoints("lm", ["127.0.0.2", "127.0.0.5"])
    assert (become(2, 5), api.lists) == (True, 2)

    errors = discovery.metrics.discovery_errors.labels("lm")._value
    before, api.is_down = errors.get(), True
    assert eventually(lambda: errors.get() > before + 1)
    assert become(2, 5)
    api.set_endpoints("lm", terminating=["127.0.0.6"])
    api.is_down = False
    assert become(6)


def test_a_watch_that_times_out_goes_on_where_it_was(api, following, monkeypatch):
    monkeypatch.setattr(kubernetes, "_WATCH_SECONDS", 0)
    become = following("kubernetes://lm.voice:7")
    assert become()
    api.set_endpoints("lm", ["127.0.0.2"])
    monkeypatch.setattr(kubernetes, "_WATCH_SECONDS", 60)
    assert (become(2), api.lists) == (True, 1)


def test_the_deletion_cost_follows_the_calls_through_an_outage(api, monkeypatch):
    monkeypatch.setattr(kubernetes, "COST_SECONDS", 0.2)
    calls, api.is_down = [3], True
    follow = kubernetes.DeletionCost("gateway-1").follow
    threading.Thread(target=follow, args=[lambda: calls[-1]], daemon=True).start()
    for count in (7, 0):
        calls.append(count)
        api.is_down = False
        wanted = {"gateway-1": {kubernetes.DELETION_COST: str(count)}}
        assert eventually(lambda wanted=wanted: api.annotations == wanted)


def test_outside_a_cluster_the_error_says_what_to_do(monkeypatch):
    for name in ("KUBECONFIG", "KUBERNETES_SERVICE_HOST"):
        monkeypatch.delenv(name, raising=False)
    kubernetes._cluster.cache_clear()
    with pytest.raises(InputError, match="set KUBECONFIG"):
        discovery.discovery("lm", "kubernetes://lm:7")


def test_a_name_is_resolved_again_and_kept_while_it_cannot_be(monkeypatch):
    def resolve(host, port, **_):
        if not (hosts := answers[-1]):
            raise socket.gaierror
        return [(0, 0, 0, "", (each, port)) for each in hosts]

    def found(addresses):
        seen.append(sorted(addresses))
        if len(seen) == len(script):
            stop.set()
        answers.extend(script[len(seen) :][:1])

    script = [["127.0.0.2"], ["127.0.0.2", "127.0.0.3"], [], ["127.0.0.3"]]
    answers, seen, stop = script[:1], [], threading.Event()
    monkeypatch.setattr(discovery, "RESOLVE_SECONDS", 0)
    monkeypatch.setattr(discovery, "socket", SimpleNamespace(getaddrinfo=resolve, SOCK_STREAM=1))
    discovery.discovery("lm", "lm:7").follow(found, stop)
    both = ["127.0.0.2:7", "127.0.0.3:7"]
    assert seen == [both[:1], both, both, both[1:]]
