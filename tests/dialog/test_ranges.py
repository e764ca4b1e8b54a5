"""Slots that are ranges, and the offers that they filter and rank."""

import json

import pytest
from click.testing import CliRunner

from testkit import sounds
from trunkline.application.catalog import Catalog
from trunkline.cli.main import trunkline
from trunkline.runtime.files.bundle import write_files
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Application

VISITS = [
    {"day": f"2026-10-{day}", "window": {"from": f"{hour:02}:00", "to": f"{hour + 2}:00"}}
    for day in (15, 19, 21, 28)
    for hour in (8, 14)
]
OPENING = f"today: 2026-10-14\nbackend visits: {json.dumps({'offers': VISITS})}\n"
SCRIPTS = {
    "Offers that fit come first, and then the nearest": """
        caller: next week
        app: Okay, between Monday, October 19 and Sunday, October 25.
        caller: twelve to four
        app: I found 2 options. Monday, October 19 at 2:00 PM. Wednesday, October 21 at 2:00 PM.
        caller: no
        app: outside what you asked for. Monday, October 19 at 8:00 AM. Wednesday, October 21 at 8
        caller: Monday
        app: Booked for Monday, October 19, between 12:00 PM and 4:00 PM.""",
    "Any day fills the slot": """
        caller: any day
        app: Okay, any day. What time?
        caller: 2-4pm
        app: I found 4 options.
        caller: later
        app: Wednesday, October 28 at 2:00 PM. Would you like it?""",
    "With nothing that fits, the nearest is first, and a new range is a new search": """
        caller: by Friday
        caller: in the evening
        app: nothing for that. This is outside what you asked for. Thursday, October 15 at 2:00 PM.
        caller: the end of the month
        app: outside what you asked for. Wednesday, October 21 at 2:00 PM. Wednesday, October 28
        caller: any time
        app: I found 4 options.""",
    "A range that may be in either half of the day is asked about": """
        caller: tomorrow
        caller: between eight and ten
        app: between 8:00 AM and 10:00 AM or between 8:00 PM and 10:00 PM?
        caller: in the morning
        app: Thursday, October 15 at 8:00 AM. Would you like it?""",
}
FILES = {
    "app.yaml": "version: 1\nslots:\n  days: builtin:daterange\n  hours: builtin:timerange\n",
    "examples/visit.txt": (
        "## visit\nI need an engineer {days}\ncan someone come {days} {hours}\n"
        "book a visit\nsend someone {hours}\n"
    ),
    "dialog.yaml": """version: 1
questions:
  days: Which days?
  hours: What time?
forms:
  visit:
    steps:
      - ask: [days, hours]
      - choose: visit
        from: visits
        with: []
        offer: "{visit.day:date} at {visit.window.from:time}."
        match: {days: day, hours: window}
      - say: Booked for {visit.day:date}, {hours}.
""",
    "tests/visit.txt": "".join(
        f"## {title}\n{OPENING}" + "".join(f"{line.strip()}\n" for line in script.split("\n"))
        for title, script in SCRIPTS.items()
    ),
}


@pytest.fixture(scope="module", params=["untrained", "trained"])
def engineers(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("applications") / "engineers"
    write_files(folder, {name: text.encode() for name, text in FILES.items()})
    if request.param == "trained":
        train_application(folder)
    return folder


def test_the_scripts_pass(engineers):
    done = CliRunner().invoke(trunkline, ["app", "test", str(engineers)])
    assert done.exit_code == 0, done.output


def test_a_range_is_heard(engineers):
    client = LocalClient(Services(catalog=Catalog([engineers])))
    result = client.recognize(sounds.wav("between two and four"), Application("engineers", "hours"))
    assert result.interpretation in (
        {"from": "0200?", "to": "0400?"},
        {"intent": "inform", "hours": {"from": "02:00?", "to": "04:00?"}},
    )
