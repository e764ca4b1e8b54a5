"""Choosing among replicas, and failing over. They are real processes."""

import contextlib
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import trustme

from testkit.grammars import YES_NO, abnf
from testkit.processes import Server
from testkit.waiting import eventually
from tests.server.probes import metric
from trunkline.runtime.errors import InputError, UnavailableError
from trunkline.runtime.rpc import pool
from trunkline.runtime.rpc.access import read_trusted
from trunkline.runtime.rpc.discovery import Names, discovery
from trunkline.runtime.rpc.replica import Credentials
from trunkline.server.local_client import LocalClient
from trunkline.server.rehearsal import Rehearsal
from trunkline.server.services import Services
from trunkline.server.table import SERVICES
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.grammar_pb2 import Grammar


@pytest.fixture
def pair():
    with Server("rerank", "--metrics-port=0") as one, Server("rerank", "--metrics-port=0") as two:
        yield one, two


@pytest.fixture
def gateway():
    def connected(addresses, warm_up=lambda pipeline: None, **options):
        services = Services(addresses={"rerank": addresses}, **options)
        client = LocalClient(services)
        stack.enter_context(services.connected(Rehearsal(services.pipeline, warm_up)))
        return client

    with contextlib.ExitStack() as stack:
        yield connected


def answered(replica):
    return metric(replica, "requests_total", method="interpret", code="ok")


def all_in_use(client, replicas):
    before = list(map(answered, replicas))
    return eventually(
        lambda: (
            client.parse("yes", YES_NO).match
            and all(answered(each) > count for each, count in zip(replicas, before, strict=True))
        )
    )


def test_no_request_fails_while_replicas_are_frozen_killed_restarted_and_drained(pair, gateway):
    def ask_all_along():
        while not done.is_set():
            texts.append(client.parse("yes", YES_NO).text)
            done.wait(0.01)

    def goes_on():
        count = len(texts) + 20
        return eventually(lambda: len(texts) > count or any(each.done() for each in askers))

    (one, two), done, texts = pair, threading.Event(), []
    client = gateway(f"{one.address}, {two.address}")
    assert all_in_use(client, pair)
    with ThreadPoolExecutor(2) as threads, contextlib.ExitStack() as stack:
        stack.callback(done.set)
        askers = [threads.submit(ask_all_along) for _ in range(2)]
        one.process.send_signal(signal.SIGSTOP)
        stack.callback(one.process.send_signal, signal.SIGCONT)
        assert goes_on()
        one.process.send_signal(signal.SIGCONT)
        assert all_in_use(client, pair)
        two.process.kill()
        assert goes_on()
        port = two.address.rpartition(":")[2]
        with Server("rerank", "--metrics-port=0", "--port", port) as again:
            assert all_in_use(client, (one, again))
            one.process.terminate()
            assert (one.process.wait(30), goes_on()) == (0, True)
            done.set()
            assert [each.result() for each in askers] == [None, None]
    assert set(texts) == {"yes"}


def test_each_new_replica_is_sent_its_own_part_of_one_warm_up(pair, gateway):
    def warm_up(pipeline):
        runs.append(pipeline)
        config = RecognitionConfig(grammars=[Grammar(builtin="builtin:boolean")])
        pipeline.prepare(pipeline.configure(config))
        pipeline.interpret(pipeline.configure(config), "no")

    runs = []
    gateway(",".join(each.address for each in pair), warm_up)
    assert eventually(lambda: sorted(map(answered, pair)) == [1, 2])
    assert len(runs) == 1
    # The one that the warm-up itself did not reach was sent the grammar too.
    resent = [metric(each, "requests_total", method="interpret", code="resend") for each in pair]
    assert resent == [1, 1]


def test_files_go_to_the_replica_that_lacks_them(pair, gateway):
    client = gateway(",".join(each.address for each in pair))
    assert all_in_use(client, pair)
    for number in range(30):
        assert client.parse("yes", abnf(f"$main = yes {{out={number}}};")).interpretation == number


def test_the_least_busy_replica_is_chosen():
    class Fake:
        def __init__(self, busyness, is_warm=True):
            self.busyness, self.is_warm = busyness, is_warm

    replicas = pool.Pool("rerank", SERVICES["rerank"].descriptor, None, Credentials())
    replicas._replicas = busy, idle, middling = [Fake(3), Fake(0), Fake(1)]
    assert replicas.choose([]) is idle
    assert replicas.choose([idle]) is middling
    assert replicas.choose([busy, idle, middling]) is None
    replicas._replicas = [Fake(0, is_warm=False), busy]
    assert replicas.choose([]) is busy


def test_tls_between_services_checks_the_name_and_the_authority(tmp_path, gateway):
    authority = trustme.CA()
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(tmp_path / "pem")
    authority.cert_pem.write_to_path(tmp_path / "ca")
    trusted = Credentials(trusted=read_trusted(tmp_path / "ca"))
    with Server("rerank", "--tls-cert", tmp_path / "pem", "--tls-key", tmp_path / "pem") as rerank:
        by_name = f"localhost:{rerank.address.rpartition(':')[2]}"
        wrong = [
            gateway(rerank.address, credentials=trusted),
            gateway(by_name, credentials=Credentials(trusted=trustme.CA().cert_pem.bytes())),
            gateway(by_name),
        ]
        right = gateway(by_name, credentials=trusted)
        assert eventually(lambda: right.parse("yes", YES_NO), UnavailableError).match
        for client in wrong:
            with pytest.raises(UnavailableError, match="no replica"):
                client.parse("yes", YES_NO)
    (tmp_path / "ca").write_text("not a certificate")
    with pytest.raises(InputError, match="ca: holds no PEM certificate"):
        read_trusted(tmp_path / "ca")


def test_addresses_are_lists_of_hosts():
    found = discovery("lm", " lm-1.internal:50054, [::1]:7 127.0.0.2:9")
    assert found == Names("lm", [("lm-1.internal", 50054), ("::1", 7), ("127.0.0.2", 9)])


@pytest.mark.parametrize("given", [",", "lm", "lm:0", "lm:70000", "http://lm:1", "kubernetes://lm"])
def test_a_wrong_address_names_its_flag(given):
    with pytest.raises(InputError, match=r"--lm-address is .*HOST:PORT"):
        discovery("lm", given)
