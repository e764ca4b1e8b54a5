"""Train a head further on real calls and faulty lines: the last stage of `make model`.

Usage: python -m recipes.train_on_lines START SPEECH SYNTHETIC WORK OUT
"""

import random
import sys
from pathlib import Path

from trunkline.acoustic.model import head_tensors, model_files
from trunkline.training.acoustic.corpus import Utterance, read_corpus
from trunkline.training.acoustic.lines import LineTrainer, split_calls
from trunkline.training.acoustic.recipe import finish_model
from trunkline.training.acoustic.trainer import Recipe

# The share of each corpus to train on. Held-out speakers are kept whole, for calibration.
SHARES = {
    "librispeech": 0.25, "accented": 0.4, "an4": 1, "commands": 1, "prompts-en": 0.3,
    "kathleen": 0.15, "noise": 1,
}  # fmt: skip
RECIPE = Recipe(copies=1.3, epochs=2)
CALIBRATION_CLIPS = 3000
# Faulty lines favour a larger phone bonus, with which clean strings of letters are rejected.
BONUS_SCALES = (0.5,)


def choose_corpus(speech: Path, synthetic: Path) -> list[Utterance]:
    manifests = [speech / name / "manifest.tsv" for name in (*SHARES, "calls")]
    listed = read_corpus([*manifests, synthetic])
    rng, shares = random.Random(0), dict(enumerate(SHARES.values()))
    calls = [each for each in listed if each.source == len(SHARES)]
    others = [each for each in listed if each.source != len(SHARES)]
    replayed = [u for u in others if u.held_out or rng.random() < shares.get(u.source, 1)]
    return replayed + split_calls(calls)


def make_trainer(start: Path, speech: Path, synthetic: Path, work: Path) -> LineTrainer:
    tensors = head_tensors(model_files(start))
    return LineTrainer(choose_corpus(speech, synthetic), RECIPE, work, tensors)


if __name__ == "__main__":
    *inputs, out = map(Path, sys.argv[1:])
    print(finish_model(make_trainer(*inputs), out, CALIBRATION_CLIPS, BONUS_SCALES))
