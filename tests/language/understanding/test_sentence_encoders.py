import numpy as np
import pytest

from trunkline.language.understanding.sentence_encoders.minilm import MiniLm
from trunkline.runtime import model_store
from trunkline.runtime.errors import ModelError

PARAPHRASES = [
    ("how much money is in my account", "what's my balance"),
    ("I need a refill of my pills", "can you renew my prescription"),
    ("let me talk to a real person", "I want to speak with a human agent"),
    ("when does the plane take off", "what time is my flight's departure"),
]


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    """Really pulled from the hub, which shows that the table's pins are right."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRUNKLINE_MODELS_DIR", str(tmp_path_factory.mktemp("models")))
        try:
            return MiniLm(model_store.pull("minilm"))
        except ModelError as error:
            if "did not deliver" in str(error) or "Nothing is pulled" in str(error):
                pytest.skip(f"needs the model hub: {error}")
            raise


def test_paraphrases_lie_closer_than_unrelated_sentences(encoder):
    first, second = map(encoder.encode, zip(*PARAPHRASES, strict=True))
    cosines, is_pair = first @ second.T, np.eye(len(PARAPHRASES), dtype=bool)
    assert cosines[is_pair].min() > cosines[~is_pair].max() + 0.1


def test_any_text_has_a_unit_vector_of_its_own(encoder):
    texts = ["yes", "", "  ", "naïve 東京 \ud800 \0", "[SEP]", "again and " * 100_000]
    vectors = encoder.encode(texts)
    assert (vectors.shape, vectors.dtype) == ((len(texts), encoder.dimensions), np.float32)
    assert np.linalg.norm(vectors, axis=1) == pytest.approx(1, abs=1e-5)
    assert np.array_equal(vectors[:1], encoder.encode(["yes"]))
    assert encoder.encode([]).shape == (0, encoder.dimensions)


def test_what_is_past_the_limit_is_left_out(encoder):
    # Two of the tokens mark the start and the end.
    for words, counts in ((encoder.max_tokens - 3, True), (encoder.max_tokens - 2, False)):
        one, other = encoder.encode(["well " * words + last for last in ("yes", "no")])
        assert np.array_equal(one, other) != counts


def test_a_folder_without_the_model_is_refused(tmp_path):
    with pytest.raises(ModelError, match="trunkline models pull minilm"):
        MiniLm(tmp_path)
