"""Train hidden Markov models from nothing. `docs/methods/acoustic-models.md` has the recipe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from trunkline.acoustic.hmm import Hmms
from trunkline.acoustic.model import save_hmms
from trunkline.features.cepstra import FRAME_SECONDS, FrontEnd
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.tying import FIRST_PHONE_STATE
from trunkline.runtime.errors import InputError
from trunkline.training.acoustic import calibration, views
from trunkline.training.acoustic.corpus import Utterance, read_corpus
from trunkline.training.acoustic.store import Store
from trunkline.training.gmm import baum_welch, decision_tree
from trunkline.training.gmm.examples import MAX_SECONDS, Examples, write_examples
from trunkline.training.gmm.tuning import calibrate

_FLAT_PASSES, _PASSES_PER_SPLIT, _LAST_PASSES = 8, 3, 2
_FRAMES_PER_GAUSSIAN = 20
_SHORT_SECONDS = 8
_ALIGNING_GAUSSIANS = 8


@dataclass(frozen=True)
class GmmRecipe:
    language: Language
    front_end: str = "mfcc"
    rate_hz: int | None = None
    """None takes 16 kHz if most of the speech has that much, and 8 kHz otherwise."""
    copies: int = 3
    """Of each recording, itself included."""
    gaussians: int = 8
    """The most in a phone's state."""
    min_occupancy: float | None = 100
    """The fewest frames of the recordings in a tied state. None leaves out the triphones."""


def train_gmm(
    manifests: Sequence[Path], out: Path, recipe: GmmRecipe, scratch: Path
) -> calibration.Summary:
    corpus = read_corpus(manifests, recipe.language.pronounce)
    with threadpool_limits(1):
        audio = _read_audio(corpus, scratch / "audio.json")
        front_end = FrontEnd(f"{recipe.front_end}-{recipe.rate_hz or _usual_rate(corpus, audio)}")
        write_examples(scratch / "frames.json", corpus, audio, front_end, recipe.copies)
        store = Store([scratch / "frames.json"])
        hmms = train_hmms(store, front_end, recipe)
        settings, judged = calibrate(hmms, corpus, audio)
        # The held-out speakers have served their purpose, and a small corpus needs them.
        hmms = baum_welch.reestimate(hmms, Examples(store, range(len(store))), _LAST_PASSES)
    save_hmms(out, settings, hmms)
    return calibration.summary(corpus, judged)


def train_hmms(store: Store, front_end: FrontEnd, recipe: GmmRecipe) -> Hmms:
    """On the examples that are not held out."""
    notes = store.notes
    kept = [item for item in range(len(store)) if not notes[item]["held_out"]]
    # One copy of each recording is enough to find the phones, and the copies take turns.
    some = [item for item in kept if not notes[item]["words"]]
    spoken = [item for item in kept if notes[item]["words"]]
    some += [
        i for n, i in enumerate(spoken) if notes[i]["copy"] == n // recipe.copies % recipe.copies
    ]
    # From a flat start, a long recording can be aligned in too many ways to teach anything.
    lengths = np.array([notes[item]["shape"][0] for item in some])
    longest = max(_SHORT_SECONDS / FRAME_SECONDS, float(np.median(lengths)))
    short = Examples(store, [i for i, n in zip(some, lengths, strict=True) if n <= longest])
    everything = Examples(store, kept)

    hmms = baum_welch.flat_start(recipe.language, front_end.name, short)
    for _ in tqdm(range(_FLAT_PASSES), "Flat start"):
        hmms = baum_welch.updated(hmms, _counted(hmms, short))
    least = _FRAMES_PER_GAUSSIAN * recipe.copies
    if recipe.min_occupancy is None:
        return _grow_mixtures(hmms, everything, recipe.gaussians, least, "Training phones")
    most = min(recipe.gaussians, _ALIGNING_GAUSSIANS)
    hmms = _grow_mixtures(
        hmms, Examples(store, some), most, _FRAMES_PER_GAUSSIAN, "Training phones"
    )
    hmms = decision_tree.tie(hmms, everything, recipe.min_occupancy * recipe.copies)
    return _grow_mixtures(hmms, everything, recipe.gaussians, least, "Training triphones")


def _grow_mixtures(
    hmms: Hmms, examples: Examples, most: int, least_frames: float, title: str
) -> Hmms:
    passes = 2 + _PASSES_PER_SPLIT * math.ceil(math.log2(most))
    # Under triphones, the untied phones get only the rarest contexts, and so are left as they are.
    shared = hmms.tying.independent_count
    frozen = slice(FIRST_PHONE_STATE, shared if len(hmms.stay) > shared else FIRST_PHONE_STATE)
    for done in tqdm(range(passes), title):
        counts = _counted(hmms, examples)
        counts.sums[slice(*hmms.mixtures.starts[[frozen.start, frozen.stop]])] = 0
        counts.stays[frozen] = 0
        hmms = baum_welch.updated(hmms, counts)
        if done % _PASSES_PER_SPLIT == 1 and done < passes - 1:
            hmms = baum_welch.split(hmms, counts.frames, most, least_frames)
    return hmms


def _counted(hmms: Hmms, examples: Examples) -> baum_welch.Counts:
    counts = baum_welch.count(hmms, examples)
    if not counts.stays[FIRST_PHONE_STATE:].any():
        raise InputError(
            "No recording fits its transcript. Each phone takes at least 30 ms: check that the "
            "manifest gives each recording its own text."
        )
    return counts


def _usual_rate(corpus: Sequence[Utterance], audio: Store) -> int:
    rates = [notes["rate_hz"] for u, notes in zip(corpus, audio.notes, strict=True) if u.words]
    return 16000 if np.median(rates) >= 16000 else 8000


def _read_audio(corpus: Sequence[Utterance], shard: Path) -> Store:
    views.read_audio(shard, corpus)
    audio = Store([shard])
    for utterance, notes in zip(corpus, audio.notes, strict=True):
        if utterance.words and notes["shape"][0] > MAX_SECONDS * notes["rate_hz"]:
            raise InputError(
                f"{utterance.place}: {utterance.path} is longer than the limit of {MAX_SECONDS} s "
                "for training a GMM. Split it into sentences."
            )
    return audio
