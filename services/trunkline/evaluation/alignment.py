"""Word alignment with the costs and tie-breaking of NIST's sclite, so that the counts agree."""

from collections.abc import Sequence

_SUBSTITUTION, _GAP = 4, 3

Pair = tuple[str | None, str | None]
"""A reference word and the word recognized for it; None for an insertion or a deletion."""


def align(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    costs = [[_GAP * j for j in range(len(hypothesis) + 1)]]
    for said in reference:
        above, row = costs[-1], [costs[-1][0] + _GAP]
        for j, heard in enumerate(hypothesis):
            diagonal = above[j] + _SUBSTITUTION * (said != heard)
            row.append(min(diagonal, above[j + 1] + _GAP, row[j] + _GAP))
        costs.append(row)
    pairs: list[Pair] = []
    i, j = len(reference), len(hypothesis)
    while i or j:
        if (
            i
            and j
            and costs[i][j]
            == costs[i - 1][j - 1] + _SUBSTITUTION * (reference[i - 1] != hypothesis[j - 1])
        ):
            i, j = i - 1, j - 1
            pairs.append((reference[i], hypothesis[j]))
        elif j and costs[i][j] == costs[i][j - 1] + _GAP:
            j -= 1
            pairs.append((None, hypothesis[j]))
        else:
            i -= 1
            pairs.append((reference[i], None))
    return pairs[::-1]


def error_count(reference: Sequence[str], hypothesis: Sequence[str]) -> int:
    return sum(said != heard for said, heard in align(reference, hypothesis))
