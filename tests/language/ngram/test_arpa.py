import gzip
import random

import pytest

from trunkline.language.ngram import arpa
from trunkline.language.ngram.arpa import read_arpa
from trunkline.language.ngram.mixing import mix
from trunkline.runtime.errors import InputError

# "a b c" is listed, though pruning took both "a b" and "b c".
MODEL = """\
Any text may come first.

\\data\\
ngram 1=6
ngram 2=1
ngram 3=1

\\1-grams:
-99 <s> -0.5
-1.0 </s>
-2.0 <UNK>
-0.5 a -0.25
-0.7 b -0.125
-0.9 õ

\\2-grams:
-0.1 <s> a -0.03

\\3-grams:
-0.2 a b õ

\\end\\
"""


def scores(data):
    return read_arpa(data, "m.arpa").score_sentences([["a", "b", "õ"], ["b", "x"], []])


def test_scores_back_off_as_worked_by_hand():
    assert scores(MODEL.encode()) == [
        (pytest.approx(-0.1 + (-0.03 - 0.25 - 0.7) - 0.2 - 1.0), 0),
        (pytest.approx((-0.5 - 0.7) + (-0.125 - 2.0) - 1.0), 1),
        (pytest.approx(-0.5 - 1.0), 0),
    ]


@pytest.mark.parametrize(
    "data",
    [
        MODEL.encode("utf-8-sig"),
        MODEL.encode("utf-16"),
        MODEL.replace("\n", " \r\n\r\n").replace(" ", "\t").encode(),
        MODEL.replace("ngram 1=", "ngram  1=   ").replace("-99", "-inf").encode(),
        gzip.compress(MODEL.encode()),
    ],
)
def test_the_way_a_file_was_saved_changes_nothing(data):
    assert scores(data) == scores(MODEL.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "m.arpa: has no .data. line"),
        ("ngram 2=1", "ngram 5=1", 'm.arpa:5: expected "ngram 2=COUNT"'),
        ("ngram 2=1", "ngram 2=99999999999", "m.arpa:5: is past the limit"),
        ("ngram 1=6", "ngram 1=7", "m.arpa:16: there are 6 1-grams, and the header says 7"),
        ("ngram 1=6", "ngram 1=5", "m.arpa:14: there are more 1-grams"),
        ("-0.7 b", "-0,7 b", "m.arpa:13: expected a log probability"),
        ("-0.7 b", "0.7 b", "m.arpa:13: .* out of range"),
        ("-0.7 b", "nan b", "m.arpa:13: .* out of range"),
        ("-0.7 b", "-0.7 a", 'm.arpa:13: "a" is among the 1-grams twice'),
        ("a b õ", "a b", "m.arpa:20: expected a log probability, 3 words"),
        ("a b õ", "a b d", 'm.arpa:20: "d" is not among the 1-grams'),
        ("\\end\\", "", "m.arpa:22: the file ends before"),
        ("</s>", "z", "m.arpa: has no 1-gram for </s>"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read_arpa(MODEL.replace(old, new).encode(), "m.arpa")


def test_gzip_that_is_cut_or_too_large_is_refused(monkeypatch):
    with pytest.raises(InputError, match="m: cannot be unpacked"):
        read_arpa(gzip.compress(MODEL.encode())[:-20], "m")
    monkeypatch.setattr(arpa, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="m: unpacks to more than the limit of 1 MiB"):
        read_arpa(gzip.compress(b"\n" * 2**21), "m")


def test_a_mangled_file_is_refused_or_gives_finite_scores():
    rng, refused = random.Random(0), 0
    for _ in range(400):
        data = bytearray(MODEL.encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 4)] = rng.choice([b"", b" ", b"\n", b"e99", b"\\", b"a"])
        try:
            model = read_arpa(bytes(data), "m")
        except InputError:
            refused += 1
        else:
            for each in model, mix([model], [1]):
                assert -1e6 < each.score_sentences([["a", "b", "õ", "x"]])[0].log10 < 1e3
    assert 100 < refused < 400
