"""Fits the weights, writes them, and prints how they do on the sentences that they were fitted on.

Its arguments are the folders that `recipes.travel_corpus` and `recipes.bank_corpus` wrote.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from recipes.intents import fitting
from recipes.intents.tasks import all_tasks
from trunkline.evaluation.metrics import calibration_error
from trunkline.language.understanding.intents import pooling
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.language.understanding.sentence_encoders.default import default_encoder
from trunkline.runtime.files.model_files import write_json


def main(travel: Path, bank: Path) -> None:
    encoder = default_encoder(may_pull=True) or sys.exit(1)
    tasks = all_tasks({"travel": travel, "bank": bank})
    every = [trials for task in tasks for trials in fitting.run(task, encoder)]
    weights = fitting.fit(every)
    write(weights)
    for group in fitting.GROUP_WEIGHTS:
        print(f"{group:18}", summary([each for each in every if each.group == group], weights))


def write(weights: pooling.Weights) -> None:
    stored = {
        name: dict(zip(pooling.Evidence._fields, part.T.round(4).tolist(), strict=True))
        for name, part in weights._asdict().items()
    }
    write_json(pooling.FILE, pooling.FORMAT_VERSION, stored)


def summary(every: Sequence[fitting.Trials], weights: pooling.Weights) -> str:
    shares = [pooling.probabilities(t.evidence, t.kinds, weights, t.trust_in_words) for t in every]
    best = np.concatenate([own.argmax(axis=1) for own in shares])
    sure = np.concatenate([own.max(axis=1) for own in shares])
    truth = np.concatenate([trials.truth for trials in every])
    is_accepted, is_right = sure >= DEFAULT_THRESHOLD, best == truth
    return (
        f"right {(is_accepted & is_right)[truth >= 0].mean():.1%}, "
        f"wrong {(is_accepted & ~is_right)[truth >= 0].mean():.1%}, "
        f"out of scope accepted {is_accepted[truth < 0].mean():.1%}, "
        f"calibration error {calibration_error(sure.tolist(), is_right.tolist()):.3f}"
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
