"""Gzip, in which n-gram models and their texts usually come."""

import gzip
import io
import zlib

from trunkline.runtime.errors import InputError


def unpacked(data: bytes, name: str, max_bytes: int) -> bytes:
    """Data that is not gzipped comes back as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    whole = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while whole.tell() <= max_bytes and (piece := file.read(2**22)):
                whole.write(piece)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: cannot be unpacked: {error}.") from None
    if whole.tell() > max_bytes:
        raise InputError(f"{name}: unpacks to more than the limit of {max_bytes // 2**20} MiB.")
    return whole.getvalue()
