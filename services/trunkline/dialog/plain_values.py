"""Protobuf's `Struct` and `Value` as plain Python."""

from typing import Any

from google.protobuf.struct_pb2 import Struct, Value


def plain(value: Value) -> Any:
    """Protobuf has only floats, so a whole number is made an integer again."""
    kind = value.WhichOneof("kind")
    if kind == "struct_value":
        return plain_fields(value.struct_value)
    if kind == "list_value":
        return [plain(each) for each in value.list_value.values]
    if kind == "number_value":
        number = value.number_value
        return int(number) if number.is_integer() else number
    return None if kind in (None, "null_value") else getattr(value, str(kind))


def plain_fields(struct: Struct) -> dict[str, Any]:
    return {key: plain(value) for key, value in sorted(struct.fields.items())}
