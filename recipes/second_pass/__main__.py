"""Fits the weights, writes them, and prints how they do on cases that they were not fitted on."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from recipes.second_pass import cases, fitting
from recipes.second_pass.trials import Trial, run
from trunkline.acoustic.model import DEFAULT_MODEL
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.rerank import confidence
from trunkline.rerank.ranking import Candidate
from trunkline.rerank.second_pass import decision, weights
from trunkline.runtime.files.bundle import read_bundle
from trunkline.runtime.files.model_files import write_json
from trunkline.server.services import Services

SURE_ABOVE = {"grammar": 0.99, "free_speech": 0.97}
"""Above these, the second pass mends no more answers than it spoils."""
_FOLDS = 3
_COLUMNS = ("cases", "in doubt", "right", "wrong", "word errors")


def main(work: Path) -> None:
    work.mkdir(parents=True, exist_ok=True)
    services = Services(catalog=cases.applications(work))
    kept = work / read_bundle(DEFAULT_MODEL, "model").hash[:8]
    trials, stored = list(run(services, cases.all_cases(work), kept)), {}
    for kind, sure_above in SURE_ABOVE.items():
        own = [trial for trial in trials if trial.is_free == (kind == "free_speech")]
        print(f"\n{kind}: {', '.join(_COLUMNS)}; the last three as first pass/both")
        _cross_validate(own, sure_above)
        fitted = fitting.fit(own, sure_above)
        stored[kind] = {
            "sure_above": sure_above,
            "ranking": fitted.ranking.tolist(),
            "parse_weight": fitted.parse_weight,
            "rivalry": fitted.rivalry.tolist(),
            "hidden": fitted.hidden.astype(float).round(5).tolist(),
            "output": fitted.output.astype(float).round(5).tolist(),
        }
    write_json(weights.FILE, weights.FORMAT_VERSION, stored)


def _cross_validate(trials: Sequence[Trial], sure_above: float) -> None:
    totals: defaultdict[str, list[int]] = defaultdict(lambda: [0] * 8)
    for fold in range(_FOLDS):
        is_held = [number // 20 % _FOLDS == fold for number in range(len(trials))]
        fitted = fitting.fit([t for t, h in zip(trials, is_held, strict=True) if not h], sure_above)
        for trial in (t for t, held in zip(trials, is_held, strict=True) if held):
            first = (trial.first.best, trial.first.confidence) if trial.first else (None, 0.0)
            is_in_doubt = decision.doubts_answer(trial.first, sure_above)
            both = _second(trial, fitted) if is_in_doubt else first
            counts = zip(_counts(trial, *first), _counts(trial, *both), strict=True)
            for at, count in enumerate([1, is_in_doubt, *(n for pair in counts for n in pair)]):
                totals[trial.case.source][at] += count
    for source, (count, doubted, *rest) in totals.items():
        pairs = (f"{rest[at]}/{rest[at + 1]}" for at in range(0, len(rest), 2))
        print(f"  {source:16}{count:6}{doubted:6}", *(f"{pair:>10}" for pair in pairs))


def _second(trial: Trial, fitted: weights.Weights) -> tuple[Candidate | None, float]:
    if (best := fitting.second_best(trial, fitted)) is None:
        return None, 0.0
    row = decision.evidence(best, trial.merged, trial.first, trial.audio, fitted)
    return best, float(confidence.probabilities([row], fitted.hidden, fitted.output)[0])


def _counts(trial: Trial, best: Candidate | None, sure: float) -> tuple[int, int, int]:
    is_accepted = bool(best and sure >= DEFAULT_THRESHOLD and not best.reading.is_out_of_scope)
    is_right = trial.is_right(best and best.reading)
    errors = trial.word_errors(best.reading.text if best else "")
    return is_accepted and is_right, is_accepted and not is_right, errors * bool(trial.meant)


main(Path(sys.argv[1]))
