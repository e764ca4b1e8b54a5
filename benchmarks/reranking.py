"""Reranking and rejection: the conditions of Hirschman et al., calibration, and CPU time."""

from collections import defaultdict

from benchmarks import conditions, dstc2
from trunkline.evaluation import tuning
from trunkline.understanding.policy import DEFAULTS


def restaurant_points() -> tuple[dict[str, list], list[conditions.Case]]:
    """No turn is judged by a parser or a policy that has seen its caller's labels."""
    turns, folds = dstc2.folds(), []
    for fold in turns:
        models = dstc2.trained([turn for other in turns if other is not fold for turn in other])
        strict = conditions.strict_parser(models)
        folds.append(
            [
                conditions.case(dstc2.trial_of(models, t), strict, dstc2.state(t), t["caller"])
                for t in fold
            ]
        )
    points = defaultdict(list)
    for fold in folds:
        others = [case for other in folds if other is not fold for case in other]
        policy = tuning.tune([case.trial for case in others], DEFAULTS["lists"]).policy
        for name, each in conditions.points(others, fold, policy).items():
            points[name] += each
    return points, [case for fold in folds for case in fold]
