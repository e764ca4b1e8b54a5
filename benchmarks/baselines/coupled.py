"""An application's N-best list from the stack search, in the form that `rerank` takes."""

from collections.abc import Sequence

from benchmarks.baselines import lattice
from benchmarks.baselines.stack_search import Predictor, stack_search
from trunkline.application.definition import Application
from trunkline.lm import decoder, service
from trunkline.lm.graphs import Graphs
from trunkline.lm.phonetics import load_phonetics
from trunkline.recognition.stretch import Stretch
from trunkline.runtime.rpc.bundles import BundleStore, reference
from trunkline.runtime.rpc.proto.acoustic_pb2 import ScoreRequest
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.server.services import Services


class CoupledSearch:
    def __init__(self, services: Services, application: Application) -> None:
        model = services.acoustic.score(ScoreRequest(with_phonetics=True)).model
        self._phonetics = BundleStore(load_phonetics).get(model.phonetics)
        self._topology = self._phonetics.topology(model)
        self._bonuses = dict(zip(self._phonetics.phones, model.phone_bonuses, strict=True))
        self._options = service._for_free_speech(
            decoder.SearchOptions(
                language_weight=model.language_weight, word_bonus=model.word_bonus
            )
        )
        self._parser, self._graphs = Predictor.load(application.model), Graphs()
        self._application = reference(application.bundle)
        self._application.files.update(application.bundle.files)

    def word_ends(self, whole: Stretch, state: str) -> lattice.WordEnds:
        """The same search as `lm`'s."""
        graph = self._graphs.for_application(self._application, state, self._phonetics)
        return lattice.search(whole.scores, graph, self._topology, self._options)

    def paths(
        self, ends: lattice.WordEnds, whole: Stretch, state: str, share: float
    ) -> Sequence[Path]:
        words = lattice.word_lattice(ends, whole.scores, self._bonuses, self._options)
        found = stack_search(words, self._parser.sentence(state), share, self._options)
        return [service._as_message(path, whole.times, self._phonetics) for path in found]
