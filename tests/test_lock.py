import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
LINES = (ROOT / "constraints.txt").read_text().splitlines()
LOCKED = [Requirement(line) for line in LINES if not line.startswith("#")]


def test_the_lock_has_a_fitting_version_of_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras, unmet = project["optional-dependencies"], []
    for wanted in map(Requirement, project["dependencies"] + extras["test"] + extras["dev"]):
        name = canonicalize_name(wanted.name)
        versions = [pin.version for each in LOCKED if each.name == name for pin in each.specifier]
        if name != "pip" and not (versions and all(v in wanted.specifier for v in versions)):
            unmet.append(str(wanted))
    assert unmet == [], "Run `make lock`."


def test_the_lock_is_exact_and_fits_any_machine():
    assert {pin.operator for each in LOCKED for pin in each.specifier} == {"=="}
    assert [line for line in LINES if "/" in line or "+" in line or "nvidia" in line] == []
