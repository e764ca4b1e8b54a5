"""What is public, as plain data, and how two such descriptions differ.

As a script, it prints the client and the commands of whichever release Python imports.
"""

import contextlib
import dataclasses
import enum
import inspect
import json
import tempfile
import typing
import urllib.request

import click
from prometheus_client.parser import text_string_to_metric_families

import trunkline_client
import trunkline_client.backend
from trunkline.cli.main import trunkline

_SPECIAL_METHODS = ("__init__", "__enter__", "__exit__", "__aenter__", "__aexit__")
_LOOSENS = {
    "required": lambda old, new: not new,
    "choices": lambda old, new: new is None,
    "minimum": lambda old, new: new is None or (old is not None and new < old),
    "maximum": lambda old, new: new is None or (old is not None and new > old),
}


def breaks(old, new, place=""):
    """What a program written against `old` would miss in `new`. A list is a set that may grow."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [
            f"{place}/{key} is new, and required"
            for key, value in new.items()
            if key not in old and isinstance(value, dict) and value.get("required") is True
        ]
        for key, value in old.items():
            inner = f"{place}/{key}"
            found += breaks(value, new[key], inner) if key in new else [f"{inner} is gone"]
        return found
    if isinstance(old, list) and isinstance(new, list):
        return [f"{place} has lost {each!r}" for each in old if each not in new]
    loosens = _LOOSENS.get(place.rpartition("/")[2])
    if old == new or (loosens and loosens(old, new)):
        return []
    return [f"{place} was {old!r}, and is {new!r}"]


def client():
    return {
        f"{module.__name__}.{name}": describe_name(getattr(module, name))
        for module in (trunkline_client, trunkline_client.backend)
        for name in module.__all__
    }


def describe_name(value):
    if not inspect.isclass(value):
        return _function(value)
    # A message's fields are buf's to check.
    if hasattr(value, "DESCRIPTOR"):
        return {"message": value.DESCRIPTOR.full_name}
    bases = [each.__name__ for each in value.__mro__[1:-1] if _is_public(each)]
    if issubclass(value, enum.Enum):
        return {"bases": bases, "values": {each.name: each.value for each in value}}
    own = [each for each in value.__mro__ if each.__module__ != "builtins"]
    names = {name for each in own for name in vars(each)}
    members = {
        name: _member(value, name)
        for name in sorted(names)
        if not name.startswith("_") or name in _SPECIAL_METHODS
    }
    if issubclass(value, tuple):
        members["__new__"] = _function(value)
    if dataclasses.is_dataclass(value):
        members |= {each.name: {"kind": "attribute"} for each in dataclasses.fields(value)}
    return {"bases": bases, "members": members}


def _is_public(base):
    is_own = base.__module__.startswith(trunkline_client.__name__)
    return not is_own or base.__name__ in trunkline_client.__all__


def _member(owner, name):
    member = getattr(owner, name)
    if not inspect.isroutine(member) or inspect.isdatadescriptor(member):
        return {"kind": "attribute"}
    is_of_class = isinstance(inspect.getattr_static(owner, name), classmethod | staticmethod)
    return {"kind": "class method" if is_of_class else "method", **_function(member)}


def _function(function):
    arguments = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind == each.VAR_POSITIONAL:
            arguments["*"] = {"position": position}
        elif each.kind == each.VAR_KEYWORD:
            arguments |= _unpacked(each.annotation)
        else:
            arguments[each.name] = _argument(position, each)
    return {
        "is_coroutine": inspect.iscoroutinefunction(function),
        "is_async_generator": inspect.isasyncgenfunction(function),
        "arguments": arguments,
    }


def _argument(position, parameter):
    described = {"required": parameter.default is parameter.empty}
    if parameter.default is not parameter.empty:
        described["default"] = repr(parameter.default)
    if parameter.kind != parameter.KEYWORD_ONLY:
        described["position"] = position
    if parameter.kind != parameter.POSITIONAL_ONLY:
        described["by_name"] = True
    return described | _choices(parameter.annotation)


def _unpacked(annotation):
    if typing.get_origin(annotation) is not typing.Unpack:
        return {"**": {}}
    (options,) = typing.get_args(annotation)
    return {
        name: {"required": name in options.__required_keys__, "by_name": True} | _choices(hint)
        for name, hint in typing.get_type_hints(options).items()
    }


def _choices(annotation):
    def literals(hint):
        if typing.get_origin(hint) is typing.Literal:
            return list(typing.get_args(hint))
        return [each for inner in typing.get_args(hint) for each in literals(inner)]

    return {"choices": found} if (found := literals(annotation)) else {}


def commands(command=trunkline, parent=None):
    """An option is under each of its flags, and an argument under its position."""
    context = click.Context(command, parent, **command.context_settings)
    parameters = command.get_params(context)
    arguments = [each for each in parameters if isinstance(each, click.Argument)]
    described = {f"argument {n}": _parameter(each) for n, each in enumerate(arguments, 1)}
    for each in parameters:
        if isinstance(each, click.Option):
            described |= dict.fromkeys([*each.opts, *each.secondary_opts], _parameter(each))
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            described[name] = commands(command.get_command(context, name), context)
    return described


def _parameter(parameter):
    info, kind = parameter.to_info_dict(), parameter.type
    variables = info["envvar"] or []
    described = {
        "type": kind.name.removesuffix(" range"),
        "required": info["required"],
        "default": json.dumps(info["default"], default=str),
        "variables": [variables] if isinstance(variables, str) else list(variables),
        "values": info["nargs"],
    }
    if info["multiple"]:
        described["repeats"] = True
    if info.get("is_flag"):
        described["is_flag"] = True
    if isinstance(kind, click.Path):
        takes = {"file": kind.file_okay, "folder": kind.dir_okay, "new": not kind.exists}
        described |= {"type": "path", "takes": [name for name, ok in takes.items() if ok]}
    elif isinstance(kind, click.Choice):
        cases = ["exact"] if kind.case_sensitive else ["exact", "any"]
        described |= {"choices": list(kind.choices), "cases": cases}
    elif described["type"] in ("integer", "float"):
        described |= {"minimum": getattr(kind, "min", None), "maximum": getattr(kind, "max", None)}
    return described


@contextlib.contextmanager
def measured_servers(start, *gateway_flags):
    """A gateway, and a dialog service of its own: some series exist only for a remote service."""
    with (
        tempfile.TemporaryDirectory() as log,
        start("dialog", "--metrics-port", 0) as dialog,
        start(
            *("--dialog-address", dialog.address, "--metrics-port", 0, "--app", "plates"),
            *("--utterance-log", log, *gateway_flags),
        ) as gateway,
    ):
        gateway.address_of("metrics")
        yield {"gateway": gateway, "dialog": dialog}


def metrics(server):
    """Each one's type, and the values that each of its labels has."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{server.address_of('metrics')}/metrics", timeout=30) as reply:
        families = list(text_string_to_metric_families(reply.read().decode()))
    described = {}
    for family in families:
        if family.name.startswith("trunkline_"):
            pairs = sorted({pair for each in family.samples for pair in each.labels.items()})
            labels = {name: [v for n, v in pairs if n == name] for name, _ in pairs}
            described[family.name] = {"type": family.type, "labels": labels}
    return described


def chart_values(schema, node=None):
    """The keys that a values.schema.json takes, with their types, choices and bounds."""
    node = _resolved(schema, schema if node is None else node)
    keys = dict(node.get("properties", {}))
    for rule, name in (("additionalProperties", "*"), ("items", "[]")):
        if isinstance(node.get(rule), dict):
            keys[name] = node[rule]
    types = node.get("type", [])
    return {
        "types": [types] if isinstance(types, str) else types,
        "choices": node.get("enum"),
        "minimum": node.get("minimum"),
        "maximum": node.get("maximum"),
        **{f".{name}": chart_values(schema, inner) for name, inner in keys.items()},
    }


def _resolved(schema, node):
    parts = list(node.get("allOf", []))
    if "$ref" in node:
        parts.append(schema)
        for step in node["$ref"].split("/")[1:]:
            parts[-1] = parts[-1][step]
    return {key: value for part in parts for key, value in _resolved(schema, part).items()} | node


if __name__ == "__main__":
    print(json.dumps({"client": client(), "commands": commands()}))
