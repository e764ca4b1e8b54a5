import pytest

from tests.release.samples import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of what was stored from one release."""
    return request.param
