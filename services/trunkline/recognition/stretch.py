"""The scores of some audio."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trunkline.runtime.arrays import Doubles, Floats
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo
from trunkline.runtime.rpc.proto.features_pb2 import ExtractResponse


@dataclass(frozen=True)
class Stretch:
    scores: Floats
    times: Doubles
    """Each frame's start and end, in seconds."""
    model: ModelInfo
    features: ExtractResponse | None = None
    """The frames that were scored, if they are those of one window, whole."""


def joined(stretches: Sequence[Stretch]) -> Stretch:
    scores = np.concatenate([stretch.scores for stretch in stretches])
    times = np.concatenate([stretch.times for stretch in stretches])
    return Stretch(scores, times, stretches[0].model)
