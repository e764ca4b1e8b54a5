"""A connection to Redis that rides out a restart."""

import time
from collections.abc import Callable
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from trunkline.runtime.errors import InputError, StoreError
from trunkline.runtime.telemetry import metrics

TIMEOUT_SECONDS = 0.5
PATIENCE_SECONDS = 5.0
"""How long into an outage commands wait. After that they fail at once, so callers are told."""
_RETRY_SECONDS = 0.1
_PASSING = (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError, OSError)


class Redis:
    def __init__(self, url: str, password: str = "") -> None:
        self._failing_since: float | None = None
        self._failed_at = 0.0
        try:
            self._client = redis.Redis.from_url(
                url,
                password=password or None,
                socket_timeout=TIMEOUT_SECONDS,
                socket_connect_timeout=TIMEOUT_SECONDS,
                retry=Retry(NoBackoff(), 0),
            )
        except ValueError:
            # The URL is left out, since it may hold a password.
            raise InputError(
                "The Redis URL cannot be read. Write it as redis://HOST:PORT/DB, or rediss:// "
                "for TLS."
            ) from None

    def run(self, command: Callable[[redis.Redis], Any]) -> Any:
        """The command must be safe to repeat, since its answer may be what was lost."""
        while True:
            try:
                answer = command(self._client)
            except (redis.RedisError, OSError) as error:
                metrics.redis_errors.inc()
                if not self._is_worth_waiting(error):
                    # Its message can quote the command, and so a session.
                    raise StoreError(f"Redis gave {type(error).__name__}") from None
                if isinstance(error, redis.ReadOnlyError):
                    # After a failover, the name leads to the new primary.
                    self._client.connection_pool.disconnect(inuse_connections=False)
                time.sleep(_RETRY_SECONDS)
            else:
                self._failing_since = None
                return answer

    def _is_worth_waiting(self, error: Exception) -> bool:
        now = time.monotonic()
        # An outage that nobody has met for a while may have ended, and this may be another.
        if self._failing_since is None or now - self._failed_at > 6 * PATIENCE_SECONDS:
            self._failing_since = now
        self._failed_at = now
        is_passing = isinstance(error, _PASSING) and not isinstance(
            error, redis.AuthenticationError
        )
        return is_passing and now - self._failing_since < PATIENCE_SECONDS
