"""The stored form of a session, which replicas of release 0.1.0 read and write too."""

import json
import math

import pytest

from tests.dialog.calls import DIALOG, PORTLAND, Caller, bundle, free, matched
from trunkline.dialog.sessions.record import SessionFormatError, from_bytes, to_bytes

# Release 0.1.0 rejects an object with any other field than these. Never add one.
SHAPES = {
    "session": "version id today flow_hash nonce replies task aside met facts names failures "
    "echoed repeatable expertise has_done_a_task calls committing_for",
    "reply": "number sentences slots focus ending request_ids heard flow_hash",
    "sentence": "shown spoken recording is_private",
    "question": "kind form slots step options intent values failures",
    "task": "form slots marks floor facts denied tries history wish checks_singly",
    "slot": "value status confidence",
    "mark": "inputs_hash values offers page chosen is_read_out",
    "snapshot": "slots answered",
}


def objects(session):
    """Each object of a record that has fixed fields, with its kind."""
    task = session["task"]
    yield from (("session", session), ("task", task), ("question", session["aside"]))
    yield from (("sentence", each) for each in session["repeatable"])
    for reply in session["replies"]:
        yield from (("reply", reply), ("question", reply["focus"]))
        yield from (("sentence", each) for each in reply["sentences"])
    yield from (("mark", each) for each in task["marks"].values())
    yield from (("snapshot", each) for each in task["history"])
    for holder in (task, *task["history"]):
        yield from (("slot", each) for each in holder["slots"].values())


@pytest.fixture
def stored():
    """In mid-form, with every kind of object."""
    flow = DIALOG.replace('echo: "from {origin}"', 'echo: "from {origin}", format: code')
    caller = Caller(application=bundle(dialog_yaml=flow))
    caller.reach_confirmation()
    caller.say("no", destination=PORTLAND, denied={"destination": "AUS"})
    caller.send(
        matched(
            free("from", "inform", 0.4, origin="LAS"), free("from", "inform", 0.2, origin="LAX")
        )
    )
    caller.say("agent", confidence=0.3)
    return caller.stored


def test_the_record_has_exactly_the_fields_of_version_1(stored):
    session = json.loads(stored)
    found = {(kind, frozenset(fields)) for kind, fields in objects(session)}
    assert found == {(kind, frozenset(names.split())) for kind, names in SHAPES.items()}
    assert session["version"] == 1
    assert session["task"]["tries"] == {"origin": [[["LAS", 0.4], ["LAX", 0.2]]]}


def test_a_record_is_written_as_it_was_read(stored):
    assert to_bytes(from_bytes(stored)) == stored


def test_unknown_fields_are_ignored_and_not_written_back(stored):
    session = json.loads(stored)
    for _, fields in objects(session):
        fields["added_later"] = {"any": ["thing"]}
    assert to_bytes(from_bytes(json.dumps(session).encode())) == stored


def test_whatever_a_back_end_gives_is_kept(stored):
    session = from_bytes(stored)
    session.facts = {"limit": math.inf, "id": 10**30, "name": "Zoë \ud800", "rate": math.nan}
    assert repr(from_bytes(to_bytes(session)).facts) == repr(session.facts)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        *(("session", name) for name in ("version", "id", "replies", "task", "aside")),
        *(("task", name) for name in ("form", "slots", "marks", "history")),
        ("reply", "focus"),
        ("question", "kind"),
        ("slot", "value"),
    ],
)
def test_a_record_that_lacks_a_field_is_damaged(stored, kind, name):
    session = json.loads(stored)
    del next(fields for each, fields in objects(session) if each == kind)[name]
    with pytest.raises(SessionFormatError, match="damaged"):
        from_bytes(json.dumps(session).encode())


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:-20],
        lambda data: data.replace(b'"floor": 0', b'"floor": "0"'),
        lambda data: data.replace(b'"status": "sure"', b'"status": "sore"'),
        lambda data: b"[" + data + b"]",
        lambda data: b"\xff" + data,
    ],
)
def test_a_spoilt_record_is_damaged(stored, spoil):
    with pytest.raises(SessionFormatError, match=r"^it is damaged$"):
        from_bytes(spoil(stored))


def test_another_version_is_not_taken_for_damage():
    with pytest.raises(SessionFormatError, match="not of format version 1"):
        from_bytes(b'{"version": 2}')
