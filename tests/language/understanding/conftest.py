import pytest

from tests.language.understanding.buses import write_application
from trunkline.training.examples.reading import read_examples
from trunkline.training.parser.application import train_parser


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("buses")


@pytest.fixture(scope="package")
def application(folder):
    return write_application(folder)


@pytest.fixture(scope="package")
def parser(folder, application):
    return train_parser(application, read_examples(folder, application))
