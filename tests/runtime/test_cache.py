import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from trunkline.runtime.cache import Cache


def test_the_least_recently_used_value_goes_first():
    cache = Cache(5, len)
    for key in ("aa", "bb", "aa", "cc"):
        cache.get(key, lambda key=key: key)
    assert [cache.find(key) for key in ("aa", "bb", "cc")] == ["aa", None, "cc"]


def test_a_slow_value_is_made_once_and_holds_up_no_other_key():
    cache, release, made = Cache(100, len), threading.Event(), []

    def slow():
        made.append(release.wait(30))
        return "slow"

    with ThreadPoolExecutor(3) as pool:
        waiting = [pool.submit(cache.get, "slow", slow) for _ in range(3)]
        assert cache.get("quick", lambda: "quick") == "quick"
        release.set()
    assert [future.result() for future in waiting] == ["slow"] * 3
    assert made == [True]


def test_a_failure_is_not_kept():
    cache = Cache(100, len)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: "value") == "value"
