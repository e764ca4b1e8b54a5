"""Fill Numba's cache with every kernel that serving uses. The image's build runs this."""

from trunkline.audio.files import encode_pcm16
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.synthesis.voices.pico import Pico
from trunkline_client import Application

services = Services()
services.load(["lm"])
speech = Pico().speak("From Boston to Denver.")
for task in ("builtin:date", Application("travel")):
    LocalClient(services).recognize(
        encode_pcm16(speech.samples), task, encoding="pcm16", sample_rate=16000
    )
