"""Files that ship inside this package or its dependencies."""

from importlib import metadata
from pathlib import Path

from trunkline.runtime.errors import ModelError

MODELS = Path(__file__).parents[1] / "models"
SAMPLES = Path(__file__).parents[1] / "samples"


def distribution_path(distribution: str, relative: str) -> Path | None:
    """Where an installed wheel put something, found without importing that wheel's code."""
    if distribution == "trunkline":  # An editable install leaves the files in the checkout.
        return Path(__file__).parents[2] / relative
    try:
        return Path(str(metadata.distribution(distribution).locate_file(relative)))
    except metadata.PackageNotFoundError:
        return None


def distribution_file(distribution: str, relative: str) -> Path:
    path = distribution_path(distribution, relative)
    if path is None or not path.is_file():
        raise ModelError(
            f'The package "{distribution}" is missing or lacks {relative}. '
            "Install Trunkline again, which pins the right version."
        )
    return path
