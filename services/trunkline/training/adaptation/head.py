"""Adapt the neural head: fit it to the calls, and average it with what it was."""

import random
from collections.abc import Iterator, Mapping, Sequence

from trunkline.acoustic.head import Head
from trunkline.language.lexicon.lexicon import pronounce
from trunkline.runtime.arrays import Floats
from trunkline.training.acoustic import alignment
from trunkline.training.acoustic.head import HeadRecipe, fit
from trunkline.training.acoustic.store import Store

_EVENT = ""
_BATCH_FRAMES, _MIN_BATCH_FRAMES = 3000, 300
_MIN_BATCHES, _MAX_EPOCHS = 80, 4
_NEW_SHARE = 0.7


def adapted_head(
    start: dict[str, Floats], store: Store, labels: Mapping[str, Sequence[str]], seed: int
) -> dict[str, Floats]:
    """Items with no digest are noise."""
    items = list(_columns(Head(start), store, labels))
    random.Random(seed).shuffle(items)
    frames = max(sum(store.notes[item]["shape"][0] for item, _ in items), 1)
    # A few minutes of speech need their share of steps more than they need large batches.
    epochs = min(max(1, _MIN_BATCHES * _BATCH_FRAMES / frames), _MAX_EPOCHS)
    batch_frames = max(int(frames * epochs / _MIN_BATCHES), _MIN_BATCH_FRAMES)
    recipe = HeadRecipe(
        width=len(start["input.bias"]),
        blocks=sum(name.endswith(".taps") for name in start),
        epochs=epochs,
        dropout=0.1,
        batch_frames=min(batch_frames, _BATCH_FRAMES),
        learning_rate=1e-3,
    )
    fitted = fit(store, dict(items), len(start["output.bias"]), recipe, "Training", start)
    return {name: start[name] + _NEW_SHARE * (fitted[name] - start[name]) for name in start}


def _columns(
    head: Head, store: Store, labels: Mapping[str, Sequence[str]]
) -> Iterator[tuple[int, list[int]]]:
    """Each item's phones. A recording comes before its copies, and settles its pronunciations."""
    lexicon = pronounce(word for words in labels.values() for word in words)
    said: dict[str, list[int] | None] = {_EVENT: []}
    for item, notes in enumerate(store.notes):
        key = notes.get("digest", _EVENT)
        if key in labels and key not in said and notes["shape"][0]:
            ways = [lexicon[word].variants for word in labels[key]]
            if all(len(variants) == 1 for variants in ways):
                said[key] = alignment.columns([phone for [phones] in ways for phone in phones])
            else:
                found = alignment.align(labels[key], head.log_probs(store.array(item)))
                said[key] = found and [column for word in found[0] for column in word.columns]
        if notes["shape"][0] and (columns := said.get(key)) is not None:
            yield item, columns
