"""The page on which a person transcribes the sheet of `trunkline adapt`."""

import asyncio
import io
import wave
from pathlib import Path

from aiohttp import web

from trunkline.audio.files import encode_pcm16, read_audio_file
from trunkline.corpus import transcripts
from trunkline.gateway.console import pages
from trunkline.gateway.http.server import HttpServer
from trunkline.runtime.errors import InputError, NotFoundError

_PAGE = "transcribe.html"
_SHOWN_COLUMNS = ("path", "text", "heard", "set", "state")


def add_routes(http: HttpServer, sheet: Path) -> None:
    """The page needs the console's static files too. A sheet that cannot be read is refused now."""
    transcripts.read_rows(sheet)
    routes = _Routes(sheet)
    http.add_route("GET", "/console/transcribe", routes.page)
    http.add_route("GET", "/console/transcribe/rows", routes.rows)
    http.add_route("GET", "/console/transcribe/audio", routes.audio)
    http.add_route("PUT", "/console/transcribe/text", routes.save)


class _Routes:
    """The sheet is read for each request, since `adapt` and spreadsheets write it too. That is
    done on a thread, because the event loop is carrying calls."""

    def __init__(self, sheet: Path) -> None:
        self._sheet = sheet

    async def page(self, request: web.Request) -> web.Response:
        return pages.file_response(_PAGE)

    async def rows(self, request: web.Request) -> web.Response:
        rows = await asyncio.to_thread(transcripts.read_rows, self._sheet)
        shown = [{column: row.get(column, "") for column in _SHOWN_COLUMNS} for row in rows]
        return web.json_response(shown, headers=pages.HEADERS)

    async def audio(self, request: web.Request) -> web.Response:
        body = await asyncio.to_thread(self._wav, request.query.get("path", ""))
        return web.Response(body=body, content_type="audio/wav", headers=pages.HEADERS)

    async def save(self, request: web.Request) -> web.Response:
        try:
            text = (await request.read()).decode()
        except (UnicodeDecodeError, web.HTTPRequestEntityTooLarge):
            raise InputError(
                f"A transcript must be UTF-8, and at most {transcripts.MAX_CHARACTERS} characters."
            ) from None
        path = request.query.get("path", "")
        kept = await asyncio.to_thread(transcripts.save_text, self._sheet, path, text)
        return web.json_response({"text": kept}, headers=pages.HEADERS)

    def _wav(self, path: str) -> bytes:
        """Only audio that the sheet lists, and as PCM, since browsers play few telephone codecs."""
        row = next((row for row in transcripts.read_rows(self._sheet) if row["path"] == path), None)
        if row is None:
            raise NotFoundError("That recording is not on the sheet. Reload the page.")
        signal, file = read_audio_file(transcripts.audio_path(self._sheet, row)), io.BytesIO()
        with wave.open(file, "wb") as writer:
            writer.setparams((1, 2, signal.rate_hz, 0, "NONE", ""))
            writer.writeframes(encode_pcm16(signal.samples))
        return file.getvalue()
