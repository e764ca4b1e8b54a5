"""The last release's commands as real processes, in today's virtual environment."""

import os
import subprocess
import sys

from testkit import last_release
from testkit.processes import Server

# Were the release's folder damaged, Python would quietly import the installed packages instead.
_RUN = """
import os, runpy, trunkline, trunkline_client
folders = tuple(os.environ["PYTHONPATH"].split(os.pathsep))
for package in (trunkline, trunkline_client):
    assert package.__file__.startswith(folders), package.__file__ + " is not the release's"
{}
runpy.run_module("trunkline", run_name="__main__")
"""


def old_python(*arguments, **options):
    """What it prints."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("TRUNKLINE_")}
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=inherited | last_release.environment(),
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
        **options,
    ).stdout


def old_trunkline(*arguments, prelude="", **options):
    return old_python("-c", _RUN.format(prelude), *arguments, **options)


def old_server(*arguments):
    command = (sys.executable, "-c", _RUN.format(""))
    return Server(*arguments, env=last_release.environment(), command=command)
