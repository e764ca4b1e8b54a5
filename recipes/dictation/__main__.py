"""python -m recipes.dictation DATA CACHE. Remove CACHE after a change to a model or a search."""

import base64
import json
import sys
from pathlib import Path

from recipes.dictation.cases import Case, cases
from recipes.dictation.fitting import fit, without_decoder, without_hints
from recipes.dictation.words import compared_words
from trunkline.evaluation.alignment import error_count
from trunkline.evaluation.metrics import calibration_error
from trunkline.rerank.dictation.choice import choose_text
from trunkline.rerank.dictation.weights import FILE, VERSION, Weights
from trunkline.runtime.files.model_files import json_bytes
from trunkline.runtime.rpc.proto.rerank_pb2 import ChooseTextRequest


def cached_cases(data: Path, cache: Path) -> list[Case]:
    if not cache.exists():
        rows = [
            [*case[:-1], base64.b64encode(case.request.SerializeToString()).decode()]
            for case in cases(data)
        ]
        cache.parent.mkdir(parents=True, exist_ok=True)
        cache.write_text(json.dumps(rows))
    return [
        Case(*fields, ChooseTextRequest.FromString(base64.b64decode(request)))
        for *fields, request in json.loads(cache.read_text())
    ]


def report(title: str, listed: list[Case], weights: Weights) -> None:
    for kind in sorted({case.kind for case in listed}):
        own = [case for case in listed if case.kind == kind]
        bests = [choose_text(case.request, weights).alternatives[:1] for case in own]
        said = [compared_words(case.text) for case in own]
        heard = [compared_words(best[0].text) if best else [] for best in bests]
        judged = [
            (b[0].confidence, s == h) for b, s, h in zip(bests, said, heard, strict=True) if b
        ]
        calibration = calibration_error(*zip(*judged, strict=True)) if judged else 0.0
        print(
            f"{title}, {kind}: {len(judged)} of {len(own)} have text, "
            f"{sum(map(error_count, said, heard))} errors in {sum(map(len, said))} words, "
            f"calibration error {calibration:.3f}"
        )


def main(data: Path, cache: Path) -> None:
    hinted = cached_cases(data, cache)
    weights = fit(hinted)
    judges = {name: getattr(weights, name)._asdict() for name in ("with_decoder", "alone")}
    FILE.write_bytes(json_bytes(VERSION, weights._asdict() | judges))
    plain = [without_hints(case) for case in hinted]
    report("No hints", plain, weights)
    report("Hints", hinted, weights)
    report("No decoder", [without_decoder(case) for case in plain], weights)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
