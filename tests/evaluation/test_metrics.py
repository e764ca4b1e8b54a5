import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation import metrics
from trunkline.runtime.errors import InputError


def outcome(said="", heard="", confidence=1.0, slots=None, interpretation=None):
    return metrics.Outcome(Entry(Path(), "", said, slots, ""), heard, interpretation, confidence)


def test_word_errors_by_kind():
    report = metrics.report(
        [outcome("a b c d", "a x c"), outcome("A, b!", "a b b"), outcome("a", "a")], 0
    )
    assert (report.substitutions, report.deletions, report.insertions) == (1, 1, 1)
    assert (report.word_error, report.sentence_error) == (metrics.Rate(3, 7), metrics.Rate(2, 3))


def test_a_missing_wrong_or_extra_slot_is_an_error():
    wanted = {"size": "Large", "count": 2}
    found = [{"size": "large", "count": "2"}, {"size": "small"}, wanted | {"milk": "soy"}]
    report = metrics.report([outcome(slots=wanted, heard="x", interpretation=f) for f in found], 0)
    assert (report.slot_accuracy, report.every_slot_right) == (
        metrics.Rate(4, 7),
        metrics.Rate(1, 3),
    )


def test_rejection_rates():
    outcomes = [
        outcome("a", "a", 0.9),
        outcome("a", "a", 0.1),
        outcome("a", "b", 0.6),
        outcome("", "a", 0.7),
        outcome("", "", 0),
    ]
    at = metrics.rejection(outcomes, 0.5)
    rates = at.accepted_right, at.accepted_wrong, at.false_rejects, at.right_lost, at.false_accepts
    assert [rate.value for rate in rates] == [1 / 3, 1 / 3, 1 / 3, 1 / 2, 1 / 2]


def test_calibration_error():
    assert metrics.calibration_error(
        [0.75] * 4 + [1.0], [True, True, True, False, False]
    ) == pytest.approx(0.2)


@pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")
def test_counts_agree_with_sclite(tmp_path):
    rng = random.Random(0)
    pairs = [
        [" ".join(rng.choices("abcd", k=rng.randint(low, 9))) for low in (1, 0)]
        for _ in range(1500)
    ]
    for side, name in enumerate(("ref", "hyp")):
        (tmp_path / name).write_text(
            "".join(f"{pair[side]} (s_{n:04})\n" for n, pair in enumerate(pairs))
        )
    command = [
        "sctk",
        "sclite",
        "-r",
        "ref",
        "trn",
        "-h",
        "hyp",
        "trn",
        "-i",
        "spu_id",
        "-o",
        "pra",
        "stdout",
    ]
    scored = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    theirs = [
        tuple(map(int, row)) for row in re.findall(r"#S #D #I\) \d+ (\d+) (\d+) (\d+)", scored)
    ]
    reports = [metrics.report([outcome(*pair)], 0) for pair in pairs]
    assert [(r.substitutions, r.deletions, r.insertions) for r in reports] == theirs


@pytest.mark.parametrize(
    "data",
    [
        b'path\tspeaker\ttext\tslots\nsub/a.wav\ts\t"Oh", he said\t{"n": 1}\n',
        'Text\tPATH\tslots\r\n\t\t\r\n"""Oh"", he said"\tsub\\a.wav\t"{""n"": 1}"\r\n'.encode(
            "utf-16"
        ),
        'Calls in May\n\npath;text;slots\nsub/a.wav;"""Oh"", he said";"{""n"": 1}"'.encode(
            "utf-8-sig"
        ),
    ],
)
def test_a_manifest_means_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "m").write_bytes(data)
    [entry] = read_manifest(tmp_path / "m")
    assert (entry.path, entry.text, entry.slots) == (
        tmp_path / "sub/a.wav",
        '"Oh", he said',
        {"n": 1},
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: no header"),
        ("a.wav\tyes\n", ":1: no header"),
        ("path\ttext", "lists no recordings"),
        ("path\ttext\n\tyes", ':2: the "path" cell is empty'),
        ("path,text\na.wav,well, yes", ":2: has 3 cells"),
        ("path\tslots\na.wav\t{size}", ':2: "slots" is not valid JSON'),
        ("path\ttext\tversion\na.wav\tyes\t2", ":2: manifest version"),
    ],
)
def test_a_bad_manifest_names_its_line(tmp_path, text, message):
    (tmp_path / "m").write_text(text)
    with pytest.raises(InputError, match=message):
        read_manifest(tmp_path / "m")
