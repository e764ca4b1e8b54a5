"""Both passes over each case, with what would have been right."""

import datetime
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from recipes.second_pass.case import Case
from trunkline.evaluation.alignment import error_count
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.policy import DEFAULTS
from trunkline.recognition.pipeline import FirstPass
from trunkline.rerank.entries import spoken_entries
from trunkline.rerank.free_speech import ApplicationModels
from trunkline.rerank.readings import GrammarReader, Reading
from trunkline.rerank.results import AcousticResult, Answer, first_answer
from trunkline.rerank.second_pass.decision import doubts
from trunkline.rerank.second_pass.hypotheses import Hypothesis, Merged, merge
from trunkline.runtime.rpc.proto.rerank_pb2 import RerankRequest, RerankResponse
from trunkline.server.services import Services
from trunkline_client._requests import config as config_message

_TODAY = datetime.date(2026, 3, 2)


@dataclass(frozen=True)
class Trial:
    case: Case
    is_free: bool
    audio: AcousticResult
    first: Answer | None
    merged: Merged
    meant: Reading | None

    def is_right(self, reading: Reading | None) -> bool:
        if self.case.is_stray:
            return bool(reading and reading.is_out_of_scope)
        if reading and self.case.slots:
            return reading.interpretation == self.case.slots
        return bool(reading and self.meant and reading.meaning == self.meant.meaning)

    def word_errors(self, text: str) -> int:
        return error_count(_words(self.case.text), _words(text))

    def cost(self, hypothesis: Hypothesis) -> float:
        """Free speech is ranked for its words, and a grammar's list for the answer or none."""
        if self.is_free:
            return self.word_errors(" ".join(word.text for word in hypothesis.path.words))
        has_answer = self.meant or self.case.slots
        is_refusal = not hypothesis.reading or hypothesis.reading.is_decoy
        return not (self.is_right(hypothesis.reading) if has_answer else is_refusal)


def run(services: Services, cases: Iterable[Case], kept: Path) -> Iterator[Trial]:
    """What the services said of each case is `kept`, so that fitting again is quick."""
    pipeline, models = services.pipeline, dict[str, ApplicationModels]()
    kept.mkdir(parents=True, exist_ok=True)
    encoded, stretches = None, []
    for number, case in enumerate(tqdm(cases, "Recognizing", mininterval=30)):
        config = pipeline.configure(config_message(case.task, {}))
        bound = services.settings.grammars.bind_all(config.grammars)
        reader, free = GrammarReader(config.grammars, bound, _TODAY), None
        if application := config.application:
            if application.name not in models:
                models[application.name] = ApplicationModels(application.bundle)
            free = models[application.name].reader(config.state, _TODAY)
        policy, path = DEFAULTS["speech"], kept / f"{number}.pb"
        heard = RerankRequest.FromString(path.read_bytes() if path.exists() else b"")
        if not path.exists():
            if case.signal is not encoded:
                encoded, stretches = case.signal, pipeline.score_speech(case.signal())
            if stretches:
                heard.decoded.CopyFrom(pipeline.decode(stretches, config))
                heard.model.CopyFrom(stretches[0].model)
        entries = spoken_entries(heard.decoded, reader, free, policy.n_best, 1)
        if not path.exists():
            if stretches and (entries or free):
                ranked = RerankResponse(is_in_doubt=True, doubts=doubts(entries))
                first = FirstPass(stretches, heard.decoded, ranked)
                heard.second_pass.CopyFrom(pipeline.second_opinion(first, config))
            path.write_bytes(heard.SerializeToString())
        if heard.HasField("second_pass"):
            audio = AcousticResult(heard.decoded, heard.model)
            yield Trial(
                case,
                free is not None,
                audio,
                answer := first_answer(entries, audio, policy if free else None),
                merge([e for e in entries if e.counts], answer, heard.second_pass, reader, free),
                free.read_all([spoken_words(case.text)])[0]
                if free
                else reader.read_text(case.text),
            )


def _words(text: str) -> list[str]:
    return re.sub(r"[.]", " ", text.lower()).split()
