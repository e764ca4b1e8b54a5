"""The gateway's use of the compound service: a public call, and a step before parsing."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence

from trunkline.application.catalog import Catalog
from trunkline.application.definition import Application
from trunkline.recognition.services import InnerServices
from trunkline.runtime.errors import InputError, ModelError, shown
from trunkline.runtime.files.bundle import Bundle, read_bundle
from trunkline.runtime.packages import MODELS
from trunkline.runtime.rpc.bundles import files_of, reference
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.compound_pb2 import JoinRequest, JoinResponse
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline_client._proto import text_pb2 as pb

MAX_TRANSCRIPTS = 10_000
MAX_CHARACTERS = 4_000_000
MAX_WORDS = 250_000
_SHIPPED_PREFIX = "compounds-"
# Its brackets keep it from joining anything.
_FILLER = "<unk>"


class Compounds:
    def __init__(self, services: InnerServices, catalog: Catalog) -> None:
        self._services, self._catalog = services, catalog

    def join(self, request: pb.JoinCompoundsRequest) -> pb.JoinCompoundsResponse:
        _check(request.transcripts)
        if request.HasField("application"):
            model = model_of(self._catalog.get(request.application))
        else:
            model = shipped_model(request.model)
        answer = self._call(model, request.transcripts)
        return pb.JoinCompoundsResponse(transcripts=answer.transcripts)

    def join_texts(self, application: Application | None, texts: Sequence[str]) -> Sequence[str]:
        """Unchanged unless the application names a compound model."""
        if not (application and application.compound_model):
            return texts
        answer = self._call(model_of(application), [pb.Transcript(text=text) for text in texts])
        return [transcript.text for transcript in answer.transcripts]

    def join_paths(
        self,
        application: Application | None,
        decoded: DecodeResponse,
        in_grammar: Callable[[str], bool],
    ) -> DecodeResponse:
        """The same for the search's paths. One through a grammar stays as it is if, joined, it
        would no longer be `in_grammar`."""
        if not (application and application.compound_model):
            return decoded
        result = DecodeResponse()
        result.CopyFrom(decoded)
        paths = [*result.paths, *result.free_paths]
        answer = self._call(model_of(application), [_transcript(path) for path in paths])
        for number, path in enumerate(paths):
            texts = [word.text for word in answer.transcripts[number].words]
            if len(texts) < len(path.words) and (
                number >= len(result.paths)
                or in_grammar(" ".join(text for text in texts if text != _FILLER))
            ):
                _merge(path, texts, answer.groupings[number].firsts)
        return result

    def _call(self, model: Bundle, transcripts: Sequence[pb.Transcript]) -> JoinResponse:
        request = JoinRequest(model=reference(model), transcripts=transcripts)
        return self._services.compound.join(request, files_of(model, "model"))


def _transcript(path: Path) -> pb.Transcript:
    transcript = pb.Transcript()
    for word in path.words:
        timed = transcript.words.add(text=_FILLER if word.is_filler else word.text)
        timed.start.FromMicroseconds(round(word.start_seconds * 1e6))
        timed.end.FromMicroseconds(round(word.end_seconds * 1e6))
    return transcript


def _merge(path: Path, texts: Sequence[str], firsts: Iterable[int]) -> None:
    """In place. Word confidence is later worked out from the sums."""
    spans = itertools.pairwise([*firsts, len(path.words)])
    for text, (first, end) in reversed(list(zip(texts, spans, strict=True))):
        if end - first > 1:
            whole, parts = path.words[first], path.words[first:end]
            whole.text, whole.end_seconds = text, parts[-1].end_seconds
            whole.phone_count = sum(part.phone_count for part in parts)
            whole.shortfall = sum(part.shortfall for part in parts)
            del path.words[first + 1 : end]


def _check(transcripts: Sequence[pb.Transcript]) -> None:
    if len(transcripts) > MAX_TRANSCRIPTS:
        raise InputError(f"There are more transcripts than the limit of {MAX_TRANSCRIPTS:,}.")
    if sum(len(each.words) for each in transcripts) > MAX_WORDS:
        raise InputError(f"There are more timed words than the limit of {MAX_WORDS:,}.")
    characters = 0
    for number, transcript in enumerate(transcripts, 1):
        if transcript.text and transcript.words:
            raise InputError(f"Transcript {number} has both text and words. Give one of them.")
        characters += len(transcript.text) + sum(len(word.text) for word in transcript.words)
        for place, word in enumerate(transcript.words, 1):
            if not 0 <= word.confidence <= 1:
                raise InputError(
                    f"Word {place} of transcript {number} has the confidence {word.confidence}. "
                    "It must be from 0 to 1."
                )
    if characters > MAX_CHARACTERS:
        raise InputError(f"There is more text than the limit of {MAX_CHARACTERS:,} characters.")


@functools.cache
def model_of(application: Application) -> Bundle:
    name = application.compound_model
    if not name:
        raise InputError(f"The application {application.name} names no compound_model.")
    settings = application.bundle.find(f"{name}/compounds.json")
    if settings and "/" in settings:
        return application.bundle.within(settings.rpartition("/")[0])
    try:
        return shipped_model(name)
    except ModelError as error:
        raise ModelError(f"{application.bundle.name}: {error} Or name a folder in it.") from None


def shipped_model(language: str) -> Bundle:
    """By a language tag, such as `et` or `fi-FI`."""
    names = sorted(p.name.removeprefix(_SHIPPED_PREFIX) for p in MODELS.glob(f"{_SHIPPED_PREFIX}*"))
    name = language.strip().lower().partition("-")[0]
    if name not in names:
        raise ModelError(
            f"There is no compound model named {shown(language)}. "
            f"The shipped ones are: {', '.join(names)}."
        )
    return _read_shipped(name)


@functools.cache
def _read_shipped(name: str) -> Bundle:
    return read_bundle(MODELS / f"{_SHIPPED_PREFIX}{name}", name)
