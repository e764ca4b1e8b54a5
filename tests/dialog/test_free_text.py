import pytest

from testkit import sounds
from testkit.processes import trunkline
from trunkline.application.catalog import Catalog
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Turn

FILES = {
    "app.yaml": "version: 1\nslots:\n  team: teams.txt\n  message: builtin:dictation\n",
    "teams.txt": "sales\nbilling\n",
    "examples/leave.txt": (
        "## leave\nleave a message for {team}\ntell {team} {message: that I called}\n"
    ),
    "dialog.yaml": """version: 1
questions:
  team: {ask: "Which team?", confirm: never}
  message: {ask: "What is your message?", confirm: never, optional: true}
forms:
  leave:
    steps:
      - ask: [team, message]
      - confirm: "For {team}[: {message}]. Shall I send it?"
""",
    "tests/leave.txt": """## Free text is taken whole, and only when it is asked for
caller: the weather is nice
app: Which team
caller: sales
caller: help
app: What is your message
caller: No, billing needs help with order 66!
slot team: sales
slot message: No, billing needs help with order 66!
app: with order 66. Shall I send it?
caller: yes
ending: finished

## Digits are text too
caller: sales
caller: 12:30?
slot message: 12:30?

## It can be declined
caller: sales
caller: no
app: For sales. Shall I send it?
""",
}


def write(folder, **changed):
    for name, text in (FILES | changed).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module", params=["untrained", "trained"])
def desk(request, tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("applications") / "desk")
    if request.param == "trained":
        train_application(folder)
    return folder


@pytest.mark.parametrize("command", ["check", "test"])
def test_the_application_passes(desk, command):
    done = trunkline("app", command, desk, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_spoken_message_is_read_back(desk):
    client = LocalClient(Services(catalog=Catalog([desk])))
    audio = sounds.pcm(4.0, "billing", 5.0, "I need help with a new order", 2.5)
    events = client.converse(sounds.chunks(audio, 3200), "desk", encoding="pcm16")
    turn = [event for event in events if isinstance(event, Turn)][2]
    assert turn.slots == {"team": "billing", "message": "I need help with a new order"}
    assert "For billing: I need help with a new order. Shall I send it?" in turn.prompt


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("app.yaml", "builtin:dictation", '["builtin:dictation", teams.txt]', "only type"),
        ("app.yaml", "dictation", "dictation?hnt=a", "app.yaml:4: builtin:dictation: has no par"),
        ("dialog.yaml", "optional: true", "input: keys", "cannot be keyed"),
        ("examples/leave.txt", ": that I called", "", 'leave.txt:3: "message" is free text'),
    ],
)
def test_faults_are_placed(tmp_path, name, old, new, message):
    folder = write(tmp_path / "desk", **{name: FILES[name].replace(old, new)})
    done = trunkline("app", "check", folder, capture_output=True, text=True)
    assert message in done.stdout + done.stderr
