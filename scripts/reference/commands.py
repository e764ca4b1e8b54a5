"""The command reference, from click's tree of commands."""

import inspect
import re
from collections.abc import Iterator
from typing import NamedTuple

import click

from scripts.reference.markdown import code, fenced, prose, table

INTRODUCTION = """\
This page lists every command of `trunkline` with its options, as `trunkline COMMAND --help` does.
An option that has a variable can also be set in the environment. [Formats](formats.md) describes
the [JSON output](formats.md#json-output), the [exit status](formats.md#exit-status) and the files
that the commands read."""
SERVE = "Its options are listed under [Settings](settings.md#the-server)."

# A default that click cannot know, such as "50 a core", is written into the help.
_STATED_DEFAULT = re.compile(r"\s*\[default(?: (for [^:]+))?: (.*)\]$")
_NUMBER_RANGE = re.compile(r"(?:([\d.]+)<=x<=([\d.]+)|x>=([\d.]+))")


class Option(NamedTuple):
    """The cells of an option's row."""

    flags: str
    meaning: str
    default: str
    variable: str


def walk(command: click.Command, parent: click.Context | None = None) -> Iterator[click.Context]:
    context = click.Context(command, parent, command.name, **command.context_settings)
    yield context
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            child = command.get_command(context, name)
            if child and not child.hidden:
                yield from walk(child, context)


def name_of(context: click.Context) -> str:
    return f"{name_of(context.parent)} {context.info_name}" if context.parent else "trunkline"


def link(context: click.Context, page: str = "") -> str:
    name = name_of(context)
    return f"[`{name.removeprefix('trunkline ')}`]({page}#{name.replace(' ', '-')})"


def options(context: click.Context) -> list[Option]:
    return [
        _option(parameter, context)
        for parameter in context.command.params
        if isinstance(parameter, click.Option) and not parameter.hidden
    ]


def page(root: click.Command) -> Iterator[str]:
    contexts = [context for context in walk(root) if context.parent]
    yield from ("# Commands", INTRODUCTION)
    yield table(
        ("Command", "What it does"),
        (
            (link(context), prose(_paragraphs(context.command)[0]))
            for context in contexts
            if not isinstance(context.command, click.Group)
        ),
    )
    yield "`trunkline` itself takes only `--help` and these options:"
    yield _option_table(next(walk(root)))
    for context in contexts:
        name, command = name_of(context), context.command
        yield f"{'#' * len(name.split())} {name}"
        if not isinstance(command, click.Group):
            yield fenced(" ".join([name, *command.collect_usage_pieces(context)]))
        for paragraph in _paragraphs(command):
            is_verbatim = paragraph.startswith("\b\n")
            yield fenced(paragraph[2:]) if is_verbatim else prose(paragraph)
        yield SERVE if name == "trunkline serve" else _option_table(context)


def _paragraphs(command: click.Command) -> list[str]:
    return inspect.cleandoc(command.help or "").split("\n\n")


def _option_table(context: click.Context) -> str:
    return table(("Option", "Meaning", "Default", "Variable"), options(context))


def _option(option: click.Option, context: click.Context) -> Option:
    extra = option.get_help_extra(context)
    meaning, default = option.help or "", extra.get("default", "")
    if stated := _STATED_DEFAULT.search(meaning):
        meaning = meaning[: stated.start()]
        default = " ".join(filter(None, (stated[2], stated[1])))
    flags = " / ".join(filter(None, map(", ".join, (option.opts, option.secondary_opts))))
    if not option.is_flag:
        is_choice = isinstance(option.type, click.Choice) and not option.metavar
        value = "CHOICE" if is_choice else option.make_metavar(context).removesuffix(" RANGE")
        flags += f" {value}"
    return Option(
        code(flags),
        " ".join(filter(None, (prose(meaning), _values(option, extra.get("range", ""))))),
        "Required" if option.required else prose(default),
        ", ".join(map(code, extra.get("envvars", ()))),
    )


def _values(option: click.Option, number_range: str) -> str:
    if isinstance(option.type, click.Choice):
        return f"Choices: {', '.join(code(str(choice)) for choice in option.type.choices)}."
    if bounds := _NUMBER_RANGE.fullmatch(number_range):
        return f"At least {bounds[3]}." if bounds[3] else f"From {bounds[1]} to {bounds[2]}."
    return code(number_range)
