"""Tests on the public data. They run when it is there: in CI, or with DATA naming its folder."""

import pytest

from testkit.data import DATA


def pytest_runtest_setup():
    if not DATA.is_dir():
        pytest.skip(f"the public data is not in {DATA}; name its folder with DATA=...")
