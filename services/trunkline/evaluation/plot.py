"""False accepts against false rejects, as the threshold moves."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from trunkline.errors import InputError
from trunkline.evaluation.metrics import Outcome, Rejection, rejection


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
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
