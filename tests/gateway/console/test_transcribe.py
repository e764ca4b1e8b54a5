"""The transcription sheet as a file, and its page in Chromium."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from testkit import sounds
from testkit.browser import CHROMIUM, chromium
from testkit.peers import http
from testkit.processes import Server
from trunkline.corpus import transcripts
from trunkline.corpus.manifest import read_manifest
from trunkline.runtime.errors import InputError, NotFoundError

HEARD = ["red", "<img src=x> green", "=1+1", "blue"]


@pytest.fixture
def sheet(tmp_path):
    rows = [{"path": f"{n}.wav", "text": "", "heard": h, "set": "dev"} for n, h in enumerate(HEARD)]
    for row in rows:
        (tmp_path / row["path"]).write_bytes(sounds.as_file(sounds.line("red"), subtype="ULAW"))
    transcripts.add_rows(tmp_path / transcripts.FILE, rows)
    return tmp_path / transcripts.FILE


def texts(sheet):
    return [entry.text for entry in read_manifest(sheet)]


@pytest.mark.parametrize("text", ['say "a, b"', "=SUM(A1)", "città", "-", '"', "می\u200cروم"])
def test_a_transcript_reads_back_as_it_was_typed(sheet, text):
    transcripts.save_text(sheet, "1.wav", f" {text}\t\n")
    assert texts(sheet) == ["", text, "", ""]
    assert "\t=" not in sheet.read_text()


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16")])
def test_what_a_spreadsheet_added_is_kept(sheet, delimiter, encoding):
    lines = ["Week 3", "Notes|TEXT|Path", "ask Ann|già|0.wav", "", "# later", "||1.wav"]
    sheet.write_bytes("\r\n".join(lines).replace("|", delimiter).encode(encoding))
    transcripts.save_text(sheet, "1.wav", "green")
    transcripts.add_rows(sheet, [{"path": "2.wav", "text": "", "heard": "blue"}])
    assert texts(sheet) == ["già", "green", ""]
    rows = transcripts.read_rows(sheet)
    assert (rows[0]["notes"], rows[2]["heard"]) == ("ask Ann", "blue")
    assert all(kept in sheet.read_text() for kept in ("Week 3", "# later"))


def test_writers_at_the_same_time_lose_nothing(sheet):
    def work(number):
        transcripts.add_rows(sheet, [{"path": f"{number}.wav"}])
        transcripts.save_text(sheet, f"{number}.wav", str(number))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(10, 42)))
    assert sorted(filter(None, texts(sheet))) == [str(number) for number in range(10, 42)]


def test_a_refused_transcript_changes_nothing(sheet):
    before = sheet.read_bytes()
    for text in ("a" * 1001, "a\0b"):
        with pytest.raises(InputError, match="at most 1000"):
            transcripts.save_text(sheet, "0.wav", text)
    with pytest.raises(NotFoundError):
        transcripts.save_text(sheet, "9.wav", "red")
    assert sheet.read_bytes() == before
    sheet.write_text("path\ttext\tsource\n0.wav\tred\trecognizer\n")
    with pytest.raises(InputError, match="not a transcription sheet"):
        transcripts.save_text(sheet, "0.wav", "green")


def test_a_sheet_is_transcribed_in_the_browser_by_keyboard(sheet):
    pytest.importorskip("playwright")
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    (sheet.parent / "unlisted.wav").write_bytes(sounds.wav("red"))
    server = Server(
        "--http-port=0", "--transcribe", sheet, env={"TRUNKLINE_API_KEYS": "a+test+key"}
    )
    with server, chromium(sheet.parent / "0.wav") as browser:
        for route in ("", "/rows", "/audio?path=0.wav"):
            assert http(server, f"/console/transcribe{route}")[0] == 401
        unlisted = "/console/transcribe/audio?path=unlisted.wav&api_key=a%2Btest%2Bkey"
        assert http(server, unlisted)[0] == 404

        page, faults = browser.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.goto(f"http://{server.address_of('http')}/console/transcribe?api_key=a%2Btest%2Bkey")

        def press(*keys, then):
            for key in keys:
                page.keyboard.press(key)
            page.get_by_text(then).wait_for()

        page.locator("#length", has_text=" s").wait_for()
        page.keyboard.press("Escape")
        page.locator("#play[aria-pressed=true]").wait_for()
        press("ArrowRight", "s", "Enter", then="Recording 2")
        assert page.locator("#heard").inner_text() == HEARD[1]
        press("Alt+n", then="Recording 3")
        press("x", "ArrowDown", then="Recording 4")
        assert texts(sheet) == ["reds", "[noise]", "x", ""]
        page.locator("#length", has_text=" s").wait_for()
        assert faults == []

        sheet.rename(away := sheet.with_suffix(".away"))
        press("y", "Enter", then="Not saved.")
        assert page.get_by_label("What was said").input_value() == "y"
        away.rename(sheet)
        press("Alt+l", then="Every row is done.")
        assert texts(sheet)[3] == "[skip]"
        assert "Traceback" not in server.log()
