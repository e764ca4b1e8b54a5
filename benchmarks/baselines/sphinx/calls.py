"""PocketSphinx on the turns of real calls, knowing what an application's examples tell us."""

import re
import tempfile
from pathlib import Path

from benchmarks.baselines.sphinx import english
from benchmarks.baselines.sphinx.chosen import SETTINGS
from benchmarks.baselines.sphinx.decoder import Decoder, Settings
from trunkline.application.catalog import read_folder
from trunkline.application.definition import read_application
from trunkline.language.ngram.arpa import arpa_bytes
from trunkline.language.ngram.estimation import train
from trunkline.language.ngram.mixing import mix
from trunkline.language.ngram.model import MARKERS
from trunkline.training.examples.reading import read_examples


class CallDecoder(Decoder):
    def __init__(self, application: Path, settings: Settings = SETTINGS["calls"]) -> None:
        if settings.general_share == 1:
            super().__init__(settings, english.vocabulary())
            self._decoder.add_lm_file("ngram", english.PATH)
        else:
            sentences = read_examples(application, read_application(read_folder(application)))
            model = train(sentence.words for sentence in sentences)
            if share := settings.general_share:
                model = mix([model, english.pruned()], [1 - share, share])
            super().__init__(settings, model.words[len(MARKERS) :])
            with tempfile.NamedTemporaryFile(suffix=".arpa") as file:
                file.write(arpa_bytes(model))
                file.flush()
                self._decoder.add_lm_file("ngram", file.name)
        self._decoder.activate_search("ngram")


def compared_words(text: str) -> list[str]:
    """In lower case, with "p.m." as "p m", and without hesitations."""
    return [word for word in re.findall(r"[\w']+", text.lower()) if word not in ("um", "uh")]
