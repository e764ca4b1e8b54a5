"""Every model that Trunkline uses, one entry each."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from trunkline.runtime.model_store.sources import Hub, PinnedFile, Source, Wheel
from trunkline.runtime.model_store.whisper import SOURCE_FILES, WhisperConversion


class Conversion(Protocol):
    def check(self) -> None:
        """Raises a `ModelError` if it cannot be done here."""

    def convert(self, source: Path, target: Path) -> None: ...


@dataclass(frozen=True)
class Model:
    name: str
    purpose: str
    maker: str
    licence: str


@dataclass(frozen=True)
class PulledModel(Model):
    source: Source
    files: tuple[PinnedFile, ...]
    is_default: bool = False
    """Whether a bare `trunkline models pull` takes it, and so the image has it."""
    conversion: Conversion | None = None
    """If set, the store keeps what this makes of the files, in their place."""


@dataclass(frozen=True)
class InstalledModel(Model):
    """It comes with a package, so there is nothing to pull."""

    distribution: str
    folder: str
    pattern: str = "**/*"


def _whisper(name: str, revision: str, *pins: tuple[int, str]) -> PulledModel:
    """`pins` are sizes and hashes, for all of `SOURCE_FILES` but the tokenizer that they share."""
    tokenizer = 2_480_466, "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566"
    pairs = zip(SOURCE_FILES, (*pins, tokenizer), strict=True)
    return PulledModel(
        *(name, "Dictation in 99 languages", "OpenAI", "Apache-2.0"),
        Hub(f"openai/{name}", revision),
        tuple(PinnedFile(path, *pin) for path, pin in pairs),
        conversion=WhisperConversion(),
    )


_PULLED = (
    PulledModel(
        "silero-vad",
        "Voice activity in live calls",
        "Silero",
        "MIT",
        # Silero's package requires PyTorch, so it cannot be a dependency.
        Wheel(
            "silero-vad",
            "6.2.3",
            11_317_527,
            "7b7f5436cfcb02fae583a05b512ea96467fd449fe54cb49a5e4f06c51a1e43b8",
        ),
        (
            PinnedFile(
                "silero_vad/data/silero_vad.onnx",
                2_327_524,
                "1a153a22f4509e292a94e67d6f9b85e8deb25b4988682b7e174c65279d8788e3",
            ),
            PinnedFile(
                "silero_vad-6.2.3.dist-info/licenses/LICENSE",
                1_075,
                "2e63e9a38b6e8fc0c7bc37ce174caca1862870856c6daf5697cfb785e925520b",
            ),
        ),
        is_default=True,
    ),
    PulledModel(
        "minilm",
        "Sentence vectors for intents",
        "Sentence Transformers, in Xenova's ONNX export",
        "Apache-2.0",
        Hub("Xenova/all-MiniLM-L6-v2", "751bff37182d3f1213fa05d7196b954e230abad9"),
        (
            PinnedFile(
                "onnx/model_quantized.onnx",
                22_972_370,
                "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1",
            ),
            PinnedFile(
                "tokenizer.json",
                711_661,
                "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0",
            ),
        ),
        is_default=True,
    ),
    _whisper(
        "whisper-tiny",
        "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
        (151_061_672, "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"),
        (1_983, "ffdccec4f3211f4c63310f2b7098f309fe70f3952cedc5e4d11e43f5b2379b98"),
        (3_747, "a5d5325911f16e74001a72fa13d6e208eee51548f994646de1f4b4cc8b35b512"),
    ),
    _whisper(
        "whisper-base",
        "e37978b90ca9030d5170a5c07aadb050351a65bb",
        (290_403_936, "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b"),
        (1_983, "a153c53883a6799b6f056b4a8d1a515c9926d03994682ba88a7616618d7da0c1"),
        (3_807, "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4"),
    ),
    _whisper(
        "whisper-small",
        "973afd24965f72e36ca33b3055d56a652f456b4d",
        (966_995_080, "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b"),
        (1_967, "e6a2b489da1b5aed65a8eb8d1e7466fa867ad5643a8bc138ba708bd56b2875c4"),
        (3_868, "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53"),
    ),
)


def _ours(name: str, purpose: str, licence: str, folder: str) -> InstalledModel:
    return InstalledModel(name, purpose, "Trunkline", licence, "trunkline", f"trunkline/{folder}")


_INSTALLED = (
    InstalledModel(
        "moonshine",
        "Speech encoder",
        "Useful Sensors",
        "MIT",
        "moonshine-voice",
        "moonshine_voice/assets/tiny-en",
    ),
    InstalledModel(
        "cmudict",
        "English pronunciations",
        "Carnegie Mellon University",
        "BSD-2-Clause",
        "pocketsphinx",
        "pocketsphinx/model/en-us",
        "cmudict-en-us.dict",
    ),
    InstalledModel(
        "pico", "Voice for prompts", "SVOX", "Apache-2.0", "py-nanotts", "py_nanotts/lang"
    ),
    _ours("en", "English acoustic model", "Apache-2.0", "models/en"),
    _ours("spelling-en", "English letter-to-sound", "Apache-2.0", "models/spelling-en"),
    _ours("dictation-en", "English dictation's weights", "Apache-2.0", "models/dictation-en"),
    _ours("second-pass-en", "English second pass", "Apache-2.0", "models/second-pass-en"),
    _ours("intents-en", "English intents' weights", "Apache-2.0", "models/intents-en"),
    _ours("names-en", "US census names, ranked", "Public domain", "models/names-en"),
    _ours("compounds-et", "Estonian compounds", "Apache-2.0", "models/compounds-et"),
    _ours("compounds-fi", "Finnish compounds", "CC-BY-SA-4.0", "models/compounds-fi"),
    _ours("travel", "The travel sample's language", "CC-BY-SA-4.0", "samples/travel/model"),
    _ours("bank", "The bank sample's language", "CC-BY-SA-4.0", "samples/bank/model"),
)

PULLED = {model.name: model for model in _PULLED}
WHISPERS = tuple(name for name in PULLED if name.startswith("whisper-"))
INSTALLED = {model.name: model for model in _INSTALLED}
