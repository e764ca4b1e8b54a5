"""The console's routes, and its page in Chromium."""

import json

import pytest
from websockets.exceptions import InvalidStatus

from testkit.browser import CHROMIUM, chromium
from testkit.peers import http, websocket
from testkit.processes import Server
from testkit.sounds import wav

KEY = "a-key+for&tests"
IN_URL = "a-key%2Bfor%26tests"


@pytest.fixture(scope="module")
def guarded(kiosk):
    with Server("--http-port=0", "--app", kiosk, env={"TRUNKLINE_API_KEYS": KEY}) as server:
        yield server
        assert "Traceback" not in server.log()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    pytest.importorskip("playwright")
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    microphone = tmp_path_factory.mktemp("browser") / "microphone.wav"
    microphone.write_bytes(wav(1.5, "hot chocolate", 2))
    with chromium(microphone) as running:
        yield running


@pytest.fixture
def page(browser, guarded):
    """No test may make it log an error, break its policy, or ask anything of another host."""
    opened, faults, origin = browser.new_page(), [], f"http://{guarded.address_of('http')}"
    opened.set_default_timeout(60_000)
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
    opened.on("request", lambda asked: asked.url.startswith(origin) or faults.append(asked.url))
    response = opened.goto(f"{origin}/?api_key={IN_URL}")
    assert response.headers["content-security-policy"].startswith("default-src 'none'")
    opened.locator("option").first.wait_for(state="attached")
    yield opened
    opened.close()
    assert faults == []


def answer(page, text):
    page.get_by_label("Your answer").fill(text)
    page.keyboard.press("Enter")


def shown(page, selector, text):
    page.locator(selector, has_text=text).last.wait_for()
    return page.locator(selector, has_text=text).last.inner_text()


def test_a_call_by_microphone_keys_and_typing(page):
    page.get_by_role("button", name="Start a call").click()
    shown(page, ".app", "Welcome to the kiosk.")
    page.get_by_label("Microphone").click()
    shown(page, ".app", "Your PIN?")
    assert page.locator("#slots").inner_text().split("\n") == ["drink", "hot chocolate"]
    assert page.locator("#best li").first.inner_text().startswith("hot chocolate")
    assert "chocolate" in page.locator("#tree").inner_text()
    times = page.locator("#times li :first-child").all_inner_texts()
    assert times == ["features", "acoustic", "lm", "rerank", "dialog"]
    assert page.get_by_label("Your answer").get_attribute("type") == "password"
    answer(page, "7391")
    shown(page, ".app", "Shall I pour it?")
    assert "7391" not in page.content()
    page.locator("#keypad button").first.click()
    assert shown(page, ".note", "ended") == "The call has ended."
    assert page.get_by_label("Microphone").get_attribute("aria-pressed") == "false"


def test_a_grammar_is_tried_with_text_and_files(page):
    def upload(data):
        page.locator("#file").set_input_files(
            {"name": "a.wav", "mimeType": "audio/wav", "buffer": data}
        )

    page.get_by_text("Grammar", exact=True).click()
    upload(wav("a large coffee"))
    assert shown(page, ".caller", "uploaded").startswith("a large coffee")
    assert page.locator("#meaning").inner_text().split() == ["size", "large"]
    upload(b"not audio")
    assert shown(page, ".error", "file").startswith("The file cannot be used")
    page.locator("#grammar").fill("#ABNF 1.0; \nlanguage en; root $a;\n$a = $b;")
    page.get_by_role("button", name="Load the grammar").click()
    assert shown(page, ".error", "defined").startswith("grammar:3: ")
    page.locator("#grammar").fill("tea\ngreen tea")
    answer(page, "green tea")
    assert "confidence" in shown(page, ".caller", "green tea")


def test_it_works_by_keyboard_alone_and_text_stays_text(page):
    markup = "<img src=x onerror=alert(1)>"
    for key in ("Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    page.keyboard.type(f"{markup}\n")
    assert shown(page, ".rejected", "typed").startswith(markup)
    assert page.locator("#transcript img").count() == 0
    for key in (*["Shift+Tab"] * 3, "2"):
        page.keyboard.press(key)
    assert shown(page, "#slots dd", "juice") == "orange juice"


def test_the_console_wants_the_key_and_its_own_origin(guarded):
    paths = ("/console", "/console/applications", "/console/talk", "/console/static/nothing.js")
    assert [http(guarded, path)[0] for path in paths] == [401, 401, 401, 404]
    with pytest.raises(InvalidStatus, match="403"):
        websocket(guarded, f"/console/talk?api_key={IN_URL}", origin="https://elsewhere.example")


@pytest.mark.parametrize(
    "first",
    [{}, {"rate": 0, "app": "kiosk"}, {"rate": 8000, "app": 1}, {"rate": 8000, "app": "nothing"}],
)
def test_a_wrong_first_message_is_answered_with_an_error(server, first):
    with websocket(server, "/console/talk") as socket:
        socket.send(json.dumps(first))
        assert json.loads(socket.recv(60)).keys() == {"error"}
