"""Recordings' scores, with the encoder's frames kept on disk. The frames outlast a new head."""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path

from trunkline.audio.files import read_audio_file
from trunkline.recognition.pipeline import Pipeline
from trunkline.recognition.stretch import Stretch
from trunkline.runtime.rpc.intercepted import Invocation
from trunkline.runtime.rpc.proto.features_pb2 import ExtractResponse
from trunkline.server.services import Services

CACHE = Path(__file__).parents[2] / "build/frames"


def scores(path: Path) -> list[Stretch]:
    return _pipeline().score_speech(read_audio_file(path))


@functools.cache
def _pipeline() -> Pipeline:
    CACHE.mkdir(parents=True, exist_ok=True)
    return Services().pipeline.intercepted(_kept)


def _kept(invocation: Invocation, carry_out: Callable):
    if invocation.method != "extract":
        return carry_out()
    path = CACHE / hashlib.sha256(invocation.request.SerializeToString()).hexdigest()[:32]
    if not path.exists():
        path.with_suffix(".part").write_bytes(carry_out().SerializeToString())
        path.with_suffix(".part").replace(path)
    return ExtractResponse.FromString(path.read_bytes())
