import random

import pytest

from trunkline.application.catalog import Catalog, find_folder, read_folder
from trunkline.application.definition import read_application
from trunkline.runtime.errors import InputError, LanguageError
from trunkline.runtime.files import bundle
from trunkline.runtime.files.bundle import Bundle, write_files

CLEAN = """version: 1
slots:
  size: lists/size.txt
  pin: {type: "builtin:digits?length=4", sensitive: true}
  paid:
    type: [builtin:date]
    dates: past
states: [extras]
"""


def read(text, encoding="utf-8"):
    files = {"app.yaml": text.encode(encoding), "lists/size.txt": b"small\nlarge"}
    return read_application(Bundle("shop", files))


def faults(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return str(caught.value).split("\n")


def test_slots_and_states():
    shop = read(CLEAN)
    assert [(s.types, s.is_sensitive, s.dates) for s in shop.slots.values()] == [
        (["lists/size.txt"], False, "future"),
        (["builtin:digits?length=4"], True, "future"),
        (["builtin:date"], False, "past"),
    ]
    assert shop.states == ["start", "confirm", "choose", "size", "pin", "paid", "extras"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-16"),
        (CLEAN.replace(" ", "\u00a0"), "utf-8"),
        (CLEAN.replace("\n", " \t\r\n\r\n"), "utf-8-sig"),
        ("---\n" + CLEAN.replace("lists/size", "Lists\\Size").replace("slots", "Slots"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it(text, encoding):
    assert read(text, encoding).slots == read(CLEAN).slots


@pytest.mark.parametrize(
    ("slot", "dates"),
    [
        ("dob: builtin:date", "birth"),
        ("date_of_birth: {type: builtin:date, dates: past}", "birth"),
        ("arrived: {type: builtin:date, dates: Birth}", "birth"),
        ("born: {type: builtin:date, dates: future}", "future"),
        ("birthday: builtin:date", "future"),
    ],
)
def test_a_date_of_birth_is_declared_or_named(slot, dates):
    assert [each.dates for each in read(f"version: 1\nslots:\n  {slot}").slots.values()] == [dates]


def test_a_language_needs_a_model_that_hears_it():
    with pytest.raises(LanguageError, match=r'shop/app.yaml:9: .*"es".*acoustic train'):
        read(CLEAN + "language: es").check_language("en")
    read(CLEAN + "language: es").check_language("es-MX")
    read(CLEAN + "language: en-GB").check_language("en")
    read(CLEAN).check_language("it")
    dictated = "slots: {note: 'builtin:dictation?transcriber=whisper-small'}"
    read(f"version: 1\nlanguage: es\n{dictated}").check_language("en")


def test_every_fault_has_its_line():
    found = faults(
        "version: 1\nslot: {}\nslots:\n  size: lists/sise.txt\n  intent: builtin:date\n  a b:\n"
    )
    assert [line.partition(" ")[0] for line in found] == [
        f"shop/app.yaml:{n}:" for n in (2, 4, 5, 6, 6)
    ]
    assert found[0].endswith('Did you mean "slots"?')
    assert found[1].endswith('Did you mean "lists/size.txt"?')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", 'has no version. Add "version: 1"'),
        ("version: 2", "upgrade Trunkline"),
        ("version: 1\nslots:\n\tsize: x", "app.yaml:3: is not valid YAML"),
        ("version: 1\nstates: " + "[" * 5000, "nests deeper than the limit"),
        ("version: 1\nstates: &a [*a]", "aliases are not supported"),
        ("version: 1\nlanguage: en\nlanguage: it", "already given on line 2"),
        ("version: 1\n---\nslots: {}", "a second document"),
    ],
)
def test_refusals(text, message):
    assert message in faults(text)[0]


@pytest.mark.parametrize("seed", range(10))
def test_a_mangled_file_is_read_or_refused_with_a_place(seed):
    rng = random.Random(seed)
    for _ in range(40):
        text = list(CLEAN)
        for _ in range(rng.randint(1, 4)):
            text[rng.randrange(len(text))] = rng.choice([*"{}[]:-,\"'\n &*!|>?%\0", ""])
        try:
            outcome = read("".join(text)).bundle.name + "/app.yaml:"
        except InputError as error:
            outcome = str(error)
        assert outcome.startswith("shop/app.yaml:")


def test_only_what_the_services_need_is_sent_and_a_change_changes_the_hash(tmp_path):
    names = ("app.yaml", "model/a.json", "examples/a.txt", "recordings/a.wav", ".git/a.txt", "a.py")
    write_files(tmp_path, dict.fromkeys(names, b"version: 1"))
    before = read_folder(tmp_path)
    assert sorted(before.files) == ["app.yaml", "model/a.json"]
    (tmp_path / "model/a.json").write_text("{}")
    assert read_folder(tmp_path).hash != before.hash


def test_a_folder_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "MAX_FILES", 2)
    write_files(tmp_path, dict.fromkeys(("a.txt", "b.txt", "c.txt"), b""))
    with pytest.raises(InputError, match="past the limit"):
        read_folder(tmp_path)


def test_a_name_in_a_request_is_never_a_path(tmp_path):
    write_files(tmp_path / "Shop", {"app.yaml": b"version: 1"})
    assert Catalog([find_folder(str(tmp_path / "Shop"))]).get("shop").slots == {}
    with pytest.raises(InputError, match="There is no application named"):
        Catalog().get(str(tmp_path / "Shop"))
