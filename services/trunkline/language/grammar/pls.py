"""Pronunciation lexicons in the W3C's PLS format, in IPA, X-SAMPA or ARPAbet."""

import re
import unicodedata

from trunkline.language.grammar.problems import Problems
from trunkline.language.grammar.xml_tree import Element, parse_xml
from trunkline.language.lexicon.dictionary import PHONES, Phones
from trunkline.language.lexicon.lexicon import UnspeakableTokenError, pronounce
from trunkline.runtime.errors import shown


def _table(text: str) -> dict[str, Phones]:
    return {
        symbol: tuple(entry.split()[0].split("+"))
        for entry in text.split(",")
        for symbol in entry.split()[1:]
    }


_IPA = _table(
    "AA ɑ ɒ a, AE æ, AH ʌ ə ɐ, AO ɔ, AW aʊ, AY aɪ, B b, CH tʃ ʧ, D d, DH ð, EH ɛ e, EY eɪ, "
    "ER ɝ ɚ ɜ ɜɹ ɜr əɹ ər, F f, G g ɡ, HH h ɦ, IH ɪ ɨ ᵻ, IY i, JH dʒ ʤ, K k x, L l ɫ, M m, N n, "
    "NG ŋ, OW oʊ əʊ o, OY ɔɪ, P p, R ɹ r ɻ ʁ, S s, SH ʃ, T t ɾ ʔ, TH θ, UH ʊ, UW u y, V v, "
    "W w ʍ, Y j, Z z, ZH ʒ, N+Y ɲ, AH+L l̩, AH+M m̩, AH+N n̩"
)
_XSAMPA = _table(
    "AA A Q a, AE {, AH V @ 6, AO O, AW aU, AY aI, B b, CH tS, D d, DH D, EH E e, EY eI, "
    "ER 3` @` 3, F f, G g, HH h, IH I 1, IY i, JH dZ, K k x, L l 5, M m, N n, NG N, OW oU @U o, "
    "OY OI, P p, R r\\ r, S s, SH S, T t 4 ?, TH T, UH U, UW u, V v, W w, Y j, Z z, ZH Z, "
    "AH+L l=, AH+M m=, AH+N n="
)
# Stress, length and syllable marks, which the phone set does not have.
_UNUSED_MARKS = re.compile("[ˈˌːˑʰʲ'\"%:.‿_\\-\u0361\u035c\u032f\u0303]")


def read_pls(text: str, name: str, problems: Problems) -> dict[str, list[Phones]]:
    """Pronunciations by case-folded spelling."""
    top = parse_xml(text, name, problems)
    if top.name != "lexicon":
        problems.stop(name, top.line, f"the top element is <{top.name}>, not a PLS <lexicon>.")
    lexicon: dict[str, list[Phones]] = {}
    for lexeme in _children(top, "lexeme"):
        variants: list[Phones] = []
        for element in _children(lexeme, "phoneme") + _children(lexeme, "alias"):
            alphabet = element.attributes.get("alphabet", top.attributes.get("alphabet", "ipa"))
            try:
                variants += _variants(element, alphabet)
            except ValueError as error:
                problems.add(name, element.line, f"{error}.")
        spellings = [" ".join(g.text().split()) for g in _children(lexeme, "grapheme")]
        if not spellings or not (_children(lexeme, "phoneme") or _children(lexeme, "alias")):
            problems.add(
                name, lexeme.line, "a <lexeme> needs a <grapheme>, and a <phoneme> or <alias>."
            )
        for spelling in spellings:
            key = unicodedata.normalize("NFC", spelling).casefold()
            lexicon.setdefault(key, []).extend(variants)
    return lexicon


def _children(parent: Element, name: str) -> list[Element]:
    return [child for child in parent.children if isinstance(child, Element) and child.name == name]


def _variants(element: Element, alphabet: str) -> list[Phones]:
    text = " ".join(element.text().split())
    if element.name == "alias":
        try:
            variants = list(pronounce([text])[text].variants)
        except UnspeakableTokenError as error:
            raise ValueError(f"{error}. Give a <phoneme> in place of the alias") from None
    elif re.search("arpa|cmu", alphabet.lower()):
        variants = [_arpabet(text)]
    elif alphabet.lower() in ("ipa", "x-sampa"):
        variants = [_transcribe(text, _IPA if alphabet.lower() == "ipa" else _XSAMPA)]
    else:
        raise ValueError(
            f'the alphabet {shown(alphabet)} is unknown. Use "ipa", "x-sampa" or "x-arpabet"'
        )
    if not variants or not variants[0]:
        raise ValueError(f"<{element.name}> is empty. Fill it in, or remove it")
    return variants


def _arpabet(text: str) -> Phones:
    phones = tuple({"AX": "AH"}.get(p, p) for p in re.sub(r"\d", "", text.upper()).split())
    for phone in phones:
        if phone not in PHONES:
            raise ValueError(f"{shown(phone)} is no ARPAbet phone. Use one of {' '.join(PHONES)}")
    return phones


def _transcribe(text: str, symbols: dict[str, Phones]) -> Phones:
    """The longest symbol wins, but never across a space or a syllable mark."""
    phones: list[str] = []
    for part in re.split(r"[\s.]+", unicodedata.normalize("NFD", text)):
        rest = _UNUSED_MARKS.sub("", part)
        while rest:
            symbol = next((rest[:size] for size in (2, 1) if rest[:size] in symbols), None)
            if symbol is None:
                raise ValueError(
                    f"the symbol {shown(rest[0])} in {shown(text)} is no sound of English. "
                    "Use the nearest English one"
                )
            phones += symbols[symbol]
            rest = rest[len(symbol) :]
    return tuple(phones)
