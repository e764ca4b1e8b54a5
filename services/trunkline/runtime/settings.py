"""Flags that `TRUNKLINE_*` variables can also give. A front or a sink declares its own."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(path_type=Path, dir_okay=False)
FOLDER = click.Path(path_type=Path, file_okay=False)
PORT = click.IntRange(0, 65535)


def setting(flag: str, *names: str, **attributes: Any) -> Decorator:
    """An option that its `TRUNKLINE_*` variable can also give."""
    variable = "TRUNKLINE_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(flag, *names, envvar=variable, show_envvar=True, **attributes)


def grouped(name: str, holder: type, *options: Decorator) -> Decorator:
    """Adds the options to a command, which gets them as one dataclass in the argument `name`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def collect(**given: Any) -> Any:
            own = {field.name: given.pop(field.name) for field in dataclasses.fields(holder)}
            return command(**given, **{name: holder(**own)})

        return functools.reduce(lambda wrapped, option: option(wrapped), reversed(options), collect)  # type: ignore[arg-type, return-value]

    return decorate


def split_values(values: Sequence[str]) -> list[str]:
    """A repeatable flag also takes a list, with commas or spaces between."""
    return [part for value in values for part in value.replace(",", " ").split()]
