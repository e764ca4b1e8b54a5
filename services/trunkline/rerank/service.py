"""The rerank service."""

from typing import TYPE_CHECKING

from trunkline.language.grammar.store import GrammarStore
from trunkline.language.understanding.policy import DEFAULTS, MAX_N_BEST
from trunkline.rerank.dictation.choice import choose_text
from trunkline.rerank.dictation.weights import shipped_weights
from trunkline.rerank.entries import spoken_entries, text_entries
from trunkline.rerank.ranking import Entry, rank
from trunkline.rerank.readings import TYPED_KEYS, GrammarReader, Reading
from trunkline.rerank.results import AcousticResult, Answer, first_answer, result_of
from trunkline.rerank.second_pass.decision import doubts, is_in_doubt, second_answer
from trunkline.runtime.dates import read_today
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.bundles import BundleStore
from trunkline.runtime.rpc.proto.rerank_pb2 import (
    ChooseTextRequest,
    ChooseTextResponse,
    InterpretRequest,
    InterpretResponse,
    RerankRequest,
    RerankResponse,
    Task,
)
from trunkline_client._proto.result_pb2 import Result

if TYPE_CHECKING:
    from trunkline.rerank.free_speech import ApplicationModels, FreeReader


class RerankService:
    def __init__(self, grammars: GrammarStore) -> None:
        self._grammars = grammars
        self._models = BundleStore(_load_models)

    def warm_up(self) -> None:
        from trunkline.language.understanding.sentence_encoders.default import default_encoder

        default_encoder(may_pull=True)

    def rerank(self, request: RerankRequest) -> RerankResponse:
        task = request.task
        reader, free = self._readers(task)
        policies = free.models.policies if free else DEFAULTS
        policy = policies["lists" if request.texts else "speech"]
        if request.texts:
            depth = policy.n_best if free else MAX_N_BEST
            audio, entries = None, text_entries(request.texts, reader, free, depth, task.n_best)
        else:
            audio = AcousticResult(request.decoded, request.model)
            entries = spoken_entries(request.decoded, reader, free, policy.n_best, task.n_best)
        answer, response = first_answer(entries, audio, policy if free else None), RerankResponse()
        if audio and request.HasField("second_pass"):
            answer = second_answer(entries, answer, request.second_pass, reader, free, audio)
        elif audio and not audio.model.front_end and is_in_doubt(answer, free is not None):
            response.is_in_doubt = True
            response.doubts.extend(doubts(entries))
        no_match = Result(status=Result.STATUS_NO_MATCH)
        response.result.CopyFrom(result_of(answer, task, policy, audio) if answer else no_match)
        return response

    def interpret(self, request: InterpretRequest) -> InterpretResponse:
        reader, free = self._readers(request.task)
        is_keyed, keys, text = request.HasField("keys"), request.keys, request.text
        if is_keyed:
            reading = reader.read_keys(keys) or (free.read_keys(keys) if free else None)
        else:
            reading = reader.read_text(text) or (_typed(text, free) if free else None)
        if reading:
            answer = Answer(rank([Entry(0.0, reading)]), reading.probability)
            # An application's policies are tuned for a recognizer's errors, and text has none.
            result = result_of(answer, request.task, DEFAULTS["lists"], None)
        else:
            is_empty = not (is_keyed or text.strip())
            result = Result(status=Result.STATUS_NO_INPUT if is_empty else Result.STATUS_NO_MATCH)
        can_continue = is_keyed and any(r.takes_more_keys(keys) for r in (reader, free) if r)
        return InterpretResponse(result=result, can_continue=can_continue)

    def choose_text(self, request: ChooseTextRequest) -> ChooseTextResponse:
        return choose_text(request, shipped_weights())

    def _readers(self, task: Task) -> tuple[GrammarReader, "FreeReader | None"]:
        today = read_today(task.today)
        reader = GrammarReader(task.grammars, self._grammars.bind_all(task.grammars), today)
        if not task.HasField("application"):
            return reader, None
        return reader, self._models.get(task.application).reader(task.state, today)


def _load_models(bundle: Bundle) -> "ApplicationModels":
    """Recognition with grammars alone starts sooner without the parsers' imports."""
    from trunkline.rerank.free_speech import ApplicationModels

    return ApplicationModels(bundle)


def _typed(text: str, free: "FreeReader") -> Reading | None:
    """Digits that the state takes as keys are keys, as "0427" would be read aloud in two ways."""
    keyed = free.read_keys("".join(text.split())) if TYPED_KEYS.fullmatch(text) else None
    return keyed or free.read_all([free.words_of(text)])[0]
