import datetime

import pytest

from tests.buses import FILES, write_application
from trunkline.application.values import Values
from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.runtime.errors import GrammarError
from trunkline.training.examples.reading import read_examples

DAY = datetime.date(2030, 1, 15)  # Some dates, such as the fifth Wednesday, are not in every month.
PLACES = {"app.yaml": "version: 1\nslots: {origin: city.tsv, destination: city.tsv}"}


def examples(folder, text, changes=None, **options):
    application = write_application(folder, PLACES | {"examples/all.txt": text} | (changes or {}))
    return read_examples(folder, application, **options)


def test_marks_become_spans(tmp_path):
    text = "# A comment\n## No @Confirm\n{Origin: St. Louis}, not {not origin: Gate 5}!\n"
    assert examples(tmp_path, text)[0] == Sentence(
        ("saint", "louis", "not", "gate", "five"),
        "no",
        (Span("origin", 0, 2), Span("not:origin", 3, 5)),
        "confirm",
    )


def test_every_drawn_value_resolves(tmp_path):
    application = write_application(tmp_path)
    values = Values(application)
    for sentence in read_examples(tmp_path, application):
        for label, start, end in sentence.spans:
            words = sentence.words[start:end]
            assert values.whole(words, label.removeprefix("not:"), DAY) is not None, words


def test_a_file_saved_another_way_gives_the_same(tmp_path):
    text = "## book\nfrom {origin} to {destination}\n"
    saved = text.upper().replace("\n", " \r\n\r\n").encode("utf-16")
    assert examples(tmp_path / "a", text) == examples(tmp_path / "b", saved)


def test_further_folders_are_read(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more/a.txt").write_text("## lost\nI lost my hat")
    found = examples(tmp_path / "app", "", extra_folders=[tmp_path / "more"])
    assert found[0] == Sentence(("i", "lost", "my", "hat"), "lost")


def test_built_in_examples_yield_to_the_application(tmp_path):
    found = examples(tmp_path, "## order\nI want to order a large pizza\n## cancel\ncancel")
    assert {s.intent for s in found if "pizza" in s.words} == {"order"}
    assert {s.intent for s in found if s.words == ("cancel",)} == {"cancel"}


def test_every_fault_is_named_with_its_line(tmp_path):
    lines = ["hello", "## two words", "{orign}", "## a @nowhere", "{origin", "{origin:}", "{}"]
    changes = {
        "examples/b.txt": b"## a\ncaf\xe9",
        "examples/c.txt": "## a\n{origin}\n" + "a" * 2001,
        "city.tsv": FILES["city.tsv"].replace("\t3", "\tmany"),
    }
    with pytest.raises(GrammarError) as caught:
        examples(tmp_path, "\n".join(lines), changes)
    for fault in (
        "all.txt:1: this sentence has no intent",
        "all.txt:2: the header",
        'all.txt:3: there is no slot "orign". Did you mean "origin"?',
        'all.txt:4: there is no state "nowhere"',
        "all.txt:5: a brace has no partner",
        "all.txt:6: no words follow",
        'all.txt:7: "{}" must be',
        "b.txt:2: byte 0xe9",
        "c.txt:3: the line is longer",
        "city.tsv:6: ",
    ):
        assert fault in str(caught.value)
