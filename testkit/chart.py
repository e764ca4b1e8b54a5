"""The Helm chart, rendered by the real Helm."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

CHART = Path(__file__).parent.parent / "charts/trunkline"
RELEASE, NAMESPACE = "trunkline", "default"
HELM = shutil.which("helm", path=Path(sys.executable).parent) or shutil.which("helm")
Document = dict[str, Any]


class RefusedError(Exception):
    """With what Helm printed."""


def helm(*arguments: object, values: Mapping[str, Any], kubeconfig: object = os.devnull) -> str:
    """Helm gets none of this user's settings, and so knows no cluster of theirs."""
    with tempfile.TemporaryDirectory() as home:
        done = subprocess.run(
            [str(HELM), *map(str, arguments), f"--namespace={NAMESPACE}", "--values=-"],
            input=json.dumps(values),
            env={"KUBECONFIG": str(kubeconfig), "HOME": home},
            capture_output=True,
            text=True,
        )
    if done.returncode:
        raise RefusedError(done.stdout + done.stderr)
    return done.stdout


def render(values: Mapping[str, Any], *flags: str, **options: Any) -> list[Document]:
    text = helm("template", RELEASE, CHART, *flags, values=values, **options)
    return list(filter(None, yaml.load_all(text, yaml.CSafeLoader)))


def of_kind(documents: list[Document], *kinds: str) -> dict[str, Document]:
    """By their components."""
    return {
        each["metadata"]["labels"]["app.kubernetes.io/component"]: each
        for each in documents
        if each["kind"] in kinds
    }
