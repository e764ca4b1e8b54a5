"""PocketSphinx on the same grammars, with its default model and beams."""

import tempfile
from pathlib import Path

import numpy as np
import pocketsphinx

from trunkline.audio.files import decode_file
from trunkline.language.grammar import document as doc
from trunkline.language.grammar.problems import Problems
from trunkline.language.grammar.srgs_xml import read_srgs_xml
from trunkline.language.lexicon.lexicon import pronounce

# On audio that has nothing above 4 kHz it does far better with some noise there.
DITHERS = (0.00003, 0.0015)


class PocketSphinx:
    def __init__(self, grammar: Path) -> None:
        document = read_srgs_xml(grammar.read_text(), grammar.name, Problems())
        self._words: set[str] = set()
        rules = [f"<{name}> = {self._jsgf(rule.body)};" for name, rule in document.rules.items()]
        # Its lattice pass can take minutes on one word-loop utterance.
        self._decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")
        for word, entry in pronounce(self._words).items():
            if self._decoder.lookup_word(word) is None:
                self._decoder.add_word(word, " ".join(entry.variants[0]))
        with tempfile.NamedTemporaryFile("w", suffix=".gram") as file:
            print(
                "#JSGF V1.0;",
                "grammar g;",
                f"public <top> = <{document.root}>;",
                *rules,
                sep="\n",
                file=file,
                flush=True,
            )
            self._decoder.add_jsgf_file("grammar", file.name)
        self._decoder.activate_search("grammar")
        self._rng = np.random.default_rng(0)

    def recognize(self, audio: bytes, dither: float) -> str:
        samples = decode_file(audio).at_rate(16000).samples
        samples = samples + dither * self._rng.standard_normal(len(samples), dtype=np.float32)
        self._decoder.start_utt()
        # Not `encode_pcm16`: it rounds the last bit another way, and that moves the peer's figures.
        self._decoder.process_raw(
            (samples.clip(-1, 1) * 32767).astype("<i2").tobytes(), full_utt=True
        )
        self._decoder.end_utt()
        best = self._decoder.hyp()
        return best.hypstr if best else ""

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
