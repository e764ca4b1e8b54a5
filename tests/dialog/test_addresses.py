"""Slots that are addresses: their read-back, corrections in part, and lists to check them by."""

import datetime

import pytest
from click.testing import CliRunner

from testkit import sounds
from testkit.dialogs import Switchboard
from trunkline.audio.signal import Signal
from trunkline.cli.main import trunkline
from trunkline.dialog.backend import Response
from trunkline.dialog.prompts.addresses import worded_address
from trunkline.dialog.prompts.verbalizer import Verbalizer
from trunkline.training.application import train_application

SCRIPTS = {
    "A correction changes only its part": """
        caller: moving
        caller: apartment three, fourteen oak street, Springfield Illinois
        app: Move to 14 Oak Street, Unit 3, Springfield, IL?
        caller: no, apartment four
        app: Move to 14 Oak Street, Unit 4, Springfield, IL?
        caller: no, it's Zyxel Avenue
        app: Move to 14 Zyxel Avenue, Unit 4, Springfield, IL?
        caller: no, number forty
        app: Move to 40 Zyxel Avenue, Unit 4, Springfield, IL?
        caller: the zip code is 62704
        app: Move to 40 Zyxel Avenue, Unit 4, Springfield, IL 62704?
        caller: yes
        app: Done, for Zyxel Avenue.""",
    "Another address keeps nothing": """
        caller: moving
        caller: Apt 20, 5 Oak St
        app: Move to 5 Oak Street, Unit 20?
        caller: no, 9 Elm Road
        app: Move to 9 Elm Road?""",
    "A part alone is no address": """
        caller: moving
        caller: apartment four
        state: home""",
    "A list puts a spelling right, and refuses what it lacks": """
        caller: report an outage
        caller: 12 Pine Street
        state: site
        caller: 12 Clark Street
        app: I heard 12 Clarke St. Is that right?
        caller: no, fourteen oak street
        app: Reported at 14 Oak Street.""",
}
FILES = {
    "app.yaml": "version: 1\nslots:\n  home: builtin:address\n  site: builtin:address\n",
    "served.txt": "Clarke St\n14 Oak St\n",
    "examples/tasks.txt": (
        "## move\nmoving\nI'm moving to {home}\nmy new address is {home}\n"
        "## outage\nreport an outage\nthe power is out\n"
    ),
    "dialog.yaml": """version: 1
questions:
  home: {ask: "Where to?", screen: known}
  site: {ask: "Where is it?", names: served.txt}
forms:
  move:
    label: moving
    steps:
      - ask: home
      - confirm: Move to {home}?
      - say: Done, for {home.street}.
  outage:
    label: report an outage
    steps:
      - ask: site
      - say: Reported at {site}.
""",
    "tests/calls.txt": "".join(
        f"## {title}" + "".join(f"{line.strip()}\n" for line in script.split("\n"))
        for title, script in SCRIPTS.items()
    ),
}


def spoken(text):
    return Signal(sounds.line(0.3, text, 1.5), sounds.RATE)


def write(folder):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("is_trained", [False, True])
def test_the_scripts_pass(tmp_path, is_trained):
    folder = write(tmp_path / "power")
    if is_trained:
        train_application(folder)
        with (folder / "tests/calls.txt").open("a") as file:
            file.write("## At once\ncaller: I'm moving to 22 Zyxel Lane\napp: 22 Zyxel Lane\n")
    done = CliRunner().invoke(trunkline, ["app", "test", str(folder)])
    assert done.exit_code == 0, done.output


def test_a_spoken_address_is_screened_read_back_and_corrected(tmp_path):
    class Utility(Switchboard):
        def perform(self, request):
            return Response(candidates=[c for c in request.candidates if "Beech" in c["street"]])

    call = Utility([write(tmp_path / "power")])
    call.start("power")
    call.say("moving")
    heard = call.say(spoken("apartment three, fourteen beach street"))
    assert "I heard 14 Beech Street, Unit 3." in heard
    call.say("no")
    assert "I heard 14 Beech Street, Unit 4." in call.say(spoken("apartment four"))


@pytest.mark.parametrize(
    ("language", "address", "shown", "said"),
    [
        (
            "en",
            {"unit": "3B", "number": "1204", "street": "West 58th Avenue", "state": "CO"}
            | {"city": "Arvada", "postal_code": "80002"},
            "1204 West 58th Avenue, Unit 3B, Arvada, CO 80002",
            "twelve oh four West fifty eighth Avenue, unit three B, Arvada, Colorado, "
            "eight zero zero, zero two",
        ),
        (
            "en",
            {"number": "120", "street": "5th Avenue"},
            "120 5th Avenue",
            "one twenty, fifth Avenue",
        ),
        (
            "en-GB",
            {"unit": "2", "number": "10A", "street": "Mill Lane", "postal_code": "LS1 4AB"},
            "Flat 2, 10A Mill Lane, LS1 4AB",
            "flat two, ten A, Mill Lane, L, S, one, four, A, B",
        ),
        ("en", {"postal_code": "02139"}, "02139", "zero two one, three nine"),
    ],
)
def test_an_address_is_said_as_people_say_it(language, address, shown, said):
    verbalizer = Verbalizer(datetime.date(2027, 1, 1), "USD", language)
    assert worded_address(verbalizer, address) == (shown, said)
