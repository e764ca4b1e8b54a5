"""The guards catch what goes or changes, and let additions through."""

import dataclasses
from typing import Literal, TypedDict, Unpack

import click
import pytest

from tests.release.surface import breaks, chart_values, commands, describe_name


def function(a, b=1, *, c=None): ...


async def awaited(a, b=1, *, c=None): ...


@pytest.mark.parametrize(
    ("new", "found"),
    [
        (lambda a, b=1, d=2, *, c=None, e=3: 0, []),
        (lambda a=0, b=1, c=None: 0, []),
        (lambda a, b=1: 0, ["/arguments/c is gone"]),
        (lambda a, b=2, *, c=None: 0, ["/arguments/b/default was '1', and is '2'"]),
        (lambda a, d=2, b=1, *, c=None: 0, ["/arguments/b/position was 1, and is 2"]),
        (lambda a, *, b=1, c=None: 0, ["/arguments/b/position is gone"]),
        (lambda a, /, b=1, *, c=None: 0, ["/arguments/a/by_name is gone"]),
        (lambda a, b=1, *, c=None, d: 0, ["/arguments/d is new, and required"]),
        (awaited, ["/is_coroutine was False, and is True"]),
    ],
)
def test_a_functions_arguments(new, found):
    assert breaks(describe_name(function), describe_name(new)) == found


def test_keyword_options_and_their_choices():
    class Old(TypedDict, total=False):
        encoding: Literal["alaw", "gsm"] | None
        rate: int

    class New(TypedDict, total=False):
        encoding: Literal["alaw", "opus"] | None

    def old(**options: Unpack[Old]): ...

    def new(**options: Unpack[New]): ...

    assert breaks(describe_name(old), describe_name(new)) == [
        "/arguments/encoding/choices has lost 'gsm'",
        "/arguments/rate is gone",
    ]


def test_a_classs_fields_and_methods():
    old = dataclasses.make_dataclass("Word", ["text", "end"], namespace={"shift": function})
    new = dataclasses.make_dataclass("Word", ["text"])
    assert set(breaks(describe_name(old), describe_name(new))) == {
        "/members/__init__/arguments/end is gone",
        "/members/end is gone",
        "/members/shift is gone",
    }


def command_line(name="serve", flags=("--port", "-p"), **changes):
    settings = {"type": click.IntRange(1, 9), "default": 5, "envvar": "PORT"} | changes
    command = click.Command(name, params=[click.Option(flags, **settings)])
    return commands(click.Group(commands=[command]))


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({"flags": ("--port", "-p", "--listen"), "envvar": ["LISTEN", "PORT"]}, None),
        ({"type": click.IntRange(0)}, None),
        ({"name": "run"}, "/serve is gone"),
        ({"flags": ("--port",)}, "/serve/-p is gone"),
        ({"default": 6}, "/serve/--port/default was '5', and is '6'"),
        ({"envvar": "LISTEN"}, "/serve/--port/variables has lost 'PORT'"),
        ({"type": click.IntRange(1, 8)}, "/serve/--port/maximum was 9, and is 8"),
        ({"type": click.FloatRange(1, 9)}, "/serve/--port/type was 'integer', and is 'float'"),
        ({"required": True}, "/serve/--port/required was False, and is True"),
    ],
)
def test_a_commands_flags(changes, found):
    assert breaks(command_line(), command_line(**changes))[:1] == ([found] if found else [])


def test_chart_values_behind_a_reference():
    def schema(**keys):
        service = {"type": "object", "properties": keys}
        lm = {"allOf": [{"$ref": "#/definitions/service"}]}
        return chart_values({"properties": {"lm": lm}, "definitions": {"service": service}})

    old = schema(scaler={"enum": ["cpu", "keda"]}, replicas={"type": "integer"})
    assert breaks(old, schema(scaler={"enum": ["cpu"]}, spread={"type": "string"})) == [
        "/.lm/.scaler/choices has lost 'keda'",
        "/.lm/.replicas is gone",
    ]
