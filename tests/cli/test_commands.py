import json
import subprocess
import sys

import pytest

from testkit.grammars import EXAMPLES, PIZZA, abnf_text
from testkit.processes import trunkline
from testkit.sounds import as_file, line, pcm, wav


def run(*arguments, **options):
    """The exit status, the JSON lines, and standard error."""
    done = trunkline(*arguments, "--json", capture_output=True, timeout=300, **options)
    assert b"Traceback" not in done.stderr
    return (
        done.returncode,
        [json.loads(row) for row in done.stdout.splitlines()],
        done.stderr.decode(),
    )


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, data in {
        "yes.wav": wav("yes"),
        "no.ulaw": as_file(line("no"), format="RAW", subtype="ULAW"),
        "quiet.wav": wav(1),
        "other.wav": wav("where is my parcel"),
        "empty.wav": b"",
        "cut.wav": wav("yes")[:2000],
        "text.wav": b"hello" * 99,
    }.items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("stream", [[], ["--stream"]], ids=["files", "stream"])
def test_bad_files_are_named_and_the_rest_of_the_batch_is_done(folder, server, stream):
    files = [
        "yes.wav",
        "empty.wav",
        "cut.wav",
        "text.wav",
        "gone.wav",
        ".",
        "other.wav",
        "quiet.wav",
        "no.ulaw",
    ]
    status, rows, errors = run("recognize", "-g", "builtin:boolean", *stream, *files)
    assert (status, [row["file"] for row in rows]) == (1, files)
    assert [row["status"] for row in rows] == [
        "match",
        *["error"] * 5,
        "no_match",
        "no_input",
        "match",
    ]
    assert all(
        {"text", "confidence", "interpretation", "words", "alternatives"} <= set(row)
        for row in rows
    )
    for row, cause in zip(
        rows[1:6], ["empty", "cut off", "not audio", "No such file", "directory"], strict=True
    ):
        assert row["error"].startswith(row["file"] + ": ")
        assert cause in row["error"]
        assert row["error"] in errors
    assert run("recognize", "-g", "builtin:boolean", "--server", server.address, *stream, *files)[
        :2
    ] == (status, rows)


def test_a_no_match_is_a_success_and_settings_come_from_the_environment(folder, server):
    arguments = ("recognize", "-g", "builtin:boolean", "other.wav")
    statuses = [
        run(*arguments, env={"TRUNKLINE_SERVER": server.address, **more})
        for more in ({}, {"TRUNKLINE_THRESHOLD": "0"})
    ]
    assert [(status, rows[0]["status"]) for status, rows, _ in statuses] == [
        (0, "no_match"),
        (0, "match"),
    ]


def test_a_pipe_is_streamed_and_each_utterance_answered(server):
    arguments = [
        "recognize",
        "-g",
        "builtin:boolean",
        "--stream",
        "--continuous",
        "--encoding",
        "pcm16",
        "-",
    ]
    status, rows, _ = run(*arguments, "--server", server.address, input=pcm(0.3, "yes", 7, "no", 1))
    assert (status, [(row["cause"], row["interpretation"]) for row in rows]) == (
        0,
        [("success", True), ("success", False)],
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-g", "gone.grxml"], "gone.grxml: cannot be read"),
        (["-g", "yes.wav"], "yes.wav:1: "),
        (["-g", "builtin:boolean", "--model", "."], ".: has no model.json"),
        (
            ["-g", "builtin:boolean", "--encoder", "text.wav"],
            "text.wav: cannot be loaded as an encoder",
        ),
    ],
)
def test_a_fault_that_would_recur_is_reported_once(folder, arguments, message):
    status, rows, errors = run("recognize", *arguments, "yes.wav", "yes.wav")
    assert (status, rows, errors.count(message)) == (1, [], 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_parse_answers_each_line(encoding):
    lines = "Pay $5 to Dr. Okafor.\r\n\r\nhello\r\n".encode(encoding)
    status, rows, _ = run(
        "parse",
        "-g",
        EXAMPLES / "payment.gram",
        "--list",
        f"payees={EXAMPLES}/payees.csv",
        input=lines,
    )
    assert (status, [row["status"] for row in rows]) == (0, ["match", "no_input", "no_match"])
    assert rows[0]["interpretation"] == {"amount": "USD5.00", "payee": "P-3377"}
    assert rows[0]["tree"].startswith('$payment["pay",')


def test_parse_goes_on_after_a_bad_line():
    lines = b"caf\xe9\n" + b"x " * 50000 + b"\ntomorrow"
    status, rows, errors = run("parse", "-g", "builtin:date", "--today", "2026-12-31", input=lines)
    assert (status, [row["interpretation"] for row in rows]) == (1, [None, None, "20270101"])
    assert [row.split(":")[0] for row in errors.splitlines()] == ["line 1", "line 2"]


def test_parse_shows_the_labelled_parse_when_spotting():
    _, [row], _ = run(
        "parse", "-g", f"{PIZZA}#topping", "--spot", input=b"some extra cheese for me"
    )
    assert row["tree"] == "some (TOPPING( extra cheese )TOPPING) for me"


def test_evaluate_reports_and_plots(folder):
    rows = ["path,text", "yes.wav,Yes.", "no.ulaw,no thanks", "other.wav,", "cut.wav,yes"]
    (folder / "m.csv").write_text("\n".join(rows))
    status, [report], errors = run(
        "evaluate", "m.csv", "-g", "builtin:boolean", "--plot", "p.png", "--results", "r.jsonl"
    )
    assert (status, errors.startswith("m.csv:5: cut.wav: ")) == (1, True)
    assert (
        report["word_error"]["count"],
        report["word_error"]["total"],
        report["sentence_error"]["rate"],
    ) == (1, 3, 0.5)
    assert report["rejection"]["false_accepts"] == {"rate": 0, "count": 0, "total": 1}
    assert report["confusions"] == [{"said": "thanks", "heard": None, "count": 1}]
    assert (folder / "p.png").read_bytes().startswith(b"\x89PNG")
    assert [json.loads(row)["right"] for row in (folder / "r.jsonl").open()] == [True, False, False]


def test_grammar_check_takes_a_folder(tmp_path):
    (tmp_path / "bad.gram").write_text(abnf_text("$main = да\n| нет;"))
    (tmp_path / "endless.gram").write_text(abnf_text("$main = again $main;"))
    (tmp_path / "good.gram").write_text(
        abnf_text(
            "$main = call (Zorblat | mr knight | mr night | fine | sign "
            "| ok {out=1} | okay {out=1});"
        )
    )
    status, (bad, endless, good), _ = run("grammar", "check", tmp_path, "--samples", 3)
    assert status == 1
    assert [error.split(": ")[0] for error in bad["errors"]] == [
        f"{tmp_path}/bad.gram:{n}" for n in (3, 4)
    ]
    assert "nothing can match" in endless["errors"][0]
    assert (good["status"], [guess["word"] for guess in good["guessed"]]) == ("ok", ["Zorblat"])
    assert good["sound_alike"] == [
        {"phrases": ["call mr knight", "call mr night"], "identical": True},
        {"phrases": ["call fine", "call sign"], "identical": False},
    ]
    assert [sample.split()[0] for sample in good["samples"]] == ["call"] * 3


def test_the_streaming_example(folder, server):
    command = [
        sys.executable,
        EXAMPLES.parent / "stream_call.py",
        "yes.wav",
        "builtin:boolean",
        server.address,
    ]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.endswith(
        "success: True\n"
    )
