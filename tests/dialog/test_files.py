"""`dialog.yaml` and scripted tests as people write them, and the commands that read them."""

import json
import random

import pytest
from click.testing import CliRunner

from tests.dialog.calls import DIALOG, FILES, Caller, bundle
from trunkline.application.definition import read_application
from trunkline.application.flow.reader import read_flow
from trunkline.cli.main import trunkline
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import Bundle, write_files


def app(*arguments):
    return CliRunner().invoke(trunkline, ["app", *map(str, arguments)], catch_exceptions=False)


def rail(tmp_path, **more):
    write_files(tmp_path / "rail", {name: text.encode() for name, text in (FILES | more).items()})
    return tmp_path / "rail"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "this release reads version 1"),
        ("greeting:", "greting:", 'Did you mean "greeting"?'),
        ("  pin: {ask", "  pim: {ask", 'there is no slot "pim". Did you mean "pin"?'),
        ("{reference:code}", "{refrence:code}", 'Did you mean "reference"?'),
        ("{reference:code}", "{reference:cod}", 'there is no format "cod"'),
        ("{reference:code}", "{reference", '"{" is out of place'),
        ("{reference:code}", "{__import__('os')}", "is out of place"),
        ("{reference:code}", "[{reference}", "never closed"),
        ("Book the {train.departs:time}", "Book {reference}", 'nothing here is called "reference"'),
        ("Your PIN is changed", "It is {new_pin}", '"new_pin" is sensitive'),
        ("if: trip = return", "if: trip ~ 2", "is not a condition"),
        ("if: trip = return", "if: date > 5/3", "cannot be compared"),
        ("- commit: set_pin", "- comit: set_pin", 'Did you mean "commit"?'),
        ("lowest price", "least price", '"lowest" or "highest"'),
        ("clear: train", "clear: plane", 'no slot or choice "plane"'),
        ("needs: sign_in", "needs: signin", 'Did you mean "sign_in"?'),
        ("  details:", "  help:", 'the intent "help" is built in'),
        ('echo: "from {origin}"', "input: keys", "cannot be keyed"),
    ],
)
def test_a_fault_is_reported_at_its_line(old, new, message):
    with pytest.raises(InputError) as caught:
        read_flow(read_application(bundle(dialog_yaml=DIALOG.replace(old, new, 1))))
    line = DIALOG[: DIALOG.index(old)].count("\n") + 1
    [fault] = str(caught.value).split("\n")
    assert fault.startswith(f"rail/dialog.yaml:{line}: ")
    assert message in fault


def test_a_mangled_dialog_is_refused_or_runs():
    rng, ran = random.Random(1), 0
    for _ in range(60):
        lines = DIALOG.split("\n")
        at = rng.randrange(1, len(lines))
        value = rng.choice(["", "[]", "{}", "[[a]]", "{a: b}", "x", "''", "pin", "0"])
        lines[at] = rng.choice(["", f"{lines[at].partition(':')[0]}: {value}"])
        try:
            caller = Caller(application=bundle(dialog_yaml="\n".join(lines)))
        except InputError as error:
            faults = str(error).split("\n")
        else:
            faults, ran = [], ran + 1
            caller.reach_confirmation()
            for intent in ("yes", "help", "balance"):
                caller.say(intent)
        assert all(fault.startswith("rail/dialog.yaml:") for fault in faults)
    assert 10 < ran < 50


def test_files_as_windows_saves_them():
    saved = {
        name.upper(): text.replace("ask:", "Ask:").replace("\n", " \r\n").encode("utf-16")
        for name, text in FILES.items()
    }
    assert Caller(application=Bundle("rail", saved)).reach_offers() == Caller().reach_offers()


def test_check_finds_the_faults_of_every_file_at_once(tmp_path):
    assert app("new", tmp_path / "new").exit_code == 0
    assert "is not empty" in app("new", tmp_path / "new").stderr
    for name, old, new in (
        ("app.yaml", "builtin:time", "builtin:tim"),
        ("dialog.yaml", "ask: [guests", "ask: [gests"),
        ("lists/seating.csv", "indoors,inside", "indoors,inside,a,b"),
        ("examples/reserve.txt", "we are {guests}", "we are {gusts}"),
        ("tests/reserve.txt", "slot time", "slot tme"),
    ):
        path = tmp_path / "new" / name
        path.write_text(path.read_text().replace(old, new))
    result = app("check", tmp_path / "new", "--json")
    places = [
        e.removeprefix(f"{tmp_path}/new/").split(": ")[0]
        for e in json.loads(result.stdout)["errors"]
    ]
    assert result.exit_code == 1
    assert sorted(places) == [
        "app.yaml:6",
        "dialog.yaml:28",
        "examples/reserve.txt:21",
        "lists/seating.csv:3",
        "tests/reserve.txt:10",
    ]


UNTRAINED = """\
today: 2027-05-03
backend search: {"offers": [{"departs": "09:15", "price": 80}, {"departs": "11:15", "price": 45}]}
caller: I'd like a ticket please

## Grammars alone get through a booking
unsure: Austin
app: I heard from Austin. Is that right?
caller: no, it's Boston
slot origin: BOS
caller: Portland
caller: the one in Maine
slot destination: PWM
caller: window
slot seat: window
keys: 20270508
caller: change the date
caller: May ninth
slot date: 2027-05-09
keys: 2
caller: anything later
app: There is nothing after that.
caller: the cheapest one
app: Book the 11:15 AM to Portland Maine?
backend book: {"values": {"reference": "A1"}}
caller: that's right
sent book: {"trip": "single", "train": {"price": 45}}
keys: *
app: Your reference is A1.
caller: no thanks
ending: finished

## A change of task, and a command
caller: I want a new PIN
state: pin
caller: can I speak to an agent
ending: transfer
"""


def test_offers_are_chosen_by_name(tmp_path):
    flow = DIALOG.replace("        picks:", '        called: "{train.name}"\n        picks:')
    offers = [{"name": name, "departs": name} for name in ("東京", "Café Flyer", "Night Owl")]
    script = f"backend search: {json.dumps({'offers': offers})}\nkeys: 1\nkeys: 1\nkeys: 2\n"
    script += "keys: 20270508\nkeys: 2\ncaller: the flyer please\napp: Book the Café Flyer"
    folder = rail(tmp_path, **{"dialog.yaml": flow, "tests/a.txt": script})
    assert app("test", folder).stdout == "1 passed, 0 failed\n"


def test_an_application_with_no_model(tmp_path):
    assert (
        app("test", rail(tmp_path, **{"tests/a.txt": UNTRAINED})).stdout == "2 passed, 0 failed\n"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("app: Where to", 'the prompt should have "Where to".'),
        ("not: where ... from", 'the prompt should not have "where ... from".'),
        ("slot origin: BOS", 'the slot origin is nothing, and should be "BOS".'),
        ("state: date", 'the state is "origin", and should be "date".'),
        ("ending: finished", 'the ending is "none", and should be "finished".'),
        ("sent book: {}", 'the back end was never asked to "book".'),
    ],
)
def test_a_failed_script_says_where_and_shows_the_conversation(tmp_path, line, message):
    folder = rail(tmp_path, **{"tests/a.txt": f"## Mine\nkeys: 1\n{line}\n"})
    result = app("test", folder)
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [
        f"{folder}/tests/a.txt:3: Mine: {message}",
        "    app: Hello. How may I help you?",
        "    keys: 1",
        "    app: Where from?",
        "0 passed, 1 failed",
    ]
