"""Files that ship inside this package or its dependencies."""

from importlib import metadata
from pathlib import Path

from trunkline.runtime.errors import ModelError

MODELS = Path(__file__).parents[1] / "models"
SAMPLES = Path(__file__).parents[1] / "samples"


def distribution_file(distribution: str, relative: str) -> Path:
    """Find a data file of an installed wheel without importing that wheel's code."""
    try:
        path = Path(str(metadata.distribution(distribution).locate_file(relative)))
    except metadata.PackageNotFoundError:
        path = None
    if path is None or not path.is_file():
        raise ModelError(
            f'The package "{distribution}" is missing or lacks {relative}. '
            "Install Trunkline again, which pins the right version."
        )
    return path
