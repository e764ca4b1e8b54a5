import json
import shutil
from pathlib import Path

import pytest

from trunkline.application.catalog import Catalog
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application


@pytest.fixture(scope="session")
def trained_trips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rerank") / "trips"
    train_application(shutil.copytree(Path(__file__).with_name("trips"), folder))
    return folder


@pytest.fixture
def trips(trained_trips, tmp_path):
    """A copy that a test may change."""
    return shutil.copytree(trained_trips, tmp_path / "trips")


@pytest.fixture(scope="session")
def trip_services(trained_trips):
    return Services(catalog=Catalog([trained_trips]))


@pytest.fixture(scope="session")
def client(trip_services):
    return LocalClient(trip_services)


@pytest.fixture
def with_policy(trips):
    def client(**sections):
        (trips / "model/policy.json").write_text(json.dumps({"version": 1, **sections}))
        return LocalClient(Services(catalog=Catalog([trips])))

    return client
