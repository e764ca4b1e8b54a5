"""GMM-HMM training on real speech, cut down to be quick. `benchmarks.hmm` has the full figures."""

from benchmarks import common, hmm
from trunkline.acoustic.model import AcousticModel
from trunkline.acoustic.service import AcousticService
from trunkline.audio.files import read_audio_file
from trunkline.corpus.manifest import read_manifest
from trunkline.features.cepstra import FrontEnd
from trunkline.server.services import Services
from trunkline.training.acoustic import views
from trunkline.training.acoustic.calibration import TrialRunner
from trunkline.training.acoustic.corpus import read_corpus
from trunkline.training.acoustic.store import Store
from trunkline.training.acoustic.trials import Clip
from trunkline.training.gmm.examples import write_examples
from trunkline.training.gmm.language_file import read_language
from trunkline.training.gmm.recipe import GmmRecipe, train_hmms
from trunkline.training.gmm.tuning import untuned_settings


def test_a_third_of_an4_is_enough_to_get_most_words_right(tmp_path):
    recipe = GmmRecipe(read_language("en"), copies=1, gaussians=4)
    entries = read_manifest(hmm.TRAIN / "an4/manifest.tsv")[::3]
    corpus = read_corpus([hmm.write_manifest(tmp_path / "m.tsv", entries)])
    audio, frames, front_end = tmp_path / "a.json", tmp_path / "f.json", FrontEnd("mfcc-16000")
    views.read_audio(audio, corpus)
    write_examples(frames, corpus, Store([audio]), front_end, recipe.copies)
    hmms = train_hmms(Store([frames]), front_end, recipe)

    services, settings = Services(), untuned_settings(hmms, corpus)
    services.put("acoustic", AcousticService(AcousticModel(settings, hmms)))
    tests = common.entries("an4-16k")[::3]
    clips = [Clip(read_audio_file(e.path), tuple(e.text.split()), 0) for e in tests]
    runner, grammar = (
        TrialRunner(services.pipeline, services.settings.grammars, clips),
        common.grammar("an4"),
    )
    errors = sum(
        runner.word_errors(n, grammar, clip.words, settings) for n, clip in enumerate(clips)
    )
    assert errors <= 0.25 * sum(len(clip.words) for clip in clips)


def test_every_italian_prompt_can_be_said():
    known, held = hmm.italian_prompts()
    found = read_language("it").pronounce(w for e in known + held for w in e.text.split())
    assert len(found) > 500
    assert all(entry.variants for entry in found.values())
