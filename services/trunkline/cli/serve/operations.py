"""The settings of `trunkline serve` for those who run it: probes, draining and telemetry."""

import click

from trunkline.runtime.settings import PORT, grouped, setting
from trunkline.server.operations import Operations

operation_options = grouped(
    "operations",
    Operations,
    setting(
        "--health-port", type=PORT, metavar="P", help="Also answer gRPC health here, with no TLS."
    ),
    setting("--metrics-port", type=PORT, metavar="P", help="Serve Prometheus's /metrics here."),
    setting(
        "--drain-delay",
        type=click.FloatRange(0, 3600),
        default=0,
        show_default=True,
        metavar="S",
        help="After SIGTERM, report NOT_SERVING and still take new work for this long.",
    ),
    setting(
        "--drain-seconds",
        type=click.FloatRange(0, 86400),
        default=600,
        show_default=True,
        metavar="S",
        help="And then wait this long for running calls.",
    ),
    setting("--pod-name", metavar="NAME", help="Keep this pod's deletion cost equal to its calls."),
    setting(
        "--log-format",
        type=click.Choice(["json", "text"], case_sensitive=False),
        help="[default: text on a terminal, and json elsewhere]",
    ),
    setting("--log-words", is_flag=True, help="Log what callers say, unless it is sensitive."),
)
