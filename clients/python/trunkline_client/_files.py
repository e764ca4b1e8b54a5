"""Reads the files that a request carries. The server itself never opens a path."""

import html
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from trunkline_client._errors import InvalidRequestError

MAX_AUDIO_BYTES = 64 * 2**20
MAX_GRAMMAR_BYTES = 16 * 2**20
_MAX_FILES = 500
_MAX_REFERENCES = 20_000

_URI = re.compile(r"""\buri\s*=\s*["']\s*([^"'#<]+)|(?:\$|\blexicon\s*)<\s*([^<>#\n]+)""")
_BASE = re.compile(
    r"""xml:base\s*=\s*["']([^"'<]*)|\bbase\s*<([^<>\n]*)>"""
    r"""|["']base["']\s*(?:content\s*=|is)\s*["']([^"'<]*)"""
    r"""|content\s*=\s*["']([^"'<]*)["']\s*name\s*=\s*["']base["']"""
)
_JSGF_NAME = re.compile(r"<\s*([\w$.-]{1,300})\.[^<>.\n]+>")


def read_file(path: Path, max_bytes: int, kind: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidRequestError(f"{path}: cannot be read: {cause}.", kind) from None
    if len(data) > max_bytes:
        raise InvalidRequestError(
            f"{path}: is larger than the limit of {max_bytes // 2**20} MiB.", kind
        )
    return data


def referenced_files(main: Path, content: bytes) -> dict[str, bytes]:
    """What a grammar refers to within its folder, found by a scan that errs towards too much.

    Whatever is missing, remote or outside is left out, and the server says so with file and line.
    """
    folder = main.parent.resolve()
    files: dict[str, bytes] = {}
    seen, pending, size = {main.name}, [(main.name, content)], len(content)
    while pending and len(files) <= _MAX_FILES and len(seen) < _MAX_REFERENCES:
        name, data = pending.pop()
        for path in _references(name, data):
            if path not in seen and len(seen) < _MAX_REFERENCES and (found := _find(folder, path)):
                files[path] = read_file(found, MAX_GRAMMAR_BYTES, "grammar")
                pending.append((path, files[path]))
                size += len(files[path])
                if size > MAX_GRAMMAR_BYTES:
                    return files
            seen.add(path)
    return files


def _references(name: str, data: bytes) -> Iterator[str]:
    text, here = _as_text(data), posixpath.dirname(name)
    start = text.lstrip()[:5].upper()
    if start == "#JSGF":
        for grammar in dict.fromkeys(_JSGF_NAME.findall(text)):
            for stem in (grammar.replace(".", "/"), grammar, grammar.rpartition(".")[2]):
                for folder in (here, ""):
                    yield from (posixpath.join(folder, stem + end) for end in (".gram", ".jsgf"))
    elif start.startswith(("<", "#ABNF")):
        bases = {"", *("".join(groups) for groups in _BASE.findall(text[:100_000])[:4])}
        for uri in dict.fromkeys("".join(groups).strip() for groups in _URI.findall(text)):
            for base in bases:
                relative = unquote(html.unescape(base[: base.rfind("/") + 1] + uri))
                yield posixpath.normpath(posixpath.join(here, relative.replace("\\", "/")))


def _as_text(data: bytes) -> str:
    head = data[:8]
    if b"\0" in head:
        is_big_endian = head[0] in (0, 0xFE)
        width = 32 if head.count(0) >= 5 else 16
        return data.decode(f"utf-{width}-{'be' if is_big_endian else 'le'}", "replace").lstrip(
            "\ufeff"
        )
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _find(folder: Path, relative: str) -> Path | None:
    """Grammars written on Windows may get a name's case wrong. A link may not lead outside."""
    if relative.startswith(("/", "../")) or ":" in relative:
        return None
    path = folder
    try:
        for part in relative.split("/"):
            entries = [] if (path / part).exists() else sorted(path.iterdir())
            path = next((e for e in entries if e.name.lower() == part.lower()), path / part)
        return path if path.is_file() and path.resolve().is_relative_to(folder) else None
    except (OSError, ValueError):
        return None
