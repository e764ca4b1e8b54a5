"""Does what docs/start/tutorial.md says, and expects what it shows."""

import contextlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from trunkline.cli.main import trunkline

ROOT = Path(__file__).parents[2]
PORT = "50060"


def edit(instruction, text):
    verb, name = re.findall(r"(add to|replace.*?) `(.+?)`", " ".join(instruction.split()), re.I)[-1]
    lines = Path(name).read_text().splitlines(keepends=True)
    kept = {"add to": lines, "replace the last line of": lines[:-1], "replace": []}[verb.lower()]
    Path(name).write_text("".join(kept) + text)


def run(command, shown, typed_into):
    typed = "".join(f"{line}\n" for line in re.findall("^> (.*)", shown, re.M))
    typed_into.write_text(typed)
    with typed_into.open("rb") as stdin:
        result = CliRunner().invoke(trunkline, shlex.split(command)[1:], stdin)
    assert result.exit_code == 0, (command, result.output, result.exception)
    pattern = re.escape(shown).replace(re.escape("\n...\n"), "\n(.*\n)*")
    pattern = pattern.replace(re.escape("..."), ".*")
    assert re.fullmatch(pattern, result.stdout), f"{command}\n{result.stdout}"


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/start/tutorial.md").read_text()
    port, commands = PORT, []
    with contextlib.ExitStack() as stack:
        for before, kind, text in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.S):
            if kind not in ("console", "sh"):
                edit(before, text)
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
                commands.append(command)
                if command.endswith("&"):
                    program = [sys.executable, ROOT / command.split()[1], "0"]
                    process = subprocess.Popen(program, stdout=subprocess.PIPE, text=True)
                    stack.enter_context(process)
                    stack.callback(process.kill)
                    port = process.stdout.readline().strip().rpartition(":")[2]
                else:
                    run(command.replace(PORT, port), shown, tmp_path / "typed")
    assert len(commands) == page.count("\n$ ")

    for name, text, message in (
        ("model/parser.json", "{", "model/parser.json"),
        ("lists/seating.csv", "by the window,window", "Run `trunkline app train`"),
    ):
        Path("bistro", name).write_text(text)
        result = CliRunner().invoke(trunkline, ["app", "check", "bistro"])
        assert result.exit_code == 1
        assert message in result.stdout
