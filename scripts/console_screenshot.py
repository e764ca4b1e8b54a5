"""Take the README's picture of the console, in a call with `travel`. The voice is synthetic.

Usage: python -m scripts.console_screenshot docs/start/console.png
"""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from PIL import Image

from testkit import voices
from testkit.browser import chromium
from testkit.processes import Server

TYPED = "I'd like to fly from Boston to Portland"
SPOKEN = ("Portland, Oregon.", "Next Friday in the morning.")


def main(picture: Path, microphone: Path) -> None:
    said = [np.pad(voices.pico(text, "en-GB").samples, (16000, 48000)) for text in SPOKEN]
    soundfile.write(microphone, np.concatenate(said), 16000)
    with Server("--app=travel", "--http-port=0") as server, chromium(microphone) as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 890})
        page.goto(f"http://{server.address_of('http')}/console", wait_until="networkidle")
        page.get_by_label("Your answer").fill(TYPED)
        page.keyboard.press("Enter")
        page.locator("#transcript .app").nth(1).wait_for()
        page.get_by_label("Microphone").click()
        page.locator("#transcript .app").nth(1 + len(SPOKEN)).wait_for(timeout=60_000)
        image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        picture, optimize=True
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch, "microphone.wav"))
