import os
import subprocess
import sys

import click
import pytest

from tests.docs.pages import ROOT

pytest.importorskip("griffe", reason="the generator needs the dev extra")
pytest.importorskip("grpc_tools", reason="the generator needs the dev extra")

from scripts import generate_reference
from scripts.reference import commands, markdown, protos, settings


def test_the_pages_are_current_whatever_the_terminal_and_the_settings(tmp_path):
    environment = os.environ | {"COLUMNS": "40", "TRUNKLINE_HOST": "::", "LC_ALL": "C"}
    command = [sys.executable, "-m", "scripts.generate_reference", "--folder", tmp_path]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    pages = list(tmp_path.iterdir())
    assert len(pages) == 4
    for page in pages:
        committed = generate_reference.FOLDER / page.name
        assert page.read_bytes() == committed.read_bytes(), "Run `make docs`."


def test_the_check_fails_for_a_stale_page_and_leaves_it(tmp_path, monkeypatch):
    (tmp_path / "commands.md").write_text("old")
    monkeypatch.setattr(sys, "argv", ["generate", "--check", "--folder", str(tmp_path)])
    with pytest.raises(SystemExit, match=r"commands\.md is out of date\. Run `make docs`"):
        generate_reference.main()
    assert (tmp_path / "commands.md").read_text() == "old"


def test_a_variable_must_be_both_read_and_documented(tmp_path):
    source = tmp_path / "serve.py"
    source.write_text(repr([*settings.WITHOUT_OPTION, "TRUNKLINE_PORT", "TRUNKLINE_"]))
    settings.check_variables([tmp_path], {"TRUNKLINE_PORT"})
    with pytest.raises(SystemExit, match=r"serve\.py: TRUNKLINE_PORT is not documented"):
        settings.check_variables([tmp_path], set())
    source.write_text("")
    with pytest.raises(SystemExit, match="Nothing reads TRUNKLINE_API_KEY"):
        settings.check_variables([tmp_path], set())


def test_an_option_shows_its_values_default_and_variable():
    @click.command()
    @click.option("--calls", type=click.IntRange(1, 9), help="At once.  [default: 2 a core]")
    @click.option("--kind", type=click.Choice(["a", "b"]), default="a", show_default=True)
    @click.option("--out", metavar="DIR", required=True, envvar="OUT", show_envvar=True)
    @click.option("--inner", hidden=True)
    def command(): ...

    assert commands.options(click.Context(command)) == [
        ("`--calls INTEGER`", "At once. From 1 to 9.", "2 a core", ""),
        ("`--kind CHOICE`", "Choices: `a`, `b`.", "a", ""),
        ("`--out DIR`", "", "Required", "`OUT`"),
    ]


def test_a_chart_value_has_the_comment_just_above_it():
    text = '# File.\n\n# Group,\n# two lines.\na:\n  b: ""\n  # Own.\n  c:\n    - d: 1\ne: {f: 2}\n'
    assert list(settings.chart_values(text)) == [
        ("`a`", "", "Group, two lines."),
        ("`a.b`", '`""`', ""),
        ("`a.c`", "`[{d: 1}]`", "Own."),
        ("`e`", "`{f: 2}`", ""),
    ]


def test_a_message_shows_its_comments_maps_and_oneofs(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.proto").write_text(
        'syntax = "proto3";\npackage p;\n// A turn.\nmessage Turn {\n'
        "// By name.\nmap<string, Turn> slots = 1;\noptional int32 number = 2;\n"
        "oneof input { string text = 3; string keys = 4; }\n}\n"
    )
    page = "\n".join(protos.page(tmp_path, "p"))
    assert "### Turn\nA turn." in page
    assert "| `slots` | map from `string` to [Turn](#turn) | By name. |" in page
    assert "| `number` | optional `int32` |" in page
    assert page.count("Only one of") == page.count("Only one of `text` and `keys`") == 1


def test_help_stays_text_in_a_table():
    cell = markdown.prose("From <s>, *a* | `<b>`")
    assert markdown.table(("A", "Unused"), [(cell, "")]).splitlines() == [
        "| A |",
        "| --- |",
        r"| From \<s>, \*a\* \| `<b>` |",
    ]
