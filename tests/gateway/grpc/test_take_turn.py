import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from testkit.caller import Caller
from testkit.processes import Server, trunkline
from testkit.sounds import RATE
from tests import apps
from trunkline.application.catalog import Catalog
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import AsyncClient, Client, InvalidRequestError, NotFoundError


def chat(*flags, lines):
    done = trunkline("chat", *flags, input=lines, capture_output=True, timeout=120)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_a_conversation_is_the_same_in_process_and_through_a_server(remote, kiosk):
    def turns(client):
        first = client.take_turn("kiosk", "same-everywhere")
        said = ("", "orange juice", "12 34#", "yes")
        return [first, *(client.take_turn("kiosk", first.session_id, text) for text in said)]

    served = turns(remote)
    assert served == turns(LocalClient(Services(catalog=Catalog([kiosk]))))
    assert [turn.state for turn in served] == ["drink", "drink", "pin", "confirm", ""]
    assert [turn.heard and turn.heard.status for turn in served[:4]] == [
        None,
        "no_input",
        "match",
        None,
    ]
    assert served[3].slots == {"drink": "orange juice", "pin": "****"}
    assert (served[4].number, served[4].ending) == (4, "finished")


def test_a_retried_request_gets_the_same_answer_after_the_session_has_moved_on(remote):
    session = remote.take_turn("kiosk").session_id
    requests = [("coffee", "a"), ("4321", "b"), ("1", "c")]
    first = []
    for text, request_id in requests:
        first.append(remote.take_turn("kiosk", session, text, request_id=request_id))
        again = [
            remote.take_turn("kiosk", session, t, request_id=i) for t, i in requests[: len(first)]
        ]
        assert again == first
    assert first[0].heard.text == "coffee"
    assert first[2].done


def test_one_request_sent_many_times_at_once_is_one_turn(remote):
    session = remote.take_turn("kiosk").session_id
    with ThreadPoolExecutor(6) as pool:
        turns = list(
            pool.map(
                lambda _: remote.take_turn("kiosk", session, "coffee", request_id="r"), range(6)
            )
        )
    assert turns == [turns[0]] * 6
    assert turns[0].number == 1


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["nothing"], {}, "no application named"),
        (["../kiosk"], {}, "no application named"),
        (["kiosk", "a b"], {}, "session id"),
        (["kiosk"], {"request_id": "x" * 129}, "request id"),
        (["kiosk", None, "coffee"], {}, "needs the session_id"),
        (["kiosk", "s", "x" * 10_001], {}, "limit of 10,000"),
        (["kiosk", "s"], {"keys": "1x"}, "Keys must be"),
        (["kiosk"], {"today": "soon"}, "YYYY-MM-DD"),
    ],
)
def test_a_wrong_request_says_why(remote, arguments, options, message):
    with pytest.raises(InvalidRequestError, match=message):
        remote.take_turn(*arguments, **options)


def test_the_async_client_takes_turns(server):
    async def run():
        async with AsyncClient(server.address) as client:
            with pytest.raises(NotFoundError):
                await client.take_turn("kiosk", "never-started", "coffee")
            first = await client.take_turn("kiosk")
            return await client.take_turn("kiosk", first.session_id, keys="2")

    assert asyncio.run(run()).slots == {"drink": "orange juice"}


def test_chat_prints_the_greeting_and_a_record_for_each_line(kiosk):
    lines = "hot chocolate\r\n9876\r\nyes\r\n".encode("utf-16")
    status, printed, _ = chat("--app", kiosk, "--json", lines=lines)
    records = list(map(json.loads, printed.splitlines()))
    assert status == 0
    assert [(r["state"], r["done"]) for r in records] == [
        ("drink", False), ("pin", False), ("confirm", False), ("", True),
    ]  # fmt: skip
    assert records[0]["prompt"].startswith("Welcome to the kiosk.")
    assert records[1]["slots"] == {"drink": "hot chocolate"}


def test_chat_through_a_server_hides_a_pin_and_goes_on_after_a_bad_line(server):
    lines = b"x" * 10_001 + b"\ncoffee\n9876\n0\n"
    status, printed, errors = chat("--app", "kiosk", "--server", server.address, lines=lines)
    assert (status, errors.split(":")[0]) == (1, "line 1")
    assert "9876" not in printed
    assert printed.endswith("(The call is transferred.)\n")


def test_a_fault_in_an_application_refuses_the_start(tmp_path):
    flow = apps.FILES["dialog.yaml"].replace("[drink, pin]", "[drnk]")
    folder = apps.write_kiosk(tmp_path / "broken", dialog=flow)
    done = trunkline(
        "serve", "gateway", "--port=0", "--app", folder, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "dialog.yaml:11: " in done.stderr


def test_with_the_dialog_service_gone_a_caller_gets_an_apology_and_a_transfer(kiosk):
    with (
        Server("dialog") as dialog,
        Server("--dialog-address", dialog.address, "--app", kiosk) as gateway,
        Client(gateway.address) as client,
        Caller(client, "kiosk") as caller,
    ):
        session = client.take_turn("kiosk").session_id
        caller.prompt()
        dialog.process.terminate()
        dialog.process.wait(30)
        assert client.take_turn("kiosk", session, "coffee").ending == "transfer"
        caller.send("coffee")
        assert len(caller.prompt()) > 2 * RATE
        assert (caller.latest().ending, caller.latest().prompt[:9]) == ("transfer", "I'm sorry")
