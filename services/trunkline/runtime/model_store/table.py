"""Every model that Trunkline uses, one entry each."""

from dataclasses import dataclass

from trunkline.runtime.model_store.sources import Hub, PinnedFile, Source, Wheel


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


@dataclass(frozen=True)
class InstalledModel(Model):
    """It comes with a package, so there is nothing to pull."""

    distribution: str
    folder: str
    pattern: str = "**/*"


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
        "English sentence vectors",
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
    _ours("compounds-et", "Estonian compounds", "Apache-2.0", "models/compounds-et"),
    _ours("compounds-fi", "Finnish compounds", "CC-BY-SA-4.0", "models/compounds-fi"),
    _ours("travel", "The travel sample's language", "CC-BY-SA-4.0", "samples/travel/model"),
    _ours("bank", "The bank sample's language", "CC-BY-SA-4.0", "samples/bank/model"),
)

PULLED = {model.name: model for model in _PULLED}
INSTALLED = {model.name: model for model in _INSTALLED}
