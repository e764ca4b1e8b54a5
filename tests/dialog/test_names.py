"""Slots that are names and e-mail addresses: asked for, read back, and put right in part."""

import pytest
from click.testing import CliRunner

from testkit import sounds
from trunkline.application.catalog import Catalog
from trunkline.cli.main import trunkline
from trunkline.dialog.prompts.names import spoken_email, spoken_name
from trunkline.runtime.files.bundle import write_files
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Turn

FILES = {
    "app.yaml": "version: 1\nslots:\n  name: builtin:name\n  email: builtin:email\n",
    "examples/join.txt": "## join\nsign me up\njoin me my name is {name}\nwrite to {email}\n",
    "dialog.yaml": """version: 1
questions:
  name: Your name?
  email: {ask: "Your address?", confirm: always}
forms:
  join:
    steps:
      - ask: [name, email]
      - confirm: Sign up {name}?
""",
    "tests/join.txt": """## A name is put right after its echo, and an address at its check
caller: help
app: Your name?
caller: it's john clark
app: Okay, John Clark. Your address?
caller: no, Clark with an e
slot name: John Clarke
caller: J dot clark at gmail dot com
app: I heard j.clark@gmail.com.
caller: no, with an e
app: I heard j.clarke@gmail.com.
caller: no, at yahoo dot com
app: I heard j.clarke@yahoo.com.
caller: yes
caller: no, J O N
app: Sign up Jon Clarke?

## What is typed is kept
caller: José MacDonald
slot name: José MacDonald
caller: banana
app: didn't understand
caller: A.B7@example.org
slot email: a.b7@example.org
caller: no, it's a.b8@example.org
caller: yes
slot email: a.b8@example.org
caller: my name is Ann Lee
app: Sign up Ann Lee?
""",
}


@pytest.fixture(scope="module", params=["untrained", "trained"])
def club(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("applications") / "club"
    write_files(folder, {name: text.encode() for name, text in FILES.items()})
    if request.param == "trained":
        train_application(folder)
    return folder


def test_the_scripts_pass(club):
    done = CliRunner().invoke(trunkline, ["app", "test", str(club)])
    assert done.exit_code == 0, done.output


@pytest.mark.parametrize("club", ["untrained"], indirect=True)
def test_a_name_is_said_and_spelled_after_a_pause_and_then_put_right(club):
    client = LocalClient(Services(catalog=Catalog([club])))
    audio = sounds.pcm(2.5, "Thompson", 0.8, "T, H, O, M, S, O, N", 9.0, "no, with a P", 2.5)
    events = client.converse(sounds.chunks(audio, 3200), "club", encoding="pcm16")
    turns = [event for event in events if isinstance(event, Turn)]
    assert [turn.slots["name"] for turn in turns[1:3]] == ["Thomson", "Thompson"]


def test_each_letter_and_mark_is_read_back():
    assert spoken_name("Zoë O'Dea") == "Zoë O'Dea, spelled Z, O, E, space, O, apostrophe, D, E, A"
    assert spoken_email("a.b_1@xq-mail.co.uk") == (
        "A, dot, B, underscore, one, at X, Q dash mail dot co dot U, K"
    )
