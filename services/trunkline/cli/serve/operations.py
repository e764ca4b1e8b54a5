"""The settings of `trunkline serve` for those who run it: probes, draining and telemetry."""

import click

from trunkline.cli import options
from trunkline.cli.serve.settings import PORT
from trunkline.server.operations import Operations

operation_options = options.grouped(
    "operations",
    Operations,
    options.setting(
        "--health-port", type=PORT, metavar="P", help="Also answer gRPC health here, with no TLS."
    ),
    options.setting(
        "--metrics-port", type=PORT, metavar="P", help="Serve Prometheus's /metrics here."
    ),
    options.setting(
        "--drain-delay",
        type=click.FloatRange(0, 3600),
        default=0,
        show_default=True,
        metavar="S",
        help="After SIGTERM, report NOT_SERVING and still take new work for this long.",
    ),
    options.setting(
        "--drain-seconds",
        type=click.FloatRange(0, 86400),
        default=600,
        show_default=True,
        metavar="S",
        help="And then wait this long for running calls.",
    ),
    options.setting(
        "--pod-name", metavar="NAME", help="Keep this pod's deletion cost equal to its calls."
    ),
    options.setting(
        "--log-format",
        type=click.Choice(["json", "text"], case_sensitive=False),
        help="[default: text on a terminal, and json elsewhere]",
    ),
    options.setting(
        "--log-words", is_flag=True, help="Log what callers say, unless it is sensitive."
    ),
    options.setting(
        "--utterance-log",
        type=options.FOLDER,
        metavar="DIR",
        help="Keep each utterance's audio, grammar and result here, for `trunkline adapt`.",
    ),
    options.setting(
        "--utterance-log-days",
        type=click.IntRange(1, 3650),
        default=30,
        show_default=True,
        metavar="N",
        help="Delete logged utterances after this long.",
    ),
)
