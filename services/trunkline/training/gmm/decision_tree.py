"""Triphones, with back-off, tied by phonetic decision trees (Facco et al., section 3.1).

The paper backs off from a triphone that it saw fewer than five times. Here each side backs off
alone, when its diphone is that rare, so a new triphone of two common diphones keeps both contexts.
"""

import dataclasses
import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from trunkline.acoustic.hmm import Hmms
from trunkline.acoustic.mixtures import Mixtures
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.tying import MAX_STATES, Tying
from trunkline.runtime.arrays import Doubles, Flags, Positions
from trunkline.training.gmm.baum_welch import (
    Example,
    fits,
    gaussians_of,
    mixtures_of,
    variance_floor,
)

MIN_OCCURRENCES = 5


@dataclass(frozen=True)
class _Cluster:
    """Contexts of one state of one phone that share a mixture."""

    phone: int
    position: int
    members: Flags
    """[left, right], whether seen in training or not."""
    sides: Positions
    """[side, item]: the contexts of those that were seen."""
    sums: Doubles
    """[item]: the sum of the `moments` of its frames."""

    def part(self, side: int, chosen: Flags) -> "_Cluster":
        members = self.members & (chosen[None, :] if side else chosen[:, None])
        kept = chosen[self.sides[side]]
        return dataclasses.replace(
            self, members=members, sides=self.sides[:, kept], sums=self.sums[kept]
        )


def tie(hmms: Hmms, examples: Iterable[Example], min_occupancy: float) -> Hmms:
    """Add tied states of one Gaussian, each with at least `min_occupancy` frames, to a
    context-independent model. Its own states stay, as the last back-off."""
    plain = hmms.tying
    (left, phone, right, position), sums, visits = _context_sums(hmms, examples)
    lefts, rights = (_backed_off(plain, phone, c, visits * (position == 0)) for c in (left, right))
    sides = np.stack([lefts[phone, left], rights[phone, right]])
    has_context = (sides != plain.unknown).any(axis=0)
    everything = np.ones((plain.unknown + 1,) * 2, bool)
    everything[plain.unknown, plain.unknown] = False
    roots = []
    for centre, place in np.ndindex(plain.states[0, :, 0].shape):
        own = has_context & (phone == centre) & (position == place)
        if sums[own, 0].sum() >= 2 * min_occupancy:
            roots.append(_Cluster(centre, place, everything, sides[:, own], sums[own]))
    room = MAX_STATES - plain.state_count
    leaves = _grow(roots, _questions(hmms.language), variance_floor(sums), min_occupancy, room)
    if not leaves:
        return hmms
    states, parents = plain.states.copy(), []
    for number, leaf in enumerate(leaves, plain.state_count):
        members = leaf.members[np.ix_(lefts[leaf.phone], rights[leaf.phone])]
        states[:, leaf.phone, :, leaf.position][members] = number
        parents.append(plain.states[0, leaf.phone, 0, leaf.position])
    totals = np.array([leaf.sums.sum(axis=0) for leaf in leaves])
    mixtures = _appended(hmms.mixtures, mixtures_of(totals, np.ones(len(leaves), np.int64)))
    stay = np.concatenate([hmms.stay, hmms.stay[parents]])
    return dataclasses.replace(hmms, tying=Tying(states), mixtures=mixtures, stay=stay)


def _context_sums(
    hmms: Hmms, examples: Iterable[Example]
) -> tuple[tuple[Positions, ...], Doubles, Doubles]:
    """For each state of each triphone seen: its index, its frames' moments, and its visits."""
    totals: dict[int, Doubles] = {}
    for found in fits(hmms, examples):
        sums = found.occupancy.T @ found.terms
        rows = np.column_stack([sums, sums[:, 0] - found.stays])
        for context, row in zip(found.chain.contexts.tolist(), rows, strict=True):
            if context >= 0:
                totals[context] = totals.get(context, 0) + row
    table = np.array(list(totals.values()))
    return np.unravel_index(list(totals), hmms.tying.states.shape), table[:, :-1], table[:, -1]


def _backed_off(tying: Tying, phone: Positions, context: Positions, visits: Doubles) -> Positions:
    """[phone, context]: the context itself, or the unknown one if the pair is rare."""
    counts = np.zeros((tying.phone_count, tying.unknown + 1))
    np.add.at(counts, (phone, context), visits)
    return np.where(counts.round() >= MIN_OCCURRENCES, np.arange(tying.unknown + 1), tying.unknown)


def _questions(language: Language) -> Flags:
    """[question, context]: the language's classes, each phone alone, and the word's edge."""
    contexts = [*language.phones, None, None]
    classes = [[phone in group for phone in contexts] for group in language.questions.values()]
    return np.array([*classes, *np.eye(len(contexts), dtype=bool)[:-1]])


def _grow(
    roots: list[_Cluster], questions: Flags, floor: Doubles, min_occupancy: float, room: int
) -> list[_Cluster]:
    """The leaves, always taking the split that gains most. A root that is never split is none."""
    clusters, leaves = list(roots), set[int]()
    splits: list[tuple[float, int, int, int]] = []

    def consider(number: int) -> None:
        if best := _best_split(clusters[number], questions, floor, min_occupancy):
            heapq.heappush(splits, (-best[0], number, *best[1:]))

    for number in range(len(roots)):
        consider(number)
    while splits and len(leaves) + 2 <= room:
        _, number, side, question = heapq.heappop(splits)
        leaves.discard(number)
        for chosen in (questions[question], ~questions[question]):
            clusters.append(clusters[number].part(side, chosen))
            leaves.add(len(clusters) - 1)
            consider(len(clusters) - 1)
    return [clusters[number] for number in sorted(leaves)]


def _best_split(
    cluster: _Cluster, questions: Flags, floor: Doubles, min_occupancy: float
) -> tuple[float, int, int] | None:
    """The gain in log likelihood, the side and the question."""

    def log_likelihood(sums: Doubles) -> Doubles:
        result: Doubles = -sums[:, 0] * np.log(gaussians_of(sums, floor)[1]).sum(axis=1) / 2
        return result

    total = cluster.sums.sum(axis=0, keepdims=True)
    yes = np.concatenate([questions[:, side] @ cluster.sums for side in cluster.sides])
    no = total - yes
    allowed = np.flatnonzero(np.minimum(yes[:, 0], no[:, 0]) >= min_occupancy)
    if not len(allowed):
        return None
    gains = log_likelihood(yes[allowed]) + log_likelihood(no[allowed]) - log_likelihood(total)
    return float(gains.max()), *divmod(int(allowed[gains.argmax()]), len(questions))


def _appended(first: Mixtures, second: Mixtures) -> Mixtures:
    names = (field.name for field in dataclasses.fields(Mixtures))
    return Mixtures(*(np.concatenate([getattr(first, n), getattr(second, n)]) for n in names))
