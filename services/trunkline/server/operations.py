"""The settings for those who run a server: probes, draining and telemetry."""

import sys
from dataclasses import dataclass


@dataclass(frozen=True)
class Operations:
    health_port: int | None
    metrics_port: int | None
    drain_delay: float
    drain_seconds: float
    pod_name: str | None
    log_format: str | None
    log_words: bool

    @property
    def logs_json(self) -> bool:
        return self.log_format == "json" if self.log_format else not sys.stderr.isatty()
