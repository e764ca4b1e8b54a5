"""PocketSphinx on the dev sets' grammars."""

from pathlib import Path

from benchmarks.baselines.sphinx import english
from benchmarks.baselines.sphinx.decoder import Decoder, Settings
from trunkline.language.grammar import document as doc
from trunkline.language.grammar.problems import Problems
from trunkline.language.grammar.srgs_xml import read_srgs_xml
from trunkline.language.lexicon.dictionary import cmu_dictionary

_PHONES = (
    "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K "
    "L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH"
)


class GrammarDecoder(Decoder):
    def __init__(self, grammar: Path, settings: Settings) -> None:
        document = read_srgs_xml(grammar.read_text(), grammar.name, Problems())
        self._words: set[str] = set()
        rules = [f"<{name}> = {self._jsgf(rule.body)};" for name, rule in document.rules.items()]
        rivals = self._rivals(settings.rival_words) if settings.rival_words else []
        super().__init__(settings, [*self._words, *rivals])
        top = f"<{document.root}>"
        if settings.garbage:
            for phone in (phones := _PHONES.split()):
                self._decoder.add_word(phone, phone, update=False)
            garbage = " | ".join([f"({' | '.join(phones)})+", *rivals])
            top = f"/1/ {top} | /{settings.garbage:.40f}/ ({garbage})"
        header = f"#JSGF V1.0; grammar g; public <top> = {top};"
        self._decoder.add_jsgf_string("grammar", "\n".join([header, *rules]))
        self._decoder.activate_search("grammar")

    def recognize(self, audio: bytes) -> str:
        """Empty if garbage wins."""
        text = super().recognize(audio)
        return text if self._words.issuperset(text.split()) else ""

    def _rivals(self, count: int) -> list[str]:
        """Without the grammar's own words and their homophones."""
        lookup = cmu_dictionary().lookup
        taken = {phones for word in self._words for phones in lookup(word)}
        return [word for word in english.vocabulary()[:count] if taken.isdisjoint(lookup(word))]

    def _jsgf(self, node: doc.Expansion) -> str:
        match node:
            case doc.Token():
                self._words.add(node.text.lower())
                return node.text.lower()
            case doc.Reference():
                return f"<{node.rule}>"
            case doc.Series():
                return " ".join(filter(None, map(self._jsgf, node.items)))
            case doc.Choice():
                return f"({' | '.join(map(self._jsgf, node.items))})"
            case doc.Repeat():
                item = f"({self._jsgf(node.item)})"
                # A long bounded repeat would cost the peer a copy of the words for each count.
                if node.most is None or node.most - node.least > 10:
                    return f"{item} " * node.least + f"{item}*"
                extra = node.most - node.least
                return f"{item} " * node.least + f"[{item} " * extra + "]" * extra
        return ""
