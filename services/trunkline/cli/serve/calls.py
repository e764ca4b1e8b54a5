"""The settings of `trunkline serve` for calls: its own, and those of the fronts and the sinks."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from trunkline.application.catalog import Catalog
from trunkline.calls.resources import Resources, read_resources
from trunkline.cli.options import named_grammar
from trunkline.runtime.settings import FOLDER, Decorator, grouped, setting


@dataclass(frozen=True)
class Calls:
    max_calls: int | None
    default_grammars: Sequence[str]
    grammar_dir: Path | None
    prompt_dir: Path | None

    def resources(self, catalog: Catalog, default_app: str) -> Resources:
        defaults = list(map(named_grammar, self.default_grammars))
        return read_resources(self.grammar_dir, self.prompt_dir, defaults, catalog, default_app)


call_options = grouped(
    "calls",
    Calls,
    setting(
        "--max-calls",
        type=click.IntRange(1, 10**5),
        metavar="N",
        help="Refuse live calls past this.  [default: 50 a core]",
    ),
    setting(
        "--grammar",
        "default_grammars",
        multiple=True,
        metavar="G",
        help="For telephony calls that name none.",
    ),
    setting(
        "--grammar-dir", type=FOLDER, metavar="DIR", help="Grammars that telephony calls may name."
    ),
    setting(
        "--prompt-dir", type=FOLDER, metavar="DIR", help="Recordings that telephony calls may name."
    ),
)


def table_options(name: str, table: Sequence[Any]) -> Decorator:
    """Adds the `OPTIONS` of each class. The command gets a list of their instances as `name`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def collect(**given: Any) -> Any:
            made = [given.pop(kind.__name__) for kind in table]
            return command(**given, **{name: made})

        wrapped: Callable[..., Any] = collect
        for kind in reversed(table):
            wrapped = grouped(kind.__name__, kind, *kind.OPTIONS)(wrapped)
        return wrapped

    return decorate
