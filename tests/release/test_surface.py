"""Programs written against a release keep working: its protos, client, commands and chart."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from testkit import chart
from tests.release import surface
from tests.release.samples import read_json

PROTOS = Path(__file__).parents[2] / "protos"
BUF = shutil.which("buf", path=Path(sys.executable).parent) or shutil.which("buf")
# Old and new replicas call each other, and WIRE alone would let a call be deleted.
INNER_RULES = ["WIRE", "RPC_NO_DELETE", "PACKAGE_SERVICE_NO_DELETE"]
needs_buf = pytest.mark.skipif(not BUF, reason="buf is not installed")
needs_helm = pytest.mark.skipif(not chart.HELM, reason="helm is not installed")


def buf_breaking(protos, release):
    """Its findings. The public files are held to the stricter rules."""
    found = ""
    for rules in ({"use": ["FILE"], "ignore": ["trunkline/inner"]}, {"use": INNER_RULES}):
        config = json.dumps({"version": "v2", "breaking": rules})
        against = release / "surface/protos.binpb"
        command = [BUF, "breaking", "--against", against, "--config", config]
        done = subprocess.run(command, cwd=protos, capture_output=True, text=True)
        assert done.returncode == (100 if done.stdout else 0), done.stderr
        found += done.stdout
    return found


@needs_buf
def test_the_protos(release):
    assert buf_breaking(PROTOS, release) == ""


@needs_buf
@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("v1/recognizer.proto", "rpc GetCall(", "rpc FetchCall("),
        ("inner/v1/dialog.proto", "rpc Recall(", "rpc Fetch("),
    ],
)
def test_buf_finds_a_renamed_call(release, tmp_path, file, old, new):
    path = shutil.copytree(PROTOS, tmp_path / "protos") / "trunkline" / file
    path.write_text(path.read_text().replace(old, new))
    assert f'"{old[4:-1]}"' in buf_breaking(tmp_path / "protos", release)


def test_the_clients_names_and_arguments(release):
    assert surface.breaks(read_json(release / "surface/client.json"), surface.client()) == []


def test_the_commands_and_their_flags(release):
    assert surface.breaks(read_json(release / "surface/commands.json"), surface.commands()) == []


def test_the_charts_schema_takes_every_value(release):
    old, new = (
        surface.chart_values(read_json(folder / "values.schema.json"))
        for folder in (release / "surface/chart", chart.CHART)
    )
    assert surface.breaks(old, new) == []


@needs_helm
def test_the_releases_values_files_render(release):
    files = sorted((release / "surface/chart").glob("*values.yaml"))
    assert len(files) > 1
    for path in files:
        documents = chart.render(yaml.safe_load(path.read_text()))
        assert "gateway" in chart.of_kind(documents, "Deployment"), path.name


def texts(values):
    if isinstance(values, dict | list):
        inner = values.values() if isinstance(values, dict) else values
        return [text for each in inner for text in texts(each)]
    return [values] if isinstance(values, str) else []


@needs_helm
def test_the_values_are_still_used(release):
    values = yaml.safe_load((release / "surface/chart/everything-values.yaml").read_text())
    rendered = json.dumps(chart.render(values))
    assert [text for text in texts(values) if text not in rendered] == []
