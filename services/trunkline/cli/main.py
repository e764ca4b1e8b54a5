"""The `trunkline` command. A subcommand's module is imported only when it is used."""

import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from trunkline.runtime.errors import TrunklineError

_COMMANDS = (
    *("recognize", "parse", "predict", "chat", "evaluate", "tune", "serve", "load"),
    *("grammar", "app", "lm", "parser", "compound", "acoustic", "adapt", "models"),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"trunkline.cli.{cmd_name}")
        if hasattr(module, "__path__"):
            module = importlib.import_module(f"{module.__name__}.command")
        command: click.Command = getattr(module, cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        import trunkline_client

        try:
            return super().invoke(ctx)
        except (TrunklineError, trunkline_client.TrunklineError) as error:
            click.echo(str(error), err=True)
            ctx.exit(1)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="trunkline")
def trunkline() -> None:
    """Speech recognition for telephone services."""


def run() -> None:
    # Calls run side by side on their own threads; a pool inside each would only burn CPU.
    # NumPy reads this when it is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # A large grammar is a million small objects and no cycles. At Python's default, a third of
    # its compile time goes to searching them for garbage.
    gc.set_threshold(50_000, 20, 20)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    trunkline(prog_name="trunkline")
