"""`helm test`: a request that reaches each service, and Redis, through the gateway."""

import argparse
import os
import sys
from pathlib import Path

import grpc
from py_nanotts import NanoTTS

from trunkline_client import Client

parser = argparse.ArgumentParser()
parser.add_argument("--server", required=True)
parser.add_argument("--certificate", type=Path)
parser.add_argument("--hostname")
parser.add_argument("--no-speech", action="store_true", help="The model may be for any language.")
given = parser.parse_args()


class PinnedClient(Client):
    """A public certificate names the gateway as callers know it, and not as its Service."""

    def _channel(self) -> grpc.Channel:
        trust = grpc.ssl_channel_credentials(given.certificate.read_bytes())
        return grpc.secure_channel(
            given.server, trust, [("grpc.ssl_target_name_override", given.hostname)]
        )


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        sys.exit(f"{what}: got {found!r}, and not {wanted!r}.")
    print(f"{what}: ok")


key = os.environ["TRUNKLINE_API_KEYS"].replace(",", " ").split()[0]
with (PinnedClient if given.certificate else Client)(given.server, api_key=key) as client:
    if not given.no_speech:
        audio = NanoTTS().speak("four one five", voice="en-US", volume=0.5)
        heard = client.recognize(audio, "builtin:digits", encoding="pcm16", sample_rate=16000)
        expect("features, acoustic and lm", heard.interpretation, "415")
    expect("rerank", client.parse("yes", "builtin:boolean").interpretation, True)
    expect("compound", client.join_compounds(["raud tee jaam"], "et")[0].text, "raudteejaam")
    greeting = client.take_turn("plates")
    silence = client.take_turn("plates", greeting.session_id, "")
    expect("dialog and its sessions", (silence.number, silence.ending), (1, None))
