import importlib.util
import sys
import tempfile

import numba
import pytest

SOURCE = """
from trunkline.runtime.kernels import kernel

@kernel()
def double(number):
    return 2 * number
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """The kernel as a new process would have it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    spec = importlib.util.find_spec("doubling")

    def load_again():
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.double

    return load_again


def forbid_writing(monkeypatch):
    """Permissions would not stop root."""

    def refuse(*_, **__):
        raise OSError("Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr("os.makedirs", refuse)
    monkeypatch.setattr("os.replace", refuse)


def test_a_read_only_cache_is_loaded_and_what_it_lacks_is_compiled(load, monkeypatch):
    assert load()(2) == 4
    forbid_writing(monkeypatch)
    double = load()
    assert (double(2), len(double.stats.cache_hits), len(double.stats.cache_misses)) == (4, 1, 0)
    assert (double(0.25), len(double.stats.cache_misses)) == (0.5, 1)


def test_a_kernel_runs_with_no_cache_at_all(load, monkeypatch):
    forbid_writing(monkeypatch)
    assert load()(2) == 4
