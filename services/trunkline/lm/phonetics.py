"""What the search must know of an acoustic model: how words sound, and in which units."""

import dataclasses
from collections.abc import Iterable, Mapping

import numpy as np

from trunkline.language import network as nets
from trunkline.language.lexicon.dictionary import Phones
from trunkline.language.lexicon.language import COMMON_WORDS_FILE, Language
from trunkline.language.lexicon.tying import FILE as TYING_FILE
from trunkline.language.lexicon.tying import Tying
from trunkline.lm import fillers, topology
from trunkline.lm.graph import Expansion, expand
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import GrammarError, InputError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.common_pb2 import Matrix, ModelInfo

_IMPOSSIBLE = -1e4
# The grammar compiler, which knows no model, gives this to an "a" that stands among letters.
_ENGLISH_LETTER_A = ("a", [("EY",)])


class Phonetics:
    """For a CTC model, whose units are its phones."""

    margin_frames = (1, 4)
    """CTC marks a phone with a spike inside it, so a word reaches this far beyond its first and
    last spikes."""
    beam = 20.0

    def __init__(self, language: Language, common_words: Mapping[str, float]) -> None:
        self.language, self.common_words = language, common_words
        self.phones = language.phones
        self.silence = len(self.phones)
        """The unit before the first word, whose number follows all the others."""

    def expand(
        self, network: nets.Network, is_filler: bool = False, other_log_probs: Iterable[Floats] = ()
    ) -> Expansion:
        return expand(network, self.phones, is_filler, other_log_probs)

    def topology(self, model: ModelInfo) -> topology.Topology:
        return topology.ctc(model.phone_bonuses)

    def scores(self, packed: Matrix) -> Floats:
        return matrix.unpack(packed, len(self.phones) + 1)


class HmmPhonetics(Phonetics):
    """A unit is three states of a phone, and whether it ends a word, where a pause may follow."""

    margin_frames = (0, 0)
    beam = 16.0

    def __init__(self, language: Language, common_words: Mapping[str, float], tying: Tying) -> None:
        super().__init__(language, common_words)
        self._tying, self._state_count = tying, tying.state_count
        self._numbers = {phone: number for number, phone in enumerate(self.phones)}
        codes = tying.states.astype(np.int64) @ self._state_count ** np.arange(3)
        _, first, models = np.unique(codes, return_index=True, return_inverse=True)
        self._models = [plane.tolist() for plane in models.reshape(codes.shape)]
        self._states = tying.states.reshape(-1, 3)[first].astype(np.int32)
        self._phones_of = np.unravel_index(first, codes.shape)[1]
        self.silence = 2 * len(first)
        self._names = [str(unit) for unit in range(self.silence)]

    def expand(
        self, network: nets.Network, is_filler: bool = False, other_log_probs: Iterable[Floats] = ()
    ) -> Expansion:
        labels = np.unique(network.label[network.kind == nets.WORD]).tolist()
        used, given = [network.words[label] for label in labels], network.pronunciations
        if not self.language.uses_cmudict:
            given = {w: ways for w, ways in given.items() if (w.lower(), ways) != _ENGLISH_LETTER_A}
        found = self.language.pronounce(word for word in used if word not in given)
        sounds = {word: found[word].variants if word in found else given[word] for word in used}
        units = {word: [self._units(word, way) for way in ways] for word, ways in sounds.items()}
        in_units = dataclasses.replace(network, pronunciations=units)
        return expand(in_units, self._names, is_filler, other_log_probs)

    def topology(self, model: ModelInfo) -> topology.Topology:
        entries = matrix.unpack(model.state_bonuses, 1)[:, 0]
        if len(entries) != self._state_count:
            raise InputError("The model's states do not agree with its phonetics.")
        own = np.array(model.phone_bonuses)[self._phones_of]
        return topology.hmm(self._states, own + entries[self._states].sum(axis=1), entries)

    def scores(self, packed: Matrix) -> Floats:
        scores = matrix.unpack(packed, self._state_count)
        return np.pad(scores, ((0, 0), (0, 1)), constant_values=_IMPOSSIBLE)

    def _units(self, word: str, phones: Phones) -> Phones:
        if lacking := [phone for phone in phones if phone not in self._numbers]:
            raise GrammarError(
                f'"{word}" needs the phone {lacking[0]}, which the acoustic model lacks.'
            )
        numbers = [self._numbers[phone] for phone in phones]
        unknown = self._tying.unknown
        triphones = (
            [(unknown, numbers[0], unknown)]
            if fillers.is_phone(word)
            else self._tying.triphones(numbers)
        )
        return tuple(
            self._names[2 * self._models[left][phone][right] + (right >= self._tying.edge)]
            for left, phone, right in triphones
        )


def load_phonetics(bundle: Bundle) -> Phonetics:
    """From the files of `ModelInfo.phonetics`."""
    language, common_words = Language.load(bundle), bundle.json(COMMON_WORDS_FILE, 1)["words"]
    if TYING_FILE not in bundle.files:
        return Phonetics(language, common_words)
    return HmmPhonetics(language, common_words, Tying.load(bundle, len(language.phones)))
