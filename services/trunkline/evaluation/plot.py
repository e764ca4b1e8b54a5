"""The curves that `trunkline evaluate` and `trunkline tune` draw."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from trunkline.evaluation.metrics import Outcome, Rejection, rejection
from trunkline.evaluation.tuning import Tuned
from trunkline.runtime.errors import InputError

_NET = "Correct minus incorrect"
_TUNED = {"parse_weight": "Parse weight", "n_best": "N", "threshold": "Threshold"}


def plot_rejection(outcomes: Sequence[Outcome], threshold: float, title: str, path: Path) -> None:
    has_outside = not all(outcome.in_grammar for outcome in outcomes)

    def point(rates: Rejection) -> tuple[float, float]:
        accepts = rates.false_accepts if has_outside else rates.accepted_wrong
        return accepts.value or 0.0, rates.false_rejects.value or 0.0

    levels = np.unique(np.quantile([o.confidence for o in outcomes], np.linspace(0, 1, 120)))
    curve = np.array(
        [point(rejection(outcomes, level)) for level in sorted({0, threshold, *levels, 1.01})]
    )
    figure = Figure(figsize=(6, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(curve[:, 0], curve[:, 1], color="#1f5fa8")
    chosen = point(rejection(outcomes, threshold))
    axes.plot(*chosen, "o", color="#c8451d", clip_on=False, label=f"threshold {threshold:g}")
    axes.set_xlabel(
        "Out-of-grammar recordings accepted" if has_outside else "Wrong results accepted"
    )
    axes.set_ylabel("In-grammar recordings rejected")
    axes.set_xlim(0, min(max(4 * chosen[0], 0.2), 1))
    axes.set_ylim(0, min(max(4 * chosen[1], 0.2), 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title(title, parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend()
    _save(figure, path)


def plot_tuning(tuned: Tuned, title: str, path: Path) -> None:
    """As figures 2 to 4 of Hirschman et al."""
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    grid = figure.subplots(2, len(tuned.curves), sharex="col", height_ratios=(3, 2))
    for (upper, lower), (name, curve) in zip(grid.T, tuned.curves.items(), strict=True):
        correct, incorrect = np.array(list(curve.values())).T
        upper.plot(list(curve), correct, ".-", color="#2c8c5a", label="Correct")
        upper.plot(list(curve), correct - incorrect, ".-", color="#1f5fa8", label=_NET)
        lower.plot(list(curve), incorrect, ".-", color="#c8451d", label="Incorrect")
        chosen = getattr(tuned.policy, name)
        lower.set_xlabel(f"{_TUNED[name]}: {chosen:g} chosen")
        for axes in (upper, lower):
            axes.axvline(chosen, color="#555555", linestyle=":")
            axes.yaxis.set_major_formatter(PercentFormatter(1))
            axes.grid(alpha=0.3)
    for axes in grid[:, 0]:
        axes.set_ylabel("Share of the utterances")
    lines = [line for axes in grid[:, 0] for line in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=lines, loc="outside lower center", ncols=len(lines), frameon=False)
    figure.suptitle(title, parse_math=False)
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
