"""The utterances that the second pass is fitted on. None is from a dev set."""

import functools
import json
import random
import shutil
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from recipes.second_pass import small_services, synthetic
from recipes.second_pass.case import Case
from testkit.data import DATA
from trunkline.acoustic.model import DEFAULT_MODEL, load_model
from trunkline.application.catalog import Catalog
from trunkline.audio.files import read_audio_file
from trunkline.audio.line import LINE_RATE_HZ, telephone_line
from trunkline.audio.signal import Signal, speech_level
from trunkline.corpus.manifest import read_manifest
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.numerals import UNITS
from trunkline.runtime.files.bundle import write_files
from trunkline.training.acoustic import alignment, views
from trunkline.training.acoustic.augment import Augmenter
from trunkline.training.acoustic.corpus import Utterance, read_corpus
from trunkline.training.acoustic.cropping import trim
from trunkline.training.acoustic.faults import FaultyLine
from trunkline.training.acoustic.store import Store
from trunkline.training.acoustic.trials import Clip, TrialMaker, held_out_clips
from trunkline.training.application import train_application
from trunkline_client import Application, Grammar

_TRAIN = DATA / "speech/train"
_HELD_OUT = {"commands": 260, "an4": 110, "accented": 120, "librispeech": 30, "noise": 25}
"""How many recordings of each corpus's held-out speakers."""
_CLIPS, _SPOTTING_TRIALS = 1100, 220
_TURNS_OF_A_CALLER = 60
_SEEN_CALLER_WEIGHT, _UNCONFIRMED_WEIGHT = 0.5, 0.3
_NAME_EXAMPLES = """## order
I need {item}
I'd like to order {item}
can I get some more {item}
send me {item} please
## status
is my {item} ready
where is my order
has it been sent yet
## hours
when do you close
are you open today
"""
_STRAYS, _STRAY_WEIGHT, _TALK_SOURCES = 110, 2.0, (2, 3)
_ANSWERS = {"yes", "no", "stop", "right", "go", "backward", *UNITS}


def applications(work: Path) -> Catalog:
    folders = [work / "directions", work / "names"]
    if not all((folder / "model").exists() for folder in folders):
        shutil.copytree(
            DATA / "apps/directions", folders[0], copy_function=shutil.copyfile, dirs_exist_ok=True
        )
        folders[0].chmod(0o755)
        files = {
            "app.yaml": "version: 1\nslots:\n  item: items.txt\n",
            "items.txt": "\n".join(synthetic.rare_names()[0]),
            "examples/all.txt": _NAME_EXAMPLES,
        }
        write_files(folders[1], {name: text.encode() for name, text in files.items()})
        for folder in folders:
            train_application(folder)
    return Catalog([*folders, *small_services.trained(work)])


def all_cases(work: Path) -> Iterator[Case]:
    """Those of one recording are together, so that it is encoded once."""
    corpus = read_corpus([_TRAIN / name / "manifest.tsv" for name in _HELD_OUT])
    clips, augmenter = _held_out_clips(corpus, work)
    yield from _real_calls()
    yield from _grammar_trials(corpus, clips)
    yield from synthetic.names_said(augmenter)
    yield from synthetic.travel(augmenter)
    yield from synthetic.near_misses(augmenter)
    yield from synthetic.digit_strings(augmenter)
    yield from _strays(clips)
    yield from _lone_words(corpus, augmenter)
    yield from synthetic.requests(augmenter)


def _real_calls() -> Iterator[Case]:
    confirmed = {entry.path for entry in read_manifest(_TRAIN / "calls/manifest.tsv")}
    entries, taken = read_manifest(_TRAIN / "calls/all.tsv"), dict[str, int]()
    places = Grammar.from_file(DATA / "apps/directions/lists/place.txt")
    spotted = Grammar.from_content(
        "#ABNF 1.0;\nlanguage en; root $main;\n"
        "$main = [$GARBAGE] (transit | bus | driving | airport | waterfront) [$GARBAGE];"
    )
    for entry in random.Random(0).sample(entries, len(entries)):
        taken[entry.speaker] = taken.get(entry.speaker, 0) + 1
        if taken[entry.speaker] > _TURNS_OF_A_CALLER:
            continue
        weight = 1.0 if zlib.crc32(entry.speaker.encode()) % 2 else _SEEN_CALLER_WEIGHT
        weight *= 1.0 if entry.path in confirmed else _UNCONFIRMED_WEIGHT
        signal = functools.partial(read_audio_file, entry.path)
        state = None if entry.state == "start" else entry.state
        yield Case("calls", signal, Application("directions", state), entry.text, 2 * weight)
        if entry.path in confirmed:
            yield Case("calls", signal, Grammar.builtin("boolean"), entry.text, 2 * weight)
            if state in ("origin", "destination", "mode"):
                yield Case("calls, garbage", signal, spotted, entry.text, weight)
            if state in ("origin", "destination") and not entry.text.startswith("the "):
                yield Case("calls, list", signal, places, entry.text, weight)
            if state == "time":
                yield Case("calls, time", signal, Grammar.builtin("time"), entry.text, weight)


def _held_out_clips(corpus: Sequence[Utterance], work: Path) -> tuple[list[Clip], Augmenter]:
    chosen: list[Utterance] = []
    for source, count in enumerate(_HELD_OUT.values()):
        held = [each for each in corpus if each.held_out and each.source == source]
        chosen += random.Random(0).sample(held, min(count, len(held)))
    shard, kept = work / "audio.json", work / "alignments.json"
    if not kept.exists():
        views.read_audio(shard, chosen)
        head, audio = load_model(DEFAULT_MODEL).scorer, Store([shard])
        found = {
            item: alignment.align(
                each.words, head.log_probs(views.encoder(None).encode(views.signal_of(audio, item)))
            )
            for item, each in enumerate(chosen)
            if each.words
        }
        kept.write_text(json.dumps({item: fit[0] for item, fit in found.items() if fit}))
    aligned = {
        int(item): [alignment.AlignedWord(*word) for word in words]
        for item, words in json.loads(kept.read_text()).items()
    }
    audio, rng = Store([shard]), np.random.default_rng(0)
    augmenter = FaultyLine(
        rng, *views.background_sounds(audio, views.backgrounds(chosen, True), rng)
    )
    return held_out_clips(chosen, audio, aligned, augmenter, rng, _CLIPS), augmenter


def _grammar_trials(corpus: Sequence[Utterance], clips: Sequence[Clip]) -> Iterator[Case]:
    maker = TrialMaker(corpus, clips, Language("en", PHONES, uses_cmudict=True), (300, 2000))
    yes_no = Grammar.from_phrases(["yes", "no"])
    trials = list(maker.trials(1))
    spotting = {number: grammar for number, grammar, _ in list(maker.spotting())[:_SPOTTING_TRIALS]}
    for number, (clip, trial) in enumerate(zip(clips, trials, strict=True)):
        signal, text = functools.partial(getattr, clip, "signal"), " ".join(clip.words)
        yield Case(trial.kind, signal, trial.grammar, text, slots=trial.slots)
        if number in spotting:
            yield Case("spotting", signal, spotting[number], text)
        if clip.source <= 0 and len(clip.words) <= 1:
            yield Case("yes or no", signal, yes_no, text)
        if not clip.words or number % 8 == 0:
            is_stray = not clip.words or clip.source in _TALK_SOURCES
            yield Case("off topic", signal, Application("travel"), text, is_stray=is_stray)


def _strays(clips: Sequence[Clip]) -> Iterator[Case]:
    """Once such words are heard as themselves, a parser may still find a meaning in them."""
    rng = random.Random(0)
    words = [clip for clip in clips if clip.source == 0 and not _ANSWERS & set(clip.words)]
    talk = [c for c in clips if c.source in _TALK_SOURCES and 2 <= len(c.words) <= 8]
    for clip in [*words[:_STRAYS], *talk[:_STRAYS]]:
        signal, text = functools.partial(getattr, clip, "signal"), " ".join(clip.words)
        state = rng.choice([None, "confirm", "destination", "date"])
        for task in (Application("travel", state), Application("names")):
            yield Case("strays", signal, task, text, _STRAY_WEIGHT, is_stray=True)


def _lone_words(corpus: Sequence[Utterance], augmenter: Augmenter) -> Iterator[Case]:
    """The decoder mishears a word that is cropped tight, and writes down a talker behind it."""
    rng, held = random.Random(0), [each for each in corpus if each.held_out and each.words]
    talk = [each.path for each in held if each.source in _TALK_SOURCES]
    digit, boolean = Grammar.from_phrases([*UNITS[:10], "oh"]), Grammar.builtin("boolean")

    def cropped(path: Path) -> Signal:
        word = trim(read_audio_file(path), rng.uniform(15, 30), 0)
        is_clean = rng.random() < 0.6
        return word.at_rate(LINE_RATE_HZ) if is_clean else augmenter.call(word, 0.2, is_tight=True)

    def over_a_talker(path: Path) -> Signal:
        word, talker = (read_audio_file(p).at_rate(LINE_RATE_HZ) for p in (path, rng.choice(talk)))
        samples = np.pad(word.samples, [rng.randrange(LINE_RATE_HZ) for _ in range(2)])
        behind = np.resize(trim(talker, 30, 0).samples, len(samples))
        gain = speech_level(word.samples, LINE_RATE_HZ) / speech_level(behind, LINE_RATE_HZ)
        gain *= 10 ** (-rng.uniform(15, 30) / 20)
        return telephone_line(Signal(samples + behind * np.float32(gain), LINE_RATE_HZ))

    for each in (each for each in held if each.source == 0):
        [text], is_answer = each.words, each.words[0] in _ANSWERS
        grammar = digit if text in UNITS or (not is_answer and rng.random() < 0.5) else boolean
        for _ in range(4 if text in UNITS else 1):
            yield Case("cropped word", functools.partial(cropped, each.path), grammar, text, 0.6)
        signal = functools.partial(over_a_talker, each.path)
        yield Case("over a talker", signal, grammar, text)
        if text in ("yes", "no"):
            yield Case("over a talker", signal, Application("travel", "confirm"), text)
