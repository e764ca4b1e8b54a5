import contextlib
import random

import pytest

from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.lexicon import UnspeakableTokenError
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.gmm.language_file import read_language

SMALL = """version: 1
language: ru
phones: d t a n j e
questions:
  nasal: n
letters:
  vowel: а е
spelling:
  - д > t / _ $
  - д > d
  - т > t
  - а > a
  - н > n
  - е > j e / vowel _
  - е > e | j e
  - ь >
readings:
  1: да | нет
lexicon: words.txt
"""


@pytest.fixture(scope="module")
def italian():
    return read_language("it-IT")


def ways(language, token):
    return [" ".join(way) for way in language.pronounce([token])[token].variants]


def written(folder, text=SMALL, words="ok a n\nOK(2) e\n", encoding="utf-8"):
    (folder / "words.txt").write_text(words, encoding)
    (folder / "l.yaml").write_text(text, encoding)
    return read_language(str(folder / "l.yaml"))


@pytest.mark.parametrize(
    ("token", "expected"),
    [
        ("Ciao!", ["CH AA OW"]),
        ("chiocciola", ["K Y OW T CH OW L AA"]),
        ("sbaglio", ["Z B AA LY OW"]),
        ("c’è", ["CH EH"]),
        ("CITTA\u0300", ["CH IY T T AA"]),
        ("casa", ["K AA Z AA", "K AA S AA"]),
        ("suo", ["S UW OW"]),
        ("25", ["D UW EH CH IY N K W EH"]),
        ("B.", ["B IY"]),
        ("e-mail", ["EH M EH Y L"]),
        ("Müller", ["M UW L L EH R"]),
        ("#", ["K AA N CH EH L L EH T T OW"]),
        ("...", []),
    ],
)
def test_italian(italian, token, expected):
    assert ways(italian, token) == expected


def test_any_text_is_said_in_the_languages_phones_or_refused_by_name(italian):
    rng = random.Random(0)
    for _ in range(500):
        token = "".join(rng.choices("acghisuqzè'’-. 19#²ßд\u0301", k=rng.randint(1, 9)))
        if set(token) & set("²ßд#"):
            with contextlib.suppress(UnspeakableTokenError):
                ways(italian, token)
        else:
            assert set(" ".join(ways(italian, token)).split()) <= set(italian.phones)
    with pytest.raises(
        UnspeakableTokenError, match=r'"да" cannot be said.*no spelling rule for "д"'
    ):
        ways(italian, "да")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_language_in_another_script_survives_its_model_folder(tmp_path, encoding):
    language = written(tmp_path, SMALL.replace("\n", "\r\n"), encoding=encoding)
    stored = Language.load(Bundle("m", language.files()))
    assert ways(stored, "Дад") == ["d a t"]
    assert ways(stored, "дает") == ["d a j e t"]
    assert ways(stored, "1") == ["d a", "n e t", "n j e t"]
    assert ways(stored, "Ok") == ["a n", "e"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("т > t", "т > tt", r'l\.yaml:11: "tt" is not among the phones. Did you mean "t"'),
        ("т > t", "т t", r"l\.yaml:11: write a rule as"),
        ("/ vowel _", "/ vowl _", r'l\.yaml:14: "vowl" is no class.*"vowel"'),
        ("nasal: n", "nasal: m", r'l\.yaml:5: "m" is not among'),
        ("да | нет", "два", r'l\.yaml:18: .*no spelling rule for "в"'),
        ("d t a", "d d a", r"l\.yaml:3: .*each once"),
        ("language: ru\n", "", "language must be a tag"),
        ("version: 1", "version: 2", "upgrade"),
        ("words.txt", "none.txt", r"none\.txt: cannot be read"),
        ("spelling:", "speling:", 'Did you mean "spelling"'),
    ],
)
def test_a_fault_names_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, SMALL.replace(old, new))


def test_a_fault_in_the_lexicon_names_its_line(tmp_path):
    with pytest.raises(InputError, match=r'words\.txt:3: "x" is not among'):
        written(tmp_path, words="a a\n\nb x\n")


def test_an_unknown_language_lists_the_shipped_ones():
    with pytest.raises(InputError, match=r"\(en, it\)"):
        read_language("fr")
