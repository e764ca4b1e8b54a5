"""Tests on the public data. They run when it is there: in CI, or with DATA naming its folder."""

from benchmarks.common import DATA

collect_ignore_glob = [] if DATA.is_dir() else ["test_*.py"]
