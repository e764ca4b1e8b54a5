"""Adapt hidden Markov models: first each state as a whole, and then each of its Gaussians."""

import dataclasses
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from trunkline.acoustic.hmm import Hmms
from trunkline.training.acoustic.store import Store
from trunkline.training.gmm import baum_welch

_STATE_PASSES, _STATE_PRIOR_FRAMES = 4, 10
_GAUSSIAN_PASSES, _GAUSSIAN_PRIOR_FRAMES = 2, 20


def adapted_hmms(
    hmms: Hmms, store: Store, labels: Mapping[str, Sequence[str]], transcribed: Container[str]
) -> Hmms:
    """A little speech reaches few of a state's Gaussians. Moved alone, they would learn its voices
    and leave the rest behind.

    A recording comes before its copies, which are used only if it is `transcribed`.
    """
    notes = store.notes
    items = [i for i, each in enumerate(notes) if each["digest"] in labels and each["windows"]]
    first = {notes[item]["digest"]: item for item in reversed(items)}
    originals = sorted(first.values())
    items = [i for i in items if (key := notes[i]["digest"]) in transcribed or first[key] == i]
    with tqdm(desc="Training", total=_STATE_PASSES + _GAUSSIAN_PASSES, unit="pass") as progress:
        for _ in range(_STATE_PASSES):
            hmms = _moved(hmms, baum_welch.count(hmms, _Examples(store, originals, labels)))
            progress.update()
        for _ in range(_GAUSSIAN_PASSES):
            examples = _Examples(store, items, labels)
            hmms = baum_welch.reestimate(hmms, examples, 1, _GAUSSIAN_PRIOR_FRAMES)
            progress.update()
    return hmms


def _moved(hmms: Hmms, counts: baum_welch.Counts) -> Hmms:
    """Each state's means, by the mean offset of its frames from them."""
    old = hmms.mixtures
    offsets = counts.sums[:, 1 : 1 + hmms.input_size] - counts.frames[:, None] * old.means
    totals, frames = (np.add.reduceat(each, old.starts[:-1]) for each in (offsets, counts.frames))
    means = old.means + (totals / (frames[:, None] + _STATE_PRIOR_FRAMES))[old.owners]
    mixtures = dataclasses.replace(old, means=means.astype(np.float32))
    return dataclasses.replace(hmms, mixtures=mixtures)


@dataclass(frozen=True)
class _Examples:
    store: Store
    items: Sequence[int]
    labels: Mapping[str, Sequence[str]]

    def __iter__(self) -> Iterator[baum_welch.Example]:
        for item in self.items:
            words = self.labels[self.store.notes[item]["digest"]]
            yield baum_welch.Example(self.store.array(item), words)
