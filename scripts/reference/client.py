"""The Python client's reference, from its exported names, signatures and docstrings."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import griffe

from scripts.reference.markdown import code, fenced, prose, table

PACKAGE = "trunkline_client"
INTRODUCTION = """\
This page lists the names that `trunkline_client` and `trunkline_client.backend` export.
[Recognizing recordings and text](../guides/recognition.md#from-python) shows how to install and
use the client. Most fields and options mean what those of the same name do in the
[gRPC API](grpc.md)."""
KEYWORDS = """\
Where a signature ends in `**options`, it takes the fields of one of these classes as keyword
arguments. The classes themselves are not exported."""
_PRIVATE_BASE = "Connection"
_WIDTH = 100


def page(folder: Path) -> Iterator[str]:
    package = griffe.load(PACKAGE, search_paths=[folder], allow_inspection=False)
    yield from ("# The Python client", INTRODUCTION)
    keywords: dict[str, griffe.Class] = {}
    for module in (package, package["backend"]):
        yield f"## {module.path}"
        for name in sorted(map(str, module.exports), key=lambda name: (name != "Client", name)):
            member = module[name]
            if member.is_alias and "_pb2." in member.target_path:
                yield f"### {name}"
                yield f"This is the protobuf message [{name}](grpc.md#{name.lower()})."
                continue
            target = member.final_target if member.is_alias else member
            yield from _definition(target, name)
            keywords |= {each.name: each for each in _keyword_classes(target)}
    yield from ("## Keyword arguments", KEYWORDS)
    for name in sorted(keywords):
        yield from _definition(keywords[name], name)


def _definition(thing: griffe.Object, name: str) -> Iterator[str]:
    yield f"### {name}"
    if thing.is_function:
        yield from _function(thing, name)
        return
    yield from _docstring(thing)
    bases = [base for base in thing.resolved_bases if base.name != _PRIVATE_BASE]
    if bases:
        links = " and ".join(f"[{base.name}](#{base.name.lower()})" for base in bases)
        yield f"It extends {links}."
    constructor = thing.all_members.get("__init__")
    is_own = "__init__" in thing.members or not bases
    if constructor and is_own and "dataclass" not in thing.labels:
        yield from _function(constructor, name)
    members = [each for each in thing.members.values() if not each.name.startswith("_")]
    yield table(
        ("Field", "Type", "Default", "Meaning"),
        (
            (
                code(each.name),
                code(_text(each.annotation, each)),
                code(_text(each.value, each)) if each.annotation else "",
                " ".join(_docstring(each)),
            )
            for each in members
            if each.is_attribute
        ),
    )
    for each in members:
        if each.is_function:
            yield f"#### {name}.{each.name}"
            yield from _function(each, f"{name}.{each.name}")


def _function(function: griffe.Function, name: str) -> Iterator[str]:
    kinds, parts = griffe.ParameterKind, []
    for each in function.parameters:
        if each.name in ("self", "cls"):
            continue
        if each.kind == kinds.keyword_only and not any(part[0] == "*" for part in parts):
            parts.append("*")
        stars = {kinds.var_positional: "*", kinds.var_keyword: "**"}.get(each.kind, "")
        default = f" = {_text(each.default, function)}" if each.default and not stars else ""
        parts.append(f"{stars}{each.name}: {_text(each.annotation, function)}{default}")
    start = "async " * ("async" in function.labels) + f"{name}("
    end = ")" if function.name == "__init__" else f") -> {_text(function.returns, function)}"
    signature = start + ", ".join(parts) + end
    if len(signature) > _WIDTH:
        signature = "\n".join([start, *(f"    {part}," for part in parts), end])
    yield fenced(signature, "text")
    yield from _docstring(function)


def _docstring(thing: griffe.Object) -> Iterator[str]:
    for paragraph in thing.docstring.value.split("\n\n") if thing.docstring else ():
        lines = paragraph.splitlines()
        is_list = len(lines) > 1 and all(re.match(r"[\w, ]+: ", line) for line in lines)
        text = "\n".join(f"- {prose(line)}" for line in lines) if is_list else prose(paragraph)
        yield re.sub(r"`docs/([\w/-]+\.md)`", r"[\g<0>](../\1)", text)


def _keyword_classes(thing: griffe.Object) -> Iterator[griffe.Class]:
    """The TypedDicts that `**options` are unpacked from, and their bases."""
    for function in [thing] if thing.is_function else thing.functions.values():
        for each in function.parameters:
            if each.kind == griffe.ParameterKind.var_keyword:
                options = _target(each.annotation.slice, function)
                yield from (options, *options.mro())


def _target(name: griffe.Expr, user: griffe.Object) -> griffe.Object | None:
    """What a name stands for, if the package defines it."""
    path = name.canonical_path
    if not path.startswith(f"{PACKAGE}.") or "_pb2" in path:
        return None
    target = user.modules_collection[path]
    return target.final_target if target.is_alias else target


def _text(expression: griffe.Expr | str | None, user: griffe.Object) -> str:
    """Type aliases and constants are written out, since a reader cannot import them."""
    if not isinstance(expression, griffe.Expr):
        return expression or ""
    if not isinstance(expression, griffe.ExprName | griffe.ExprAttribute):
        return "".join(_text(part, user) for part in expression.iterate(flat=False))
    target = _target(expression, user)
    if target is None or not target.is_attribute:
        return target.name if target else str(expression)
    value = target.value
    if isinstance(value, str) and str(target.annotation) == "TypeAlias":
        value = griffe.get_annotation(ast.parse(value, mode="eval").body, target.parent)
    return _text(value, user)
