import json

from testkit.peers import Asterisk, frame, http, twilio_media, twilio_start, websocket
from testkit.processes import Server
from testkit.sounds import chunks, pcm
from testkit.waiting import eventually
from trunkline_client import Application, NotFoundError, PartialResult


def fields(server, call_id, *names):
    return [http(server, f"/calls/{call_id}?field={name}")[1] for name in names]


def test_asterisk_holds_a_conversation_and_the_dialplan_learns_its_end(server, remote):
    with Asterisk(server, "app=Kiosk") as call:
        assert any(call.read()[1])
        call.speak(pcm(0.5, "orange juice", 1))
        eventually(lambda: len(remote.get_call(call.call_id).turns) == 2, NotFoundError)
        assert fields(server, call.call_id, "state", "ending") == ["pin", ""]
        call.socket.sendall(b"".join(frame(0x03, key.encode()) for key in "73911"))
        assert len(call.until_hang_up()) >= 4800, "The goodbye is played to its end."
    assert fields(server, call.call_id, "ending", "slots.drink", "slots.pin") == [
        "finished",
        "orange juice",
        "****",
    ]
    assert '"7391"' not in http(server, f"/calls/{call.call_id}")[1]


def test_a_yes_that_a_hang_up_cuts_off_is_not_taken(server, remote):
    with Asterisk(server, "app=kiosk") as call:
        call.socket.sendall(b"".join(frame(0x03, key.encode()) for key in "17391"))
        call.speak(pcm(0.5, "yes"))
        call.socket.sendall(frame(0x00))
        call.until_hang_up()
    last = remote.get_call(call.call_id).turns[-1]
    assert (last.state, last.ending) == ("confirm", None)


def test_twilio_is_cleared_on_barge_in_and_closed_after_the_last_mark(server):
    def until_mark():
        events = []
        while (sent := json.loads(socket.recv(60)))["event"] != "mark":
            events.append(sent["event"])
        return events, sent

    with websocket(server, "/twilio") as socket:
        for message in twilio_start("CA-app", app="kiosk"):
            socket.send(message)
        assert set(until_mark()[0]) == {"media"}
        for message in twilio_media(0.5, "I want to speak to an agent", 1.2):
            socket.send(message)
        events, mark = until_mark()
        assert events[:2] == ["clear", "media"]
        socket.send(json.dumps(mark))
        assert list(socket) == []
    assert fields(server, "CA-app", "ending") == ["transfer"]


def test_an_unknown_application_is_refused_when_it_is_posted(server):
    status, body = http(server, "/calls/x", b"app=../kiosk")
    assert (status, "no application named" in body) == (400, True)


def test_plain_recognition_may_name_an_application_and_a_state(server, remote):
    with Asterisk(server, "app=kiosk&state=drink") as call:
        call.speak(pcm(0.3, "coffee", 1))
        call.until_hang_up()
    assert fields(server, call.call_id, "text", "ending") == ["coffee", ""]


def test_a_sensitive_state_reaches_only_the_streams_own_final_result(remote):
    audio, pin = chunks(pcm(0.3, "seven three nine one", 1)), Application("kiosk", "pin")
    events = list(remote.stream(audio, pin, encoding="pcm16", partial_results=True, call_id="pin"))
    assert events[-1].result.interpretation == "7391"
    assert not any(isinstance(event, PartialResult) for event in events)
    [kept] = remote.get_call("pin").results
    assert (kept.cause, kept.result.alternatives) == ("success", ())


def test_a_servers_only_application_answers_calls_that_name_none(kiosk):
    with Server("--app", kiosk, "--http-port=0", "--audiosocket-port=0", "--no-console") as server:
        with Asterisk(server) as call:
            call.read()
            assert fields(server, call.call_id, "state") == ["drink"]
        assert http(server, "/console")[0] == 404
