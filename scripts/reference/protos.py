"""The gRPC reference, from the public protos and their comments."""

import sys
import tempfile
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    FieldDescriptorProto,
    FileDescriptorProto,
    FileDescriptorSet,
)
from grpc_tools import protoc

from scripts.reference.markdown import code, prose, table

INTRODUCTION = """\
These are the services and messages of the package `trunkline.v1`, whose
[protos](../../protos/trunkline/v1) you can compile for any language. The gateway serves
`RecognizerService` and `DialogService`, with health checks and reflection. `BackendService` is the
one that [you implement](../guides/back-ends.md). For Python there is a
[client](python-client.md)."""


def page(folder: Path, package: str) -> Iterator[str]:
    files = [_File(each) for each in _compile(folder, package)]
    yield from ("# The gRPC API", INTRODUCTION, "## Services")
    for file in files:
        yield from file.services()
    for file in files:
        yield f"## {Path(file.proto.name).name}"
        yield from file.types()


def _compile(folder: Path, package: str) -> list[FileDescriptorProto]:
    protos = sorted(map(str, folder.joinpath(*package.split(".")).glob("*.proto")))
    includes = [f"-I{folder}", f"-I{resources.files('grpc_tools') / '_proto'}"]
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "descriptors")
        if protoc.main(["protoc", *includes, "--include_source_info", f"-o{out}", *protos]):
            sys.exit("protoc failed")
        files = FileDescriptorSet.FromString(out.read_bytes()).file
    return sorted(files, key=lambda file: file.name)


# The numbers of the fields and the indices that lead from a file to one of its parts.
Place = tuple[int, ...]


def _parts(parent: Any, place: Place, field: str) -> list[tuple[Any, Place]]:
    number = parent.DESCRIPTOR.fields_by_name[field].number
    return [(part, (*place, number, index)) for index, part in enumerate(getattr(parent, field))]


class _File:
    def __init__(self, proto: FileDescriptorProto) -> None:
        self.proto = proto
        self._comments = {
            tuple(each.path): each.leading_comments + each.trailing_comments
            for each in proto.source_code_info.location
        }

    def services(self) -> Iterator[str]:
        for service, place in _parts(self.proto, (), "service"):
            yield from self._heading(service.name, place)
            yield table(
                ("Method", "Request", "Response", "What it does"),
                (
                    (
                        code(method.name),
                        "stream of " * method.client_streaming + self._link(method.input_type),
                        "stream of " * method.server_streaming + self._link(method.output_type),
                        prose(self._comments[at]),
                    )
                    for method, at in _parts(service, place, "method")
                ),
            )

    def types(self) -> Iterator[str]:
        for message, place in _parts(self.proto, (), "message_type"):
            yield from self._message(message, place, "")
        yield from self._enums(self.proto, (), "")

    def _heading(self, name: str, place: Place) -> Iterator[str]:
        yield f"### {name}"
        yield from map(prose, self._comments[place].split("\n\n"))

    def _message(self, message: DescriptorProto, place: Place, prefix: str) -> Iterator[str]:
        name = prefix + message.name
        yield from self._heading(name, place)
        yield table(
            ("Field", "Type", "Meaning"),
            (
                (code(field.name), self._type(field, message), prose(self._comments[at]))
                for field, at in _parts(message, place, "field")
            ),
        )
        for index, (_, at) in enumerate(_parts(message, place, "oneof_decl")):
            members = [
                code(field.name)
                for field in message.field
                if field.HasField("oneof_index")
                and field.oneof_index == index
                and not field.proto3_optional
            ]
            if members:
                rule = f"Only one of {', '.join(members[:-1])} and {members[-1]} can be set."
                yield f"{rule} {prose(self._comments[at])}".strip()
        for nested, at in _parts(message, place, "nested_type"):
            if not nested.options.map_entry:
                yield from self._message(nested, at, f"{name}.")
        yield from self._enums(message, place, f"{name}.")

    def _enums(self, parent: Any, place: Place, prefix: str) -> Iterator[str]:
        for enum, at in _parts(parent, place, "enum_type"):
            yield from self._heading(prefix + enum.name, at)
            yield table(
                ("Value", "Meaning"),
                ((code(v.name), prose(self._comments[p])) for v, p in _parts(enum, at, "value")),
            )

    def _type(self, field: FieldDescriptorProto, message: DescriptorProto) -> str:
        for entry in message.nested_type:
            if entry.options.map_entry and field.type_name.endswith(f".{entry.name}"):
                key, value = (self._type(each, entry) for each in entry.field)
                return f"map from {key} to {value}"
        scalar = FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower()
        label = "repeated " * (field.label == field.LABEL_REPEATED)
        label += "optional " * field.proto3_optional
        return label + (self._link(field.type_name) if field.type_name else code(scalar))

    def _link(self, full_name: str) -> str:
        name = full_name.removeprefix(f".{self.proto.package}.")
        if name == full_name:
            return code(full_name.removeprefix("."))
        return f"[{name}](#{name.replace('.', '').lower()})"
