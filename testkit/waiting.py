import time


def eventually(attempt, errors=(), seconds=30):
    """The first true value that `attempt` gives. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if value := attempt():
                return value
        except errors:
            pass
        time.sleep(0.05)
    return attempt()
