import shutil

import pytest

from testkit import chart


def needs(*programs):
    missing = [
        name for name in programs if not (chart.HELM if name == "helm" else shutil.which(name))
    ]
    return pytest.mark.skipif(bool(missing), reason=f"{', '.join(missing)} is not installed")
