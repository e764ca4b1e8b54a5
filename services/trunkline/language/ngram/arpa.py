"""The ARPA format, as KenLM, SRILM, IRSTLM and CMU's tools write it."""

import array
import io
import re
from collections.abc import Iterator

import numpy as np

from trunkline.language.ngram.listed import model_of
from trunkline.language.ngram.model import (
    END,
    LOG10_ZERO,
    MARKERS,
    MAX_ORDER,
    NgramModel,
    Ngrams,
    ordered_words,
)
from trunkline.language.ngram.packing import unpacked
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files.textfile import decode_text

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_NGRAMS = 20_000_000
# What KenLM gives an unknown word when the model has no <unk>.
_LOG10_MISSING = -100.0
# Rounding leaves some tools' certain events a little above 0.
_MAX_LOG10_PROB, _MAX_LOG10_BACKOFF = 1e-3, 100.0
_COUNT = re.compile(rb"ngram\s+(\d{1,3})\s*=\s*(\d{1,18})", re.IGNORECASE)
_LINES_A_CHUNK = 50_000


def read_arpa(data: bytes, name: str) -> NgramModel:
    """`data` may be gzipped. `name` is shown in errors."""
    data = unpacked(data, name, MAX_UNPACKED_BYTES)
    if data.startswith((b"mmap lm ", b"Trie Language Model", b"blmt", b"\x11\0\0\0Darpa")):
        raise ModelError(f"{name}: is a binary model. Give the ARPA file that it was made from.")
    return _Reader(decode_text(data, name).encode(), name).read()


def arpa_bytes(model: NgramModel) -> bytes:
    return b"".join(arpa_chunks(model))


def arpa_chunks(model: NgramModel) -> Iterator[bytes]:
    """The file in pieces, so that a large one is never held whole."""
    if spaced := [word for word in model.words if len(word.encode().split()) != 1]:
        raise InputError(f"The word {spaced[0]!r} cannot be in an ARPA file, for its spaces.")
    sizes = (f"ngram {n}={len(level.keys)}\n" for n, level in enumerate(model.levels, 1))
    yield f"\\data\\\n{''.join(sizes)}".encode()
    words = np.array(model.words, object)
    for n in range(1, model.order + 1):
        yield f"\n\\{n}-grams:\n".encode()
        ngrams = model.ngrams(n)
        for first in range(0, len(ngrams.ids), _LINES_A_CHUNK):
            ids, probs, backoffs = Ngrams._make(
                part[first : first + _LINES_A_CHUNK] for part in ngrams
            )
            texts = map(" ".join, zip(*words[ids.T].tolist(), strict=True))
            lines = zip(probs.tolist(), texts, backoffs.tolist(), strict=True)
            yield "".join(
                [f"{p:.7g}\t{t}\t{b:.7g}\n" if b else f"{p:.7g}\t{t}\n" for p, t, b in lines]
            ).encode()
    yield b"\n\\end\\\n"


class _Reader:
    def __init__(self, data: bytes, name: str) -> None:
        self._lines = enumerate(io.BytesIO(data), 1)
        self._name = name
        self._number, self._line = 0, b""
        self._ids: dict[bytes, int] = {}

    def read(self) -> NgramModel:
        sections = []
        for n, count in enumerate(self._header(), 1):
            self._expect(f"\\{n}-grams:")
            sections.append(self._section(n, count))
        self._expect("\\end\\")
        return self._model(sections)

    def _fault(self, message: str) -> ModelError:
        return ModelError(f"{self._name}:{self._number}: {message}")

    def _advance(self) -> None:
        """To the next line with text, which is empty at the end of the file."""
        self._line = b""
        for number, line in self._lines:
            self._number = number
            if line.strip():
                self._line = line.strip()
                return

    def _expect(self, mark: str) -> None:
        if not self._line:
            raise self._fault(f"the file ends before {mark}. Was it cut short?")
        if self._line.lower() != mark.encode():
            raise self._fault(f"expected {mark} and found {_quoted(self._line)}.")

    def _header(self) -> list[int]:
        while self._line.lower() != b"\\data\\":
            self._advance()
            if not self._line:
                raise ModelError(f"{self._name}: has no \\data\\ line, so it is not an ARPA model.")
        counts: list[int] = []
        self._advance()
        while (found := _COUNT.fullmatch(self._line)) and int(found[1]) == len(counts) + 1:
            counts.append(int(found[2]))
            if len(counts) > MAX_ORDER or sum(counts) > MAX_NGRAMS:
                raise self._fault(
                    f"is past the limit of order {MAX_ORDER} or {MAX_NGRAMS:,} n-grams."
                )
            self._advance()
        if found or not counts:
            raise self._fault(
                f'expected "ngram {len(counts) + 1}=COUNT" and found {_quoted(self._line)}.'
            )
        return counts

    def _section(self, n: int, count: int) -> Ngrams:
        ids, probs, backoffs = array.array("i"), array.array("d"), array.array("d")
        id_of = self._ids.__getitem__ if n > 1 else self._new_word
        self._line = b""
        for number, line in self._lines:
            self._number = number
            fields = line.split()
            if not fields:
                continue
            if fields[0].startswith(b"\\"):
                self._line = line.strip()
                break
            if len(probs) == count:
                raise self._fault(f"there are more {n}-grams than the {count} in the header.")
            try:
                prob = float(fields[0])
                backoff = float(fields[-1]) if len(fields) == n + 2 else 0.0
                if not n < len(fields) <= n + 2:
                    raise ValueError
                ids.extend(map(id_of, fields[1 : n + 1]))
            except ValueError:
                raise self._fault(
                    f"expected a log probability, {n} word{'s' * (n > 1)} and perhaps a back-off "
                    f"weight, and found {_quoted(line)}."
                ) from None
            except KeyError as error:
                raise self._fault(f"{_quoted(error.args[0])} is not among the 1-grams.") from None
            if not (prob <= _MAX_LOG10_PROB and backoff <= _MAX_LOG10_BACKOFF):
                raise self._fault(
                    f"{_quoted(line)} has a number out of range. A log probability is 0 or less."
                )
            probs.append(prob)
            backoffs.append(backoff)
        if len(probs) < count:
            raise self._fault(
                f"there are {len(probs)} {n}-grams, and the header says {count}. "
                "Was the file cut short or edited?"
            )
        finite = (
            np.nan_to_num(np.array(a), neginf=LOG10_ZERO).clip(-1e4) for a in (probs, backoffs)
        )
        return Ngrams(np.array(ids, np.int32).reshape(-1, n), *finite)

    def _new_word(self, word: bytes) -> int:
        if word in self._ids:
            raise self._fault(f"{_quoted(word)} is among the 1-grams twice.")
        return self._ids.setdefault(word, len(self._ids))

    def _model(self, sections: list[Ngrams]) -> NgramModel:
        given = [word.decode() for word in self._ids]
        for marker in MARKERS:
            if marker not in given and marker.upper() in given:
                given[given.index(marker.upper())] = marker
        if END not in given:
            raise ModelError(f"{self._name}: has no 1-gram for {END}, the end of a sentence.")
        missing = [marker for marker in MARKERS if marker not in given]
        words = ordered_words(given)
        places = {word: number for number, word in enumerate(words)}
        renumbered = np.array([places[word] for word in given + missing], np.int32)
        sections[0] = Ngrams(
            np.arange(len(words), dtype=np.int32)[:, None],
            np.append(sections[0].log10_probs, [_LOG10_MISSING] * len(missing)),
            np.append(sections[0].log10_backoffs, [0.0] * len(missing)),
        )
        return model_of(words, [each._replace(ids=renumbered[each.ids]) for each in sections])


def _quoted(text: bytes) -> str:
    shown = "".join(
        c if c.isprintable() else " " for c in text.strip()[:80].decode(errors="ignore")
    )
    return f'"{shown}"'
