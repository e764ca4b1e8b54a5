import pytest

from trunkline.compound.storage import load_model
from trunkline.recognition.compounds import shipped_model


@pytest.fixture(scope="session")
def estonian():
    return load_model(shipped_model("et"))
