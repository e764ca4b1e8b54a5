"""Where each release's samples are kept, and the ways in and out of a server for them."""

import base64
import json
import urllib.parse
import urllib.request
from pathlib import Path

STORED = Path(__file__).parent / "stored"
RELEASES = sorted(STORED.glob("*/"))
TODAY = "2027-03-10"


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def saved_keys(client, pattern):
    keys = sorted(key for key in client.keys(pattern) if not key.endswith(b":lease"))
    return {key.decode(): base64.b64encode(client.get(key)).decode() for key in keys}


def restore_keys(client, saved):
    client.mset({key: base64.b64decode(value) for key, value in saved.items()})


def put_transcript(server, path, text):
    """As the transcription page saves one. Returns the status."""
    query = urllib.parse.urlencode({"path": path})
    url = f"http://{server.address_of('http')}/console/transcribe/text?{query}"
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    request = urllib.request.Request(url, text.encode(), method="PUT")
    with opener.open(request, timeout=60) as reply:
        return reply.status
