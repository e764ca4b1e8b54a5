import json

import pytest

from tests.buses import TODAY
from tests.cli.test_commands import run
from trunkline.language.understanding.sentences import Sentence
from trunkline.language.understanding.shallow.chain import spans_of
from trunkline.language.understanding.written_values import written_interpretation, written_words
from trunkline.runtime.errors import GrammarError, InputError
from trunkline.training.parser.data import read_labelled

ROWS = [
    {
        "text": "Fly to New York on May 4th",
        "intent": "fly",
        "tags": "O O B-city I-city O B-date I-date",
    },
    {"text": "fly to Rome tomorrow", "intent": "fly", "tags": ["O", "O", "B-city", "B-date"]},
    {"text": "play some jazz", "intent": "music"},
    {"text": "who are you", "intent": "oos"},
]


def test_train_evaluate_and_parse(tmp_path):
    data, model = tmp_path / "data.jsonl", tmp_path / "model"
    data.write_text("\r\n\r\n".join(map(json.dumps, ROWS)), encoding="utf-16")
    assert run("parser", "train", data, "--out", model)[1][0]["sentences"] == 4
    [scores] = run("parser", "evaluate", data, "--parser", model)[1]
    assert (scores["intent_accuracy"], scores["slots"]["f1"]) == (1, 1)
    lines = b"fly , uh to New York on June 5th.\n\nwho are you?\n\xff\nplay jazz\n"
    status, rows, errors = run("parse", "--parser", model, "--today", TODAY, input=lines)
    assert [row["status"] for row in rows] == ["match", "no_match", "no_match", "error", "match"]
    assert rows[0]["tags"] == ["O", "O", "O", "O", "B-city", "I-city", "O", "B-date", "I-date"]
    assert rows[0]["interpretation"] == {"intent": "fly", "city": "new york", "date": "2027-06-05"}
    assert (status, errors[:7]) == (1, "line 4:")
    assert "holds no parser" in run("parse", "--parser", tmp_path, input=b"")[2]


def test_every_faulty_row_is_named(tmp_path):
    rows = [
        "[1]",
        '{"text": "a"}',
        '{"intent": "a"}',
        '{"text": "a b", "intent": "a", "tags": "O"}',
    ]
    (tmp_path / "a.jsonl").write_text("\n".join(rows))
    with pytest.raises(
        GrammarError, match=r"(?s):1: .*JSON.*:2: the intent.*:3: .text.*:4: .*1 tags"
    ):
        read_labelled([tmp_path / "a.jsonl"])


def test_a_json_array_is_refused_once(tmp_path):
    (tmp_path / "a.jsonl").write_text(json.dumps(ROWS, indent=1))
    with pytest.raises(InputError, match=r"a\.jsonl:1: is a JSON array"):
        read_labelled([tmp_path / "a.jsonl"])


@pytest.mark.parametrize(
    ("text", "tags", "label", "value"),
    [
        ("may the 4th", "go_date.month O go_date.day", "go_date", "2027-05-04"),
        ("before 838 pm", "go_time.relative go_time.time go_time.time", "go_time", "20:38"),
        ("7:15 in the morning", "time.time O O time.period", "time", "07:15"),
        ("next Friday", "when when", "when", "2027-05-14"),
        ("twenty one", "seats seats", "seats", 21),
        ("02134", "zip", "zip", "02134"),
        ("ham and egg", "food O food", "food", ["ham", "egg"]),
    ],
)
def test_constituents_resolve_without_an_application(text, tags, label, value):
    sentence = Sentence(written_words(text), "ask", spans_of(tags.split()))
    assert written_interpretation(sentence, TODAY)[label] == value
