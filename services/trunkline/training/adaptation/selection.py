"""Which recordings are held back, trusted to label themselves, or worth a person's time."""

import heapq
import math
import random
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from trunkline.training.adaptation.recognition import Heard
from trunkline.training.adaptation.recordings import Recording

REJECTED_SHARES = (0.15, 0.25, 0.35, 0.45)
"""Of each round."""
MIN_DEV, MAX_DEV = 10, 200
_DEV_ONE_IN = 8
_REPEAT_DISCOUNT, _JITTER = 0.9, 0.15


def held_back(recordings: Collection[Recording], on_sheet: Collection[str]) -> list[Recording]:
    """The development set: of whole calls, unless one call is most of what there is.

    What the sheet already has for it stays, so that nobody transcribes a second one. Otherwise
    calls with transcripts come first.
    """
    kept = [each for each in recordings if each.digest in on_sheet and not each.is_skipped]
    if len(kept) >= MIN_DEV:
        return kept
    usable = [each for each in recordings if not (each.is_skipped or each.digest in on_sheet)]
    wanted = min(max(len(usable) // _DEV_ONE_IN, MIN_DEV), MAX_DEV)
    calls: defaultdict[str, list[Recording]] = defaultdict(list)
    for recording in usable:
        calls[recording.call].append(recording)

    def rank(call: str) -> tuple[bool, bool, int]:
        is_done = all(each.is_transcribed for each in calls[call])
        return len(calls[call]) > len(usable) / 2, not is_done, zlib.crc32(call.encode())

    for call in sorted(calls, key=rank):
        if len(kept) >= wanted:
            break
        kept += sorted(calls[call], key=lambda each: each.digest)[:wanted]
    return kept


def accepted(heard: Mapping[str, Heard], rejected_share: float) -> dict[str, str]:
    """The texts that outscore the filler, at the rejection weight that rejects this share.

    The paper finds the weight by trial for each task. As a share, one schedule serves them all.
    """
    ratios = {key: each.log_ratio for key, each in heard.items() if each.log_ratio is not None}
    if not ratios:
        return {}
    weight = np.quantile(list(ratios.values()), rejected_share)
    return {key: heard[key].text for key, ratio in ratios.items() if ratio >= weight}


def worth_transcribing(
    recordings: Sequence[Recording],
    heard: Mapping[str, Heard],
    seconds: float,
    seed: int,
) -> list[Recording]:
    """Those likeliest to be misheard, and yet to be on the task, up to `seconds` in all.

    The paper has a person sample each round's rejects, and finds the first ones full of noise and
    other talk. Here those go last. The rest are ranked by their expected errors a second, and each
    pick lowers the rest of its call.
    """
    on_task, rng = accepted(heard, REJECTED_SHARES[0]), random.Random(seed)

    def worth(recording: Recording) -> float:
        errors = heard[recording.digest].doubt
        return errors / (recording.seconds + 1) * math.exp(rng.gauss(0, _JITTER))

    queue = [(r.digest not in on_task, -worth(r), 0, n) for n, r in enumerate(recordings)]
    heapq.heapify(queue)
    taken: Counter[str] = Counter()
    chosen = []
    while queue:
        is_junk, cost, counted, number = heapq.heappop(queue)
        recording = recordings[number]
        if behind := taken[recording.call] - counted:
            entry = is_junk, cost * _REPEAT_DISCOUNT**behind, counted + behind, number
            heapq.heappush(queue, entry)
        elif recording.seconds > seconds:
            break
        else:
            chosen.append(recording)
            seconds -= recording.seconds
            taken[recording.call] += 1
    return chosen
