"""The settings reference: the server's options, every environment variable, and the chart."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path

import click
import yaml

from scripts.reference import commands
from scripts.reference.markdown import code, prose, table

# Click does not know these. One that the source names and this table lacks stops the generator.
WITHOUT_OPTION = {
    "TRUNKLINE_API_KEYS": "For the server: the keys that callers may show, with commas between.",
    "TRUNKLINE_API_KEY": "For a command that calls a server: the key to show it.",
    "TRUNKLINE_REDIS_PASSWORD": "The password of the Redis at `--redis-url`.",
    "TRUNKLINE_TWILIO_AUTH_TOKEN": "The token with which Twilio signs its requests to `/twilio`.",
    "TRUNKLINE_WEBHOOK_SECRET": "The key with which posts to `--webhook-url` are signed.",
}
INTRODUCTION = """\
Trunkline is configured by command-line options and environment variables, and in Kubernetes by
the chart's values. Where both an option and its variable are given, the option counts.
[Running the services](../operations/running.md) explains how the settings work together."""
SECRETS = "Secrets have no option, because other users of a machine can read a command line."
OTHER_PROGRAMS = """\
Trunkline also follows OpenTelemetry's `OTEL_*` variables for
[traces](../operations/telemetry.md#traces), `KUBECONFIG` for
[finding replicas](../operations/running.md#replicas), the hub's and pip's variables for
[pulling models](../operations/models.md#pulling), and `GRPC_DEFAULT_SSL_ROOTS_FILE_PATH` for
[a back end with TLS](../guides/back-ends.md#security)."""
CHART = """\
These are the keys of the Helm chart's [`values.yaml`](../../charts/trunkline/values.yaml).
[Kubernetes](../operations/kubernetes.md) has examples."""


def page(root: click.Command, sources: Iterable[Path], values: Path) -> Iterator[str]:
    server: list[commands.Option] = []
    others: dict[str, list[tuple[commands.Option, click.Context]]] = defaultdict(list)
    for context in commands.walk(root):
        for option in commands.options(context):
            if commands.name_of(context) == "trunkline serve":
                server.append(option)
            elif option.variable:
                others[option.variable].append((option, context))
    check_variables(sources, _variables(" ".join([*others, *(each.variable for each in server)])))

    yield from ("# Settings", INTRODUCTION, "## The server")
    yield "These are the options of [`trunkline serve`](commands.md#trunkline-serve)."
    yield table(
        ("Option", "Variable", "Meaning", "Default"),
        ((each.flags, each.variable, each.meaning, each.default) for each in server),
    )
    yield from ("## Secrets", SECRETS)
    yield table(("Variable", "Meaning"), ((code(k), v) for k, v in WITHOUT_OPTION.items()))
    yield "## Variables of the other commands"
    yield table(
        ("Variable", "Option", "Meaning", "Commands"),
        (
            (
                variable,
                uses[0][0].flags,
                uses[0][0].meaning,
                ", ".join(commands.link(context, "commands.md") for _, context in uses),
            )
            for variable, uses in sorted(others.items())
        ),
    )
    yield from (OTHER_PROGRAMS, "## Chart values", CHART)
    yield table(("Key", "Default", "Meaning"), chart_values(values.read_text(encoding="utf-8")))


def check_variables(sources: Iterable[Path], of_options: set[str]) -> None:
    named = {
        variable: path
        for source in sources
        for path in sorted(source.rglob("*.py"))
        for variable in _variables(path.read_text(encoding="utf-8"))
    }
    here = "WITHOUT_OPTION in scripts/reference/settings.py"
    for variable in sorted(named.keys() - of_options - WITHOUT_OPTION.keys()):
        sys.exit(f"{named[variable]}: {variable} is not documented. Add it to {here}.")
    for variable in sorted(WITHOUT_OPTION.keys() - named.keys()):
        sys.exit(f"Nothing reads {variable}. Remove it from {here}.")


def chart_values(text: str) -> Iterator[tuple[str, str, str]]:
    """A row for each value, and for each group that has a comment: the lines just above its key."""
    lines = [line.strip() for line in text.splitlines()]

    def rows(mapping: yaml.MappingNode, prefix: str) -> Iterator[tuple[str, str, str]]:
        for key, value in mapping.value:
            above = takewhile(lambda line: line.startswith("#"), lines[: key.start_mark.line][::-1])
            comment = prose(" ".join(line.removeprefix("#") for line in reversed(list(above))))
            name = prefix + key.value
            if isinstance(value, yaml.MappingNode) and not value.flow_style:
                if comment:
                    yield code(name), "", comment
                yield from rows(value, f"{name}.")
            else:
                yield code(name), code(_on_one_line(value)), comment

    return rows(yaml.compose(text), "")


def _on_one_line(node: yaml.Node) -> str:
    if isinstance(node, yaml.MappingNode):
        return "{" + ", ".join(f"{key.value}: {_on_one_line(v)}" for key, v in node.value) + "}"
    if isinstance(node, yaml.SequenceNode):
        return "[" + ", ".join(map(_on_one_line, node.value)) + "]"
    return f'"{node.value}"' if node.style else node.value


def _variables(text: str) -> set[str]:
    return set(re.findall(r"\bTRUNKLINE_[A-Z0-9_]*[A-Z0-9]\b", text))
