"""The services as real processes."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from testkit.grammars import EXAMPLES, PIZZA, YES_NO, abnf, xml
from testkit.processes import INNER, Server, separate_services, trunkline
from testkit.sounds import chunks, pcm, wav
from testkit.waiting import eventually
from trunkline.server.table import SERVICES
from trunkline_client import (
    Application,
    AsyncClient,
    Client,
    Grammar,
    InvalidRequestError,
    UnavailableError,
)

KEY = "a-key-for-tests"


@pytest.fixture(scope="module")
def apart():
    with separate_services(env={"TRUNKLINE_API_KEYS": KEY}) as servers:
        yield servers


@pytest.fixture(scope="module")
def split(apart):
    with Client(apart["gateway"].address, api_key=KEY) as client:
        yield client


def test_separate_processes_give_what_one_does(local, remote, split):
    payment = Grammar.from_file(EXAMPLES / "payment.gram").with_options(
        slots={"payees": EXAMPLES / "payees.csv"}
    )
    for said in ("two small pizzas with onions", "pay nine dollars to Doctor Okafor", "goodbye", 1):
        results = [
            c.recognize(wav(said), [PIZZA, payment], n_best=5) for c in (local, remote, split)
        ]
        assert results[0] == results[1] == results[2]
    doubted = [
        c.recognize(wav("my mother lives in a small house"), Application("bank"))
        for c in (local, split)
    ]
    assert doubted[0] == doubted[1]
    assert doubted[0].alternatives[0].text == "my mother lives in a small house"
    audio = chunks(pcm(0.5, "yes", 1))
    events = [list(c.stream(audio, YES_NO, encoding="pcm16")) for c in (local, remote, split)]
    assert events[0] == events[1] == events[2]
    assert events[0][-1].result.text == "yes"


def test_an_inner_services_error_reaches_the_caller_whole(split):
    with pytest.raises(
        InvalidRequestError, match=r'g\.gram:3: rule "née" is not defined'
    ) as caught:
        split.recognize(wav("yes"), abnf("$main = $née;"))
    assert caught.value.kind == "grammar"


def test_a_long_list_of_errors_is_cut_to_fit_a_trailer(remote):
    with pytest.raises(InvalidRequestError, match=r"(?s)g\.grxml:3: .*\(and more\)"):
        remote.parse("x", xml("".join(f'\n<ruleref uri="#{"é" * 50}{n}"/>' for n in range(90))))


@pytest.mark.parametrize("name", ["gateway", *INNER])
def test_each_service_has_health_and_reflection_with_no_key(apart, name):
    is_inner = name in SERVICES
    service = SERVICES[name].descriptor.full_name if is_inner else "trunkline.v1.RecognizerService"
    with grpc.insecure_channel(apart[name].address) as channel:
        for asked in ("", service):
            answer = health_pb2_grpc.HealthStub(channel).Check(
                health_pb2.HealthCheckRequest(service=asked)
            )
            assert answer.status == answer.SERVING
        reflected = ProtoReflectionDescriptorDatabase(channel)
        assert service in reflected.get_services()
        assert reflected.FindFileContainingSymbol(service).service[0].method


def test_concurrent_callers_get_their_own_results_while_another_sends_a_looping_script(remote):
    def ask(word):
        if word == "loop":
            with pytest.raises(InvalidRequestError, match="limit"):
                remote.parse("x", abnf("$main = x {for (;;);};"))
            return word
        return remote.recognize(audio[word], YES_NO).text

    audio, words = {word: wav(word) for word in ("yes", "no")}, ["loop", *["yes", "no"] * 8]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, words)) == words


def test_the_async_client_agrees_with_the_sync_one(server, remote):
    async def run():
        async with AsyncClient(server.address) as client:
            events = [
                e
                async for e in client.stream(
                    chunks(pcm(0.3, "no", 1)), YES_NO, encoding="pcm16", call_id="async"
                )
            ]
            with pytest.raises(InvalidRequestError, match="empty"):
                await client.recognize(b"", YES_NO)
            with pytest.raises(TypeError, match="chunks of bytes"):
                await anext(client.stream(["text"], YES_NO, encoding="pcm16"))
            answers = await asyncio.gather(
                client.recognize(wav("yes"), YES_NO), client.parse("no", YES_NO)
            )
            return answers, events, await client.get_call("async")

    answers, events, call = asyncio.run(run())
    assert answers == [remote.recognize(wav("yes"), YES_NO), remote.parse("no", YES_NO)]
    assert call.results == (events[-1],)
    assert events[-1].result.interpretation is False


def test_a_lost_service_is_unavailable_and_a_new_one_is_sent_the_grammar_again():
    with (
        Server("rerank") as rerank,
        Server("gateway", "--rerank-address", rerank.address) as gateway,
    ):
        client, port = Client(gateway.address), rerank.address.split(":")[1]
        assert client.parse("yes", YES_NO).match
        rerank.process.terminate()
        assert rerank.process.wait(20) == 0
        with pytest.raises(UnavailableError, match="rerank service did not answer"):
            client.parse("yes", YES_NO)
        with Server("rerank", "--port", port) as again:
            assert again.address == rerank.address
            assert eventually(lambda: client.parse("yes", YES_NO), UnavailableError).match


def test_a_taken_port_is_a_clear_error(server):
    done = trunkline(
        "serve",
        "rerank",
        "--port",
        server.address.split(":")[1],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode, done.stderr.split(": the")[0]) == (
        1,
        f"Cannot listen on {server.address}",
    )


@pytest.mark.parametrize("has_address", [False, True])
def test_an_optional_service_does_not_hold_up_readiness(apart, unused_port, has_address):
    needed = [name for name, service in SERVICES.items() if not service.is_optional]
    flags = [f"--{name}-address={apart[name].address}" for name in needed]
    flags += [f"--compound-address=127.0.0.1:{unused_port}"] * has_address
    with (
        Server("gateway", *flags, env={"TRUNKLINE_API_KEYS": KEY}) as gateway,
        grpc.insecure_channel(gateway.address) as channel,
        Client(gateway.address, api_key=KEY) as client,
    ):
        check, asked = health_pb2_grpc.HealthStub(channel).Check, health_pb2.HealthCheckRequest()
        assert eventually(lambda: check(asked).status == health_pb2.HealthCheckResponse.SERVING)
        if has_address:
            with pytest.raises(UnavailableError, match="compound service did not answer"):
                client.join_compounds(["raud tee jaam"], "et")
        else:
            assert client.join_compounds(["raud tee jaam"], "et")[0].text == "raudteejaam"
