"""The console's files, with headers that let the page load and run nothing else."""

import functools
from pathlib import Path

from aiohttp import web

from trunkline.runtime.errors import NotFoundError

PAGE = "index.html"
_FOLDER = Path(__file__).parent / "static"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    # The page's URL may hold an API key.
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def file_response(name: str) -> web.Response:
    if name not in _files():
        raise NotFoundError("The console has no such file.")
    kind = _TYPES[Path(name).suffix]
    return web.Response(body=_files()[name], content_type=kind, charset="utf-8", headers=HEADERS)


@functools.cache
def _files() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in _FOLDER.iterdir() if path.suffix in _TYPES}
