import json
import tomllib
from importlib import resources

import pytest
import yaml

from testkit.chart import CHART
from testkit.processes import INNER
from trunkline.cli.serve.command import PORTS, serve

ROOT = CHART.parent.parent
COMPOSE = yaml.safe_load((ROOT / "compose.yaml").read_text())


def test_it_fits_the_compose_specification():
    package = pytest.importorskip("check_jsonschema")
    schema = resources.files(package) / "builtin_schemas/vendor/compose-spec.json"
    checker = pytest.importorskip("jsonschema").Draft7Validator(json.loads(schema.read_text()))
    assert [error.message for error in checker.iter_errors(COMPOSE)] == []


def test_it_runs_this_versions_services_and_the_gateway_finds_them():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    known = {option.envvar for option in serve.params}
    for name in ("gateway", *INNER):
        service, port = COMPOSE["services"][name], PORTS[name]
        assert (service["image"], service["command"]) == (f"trunkline:{version}", ["serve", name])
        for variable, value in service["environment"].items():
            assert variable in known or value.startswith(f"${{{variable}:?")
        address = COMPOSE["services"]["gateway"]["environment"].get(
            f"TRUNKLINE_{name.upper()}_ADDRESS"
        )
        assert address == (None if name == "gateway" else f"{name}:{port}")
