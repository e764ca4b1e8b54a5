"""How an application's hypotheses are ranked, and when the best is accepted: `policy.json`."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from trunkline.language.grammar.problems import suggestion
from trunkline.runtime.errors import ModelError, shown
from trunkline.runtime.files import model_files
from trunkline.runtime.files.bundle import Bundle

FILE = "policy.json"
VERSION = 1
DEFAULT_THRESHOLD = 0.4
MAX_N_BEST = 100
Source = Literal["speech", "lists"]
"""Trunkline's own recognizer, or another's lists. Their scores are not on one scale."""


class Evidence(NamedTuple):
    """Whether a list holds what was said at all. A calibration is a weight for each."""

    bias: float
    acoustic: float
    parse_score: float
    unknown: float
    answer: float


@dataclass(frozen=True)
class Policy:
    n_best: int
    """How many hypotheses count. More find more right answers, and more wrong ones."""
    parse_weight: float
    """In the recognizer's units, for each nat of the normalised parse score."""
    score_scale: float
    """What makes nats of the combined score. Less gives the lower hypotheses more say."""
    calibration: Evidence
    threshold: float = DEFAULT_THRESHOLD
    confirm_below: float = 0.75

    def as_stored(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {"calibration": self.calibration._asdict()}


DEFAULTS: Mapping[Source, Policy] = {
    "speech": Policy(8, 1.0, 1.0, Evidence(2.4, 0.75, 0.5, -5.5, 3.8)),
    "lists": Policy(25, 1.0, 1.0, Evidence(4.2, 0.0, 0.5, 0.0, 4.0)),
}
_RANGES = {
    "n_best": (1, MAX_N_BEST),
    "parse_weight": (0, 1e12),
    "score_scale": (1e-12, 1e12),
    "threshold": (0, 1),
    "confirm_below": (0, 1),
}
_WEIGHT_RANGE = (-100, 100)


def read_policies(model: Bundle) -> dict[Source, Policy]:
    """Whatever the file leaves out is the default."""
    stored = _stored(model)
    return {
        source: _policy(stored.get(source, {}), default, f"{model.place(FILE)}: {source}")
        for source, default in DEFAULTS.items()
    }


def policy_files(model: Bundle, source: Source, policy: Policy) -> dict[str, bytes]:
    """The model's file, with this source's policy replaced."""
    return {FILE: model_files.json_bytes(VERSION, _stored(model) | {source: policy.as_stored()})}


def _stored(model: Bundle) -> dict[str, Any]:
    if FILE not in model.files:
        return {}
    stored = model_files.parse_json(model.text(FILE).encode(), model.place(FILE), VERSION)
    del stored["version"]
    return _section(stored, list(DEFAULTS), f"{model.place(FILE)}: the top level")


def _policy(stored: Any, default: Policy, place: str) -> Policy:
    given = _section(stored, [*_RANGES, "calibration"], place)
    inner = f"{place}.calibration"
    weights = _section(given.pop("calibration", {}), list(Evidence._fields), inner)
    for name, weight in weights.items():
        _check_number(weight, *_WEIGHT_RANGE, f"{inner}.{name}")
    for name, value in given.items():
        _check_number(value, *_RANGES[name], f"{place}.{name}")
    n_best = given.pop("n_best", default.n_best)
    if n_best != int(n_best):
        raise ModelError(f"{place}.n_best must be a whole number.")
    calibration = default.calibration._replace(**weights)
    return dataclasses.replace(default, **given, n_best=int(n_best), calibration=calibration)


def _section(stored: Any, known: list[str], place: str) -> dict[str, Any]:
    if not isinstance(stored, dict):
        raise ModelError(f"{place} must be a JSON object.")
    for name in stored:
        if name.lower() not in known:
            hint = suggestion(name, known) or f" It takes: {', '.join(known)}."
            raise ModelError(f"{place} has the unknown key {shown(name)}.{hint}")
    return {name.lower(): value for name, value in stored.items()}


def _check_number(value: Any, least: float, most: float, place: str) -> None:
    if type(value) not in (int, float) or not least <= value <= most:
        raise ModelError(f"{place} must be a number from {least:g} to {most:g}.")
