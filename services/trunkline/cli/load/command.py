"""`trunkline load`"""

import contextlib
import dataclasses
import os
import re
import ssl
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import aiohttp
import click
import uvloop

from trunkline.cli import options, output
from trunkline.cli.load.caller import PATIENCE_SECONDS
from trunkline.cli.load.lines import AudioSocketLine, GrpcLine, Line
from trunkline.cli.load.run import Milliseconds, Report, Run
from trunkline.cli.load.scripts import read_scripts
from trunkline.runtime.errors import UnavailableError
from trunkline.runtime.rpc.access import read_trusted
from trunkline.runtime.settings import FILE, grouped, setting
from trunkline_client import AsyncClient

MAX_CALLS = 2000
"""One process can pace about this many. Run several for more."""


@dataclass(frozen=True)
class Target:
    app: str
    today: str | None
    server: str | None
    tls: bool
    ca_file: Path | None
    audiosocket: str | None
    http: str | None

    def check(self) -> None:
        if not (self.audiosocket or self.server) or bool(self.audiosocket) != bool(self.http):
            raise click.UsageError("Give --server, or both --audiosocket and --http.")
        port = re.fullmatch(r"\S+:(\d{1,5})", self.audiosocket or "")
        if self.audiosocket and not (port and int(port[1]) < 2**16):
            raise click.UsageError("Write --audiosocket as HOST:PORT.")
        if self.http and not re.match(r"https?://[^/\s]", self.http):
            raise click.UsageError("--http must start with http:// or https://, and a host.")

    @contextlib.asynccontextmanager
    async def line(self) -> AsyncIterator[Line]:
        key = os.environ.get("TRUNKLINE_API_KEY")
        if not (self.audiosocket and self.http):
            client = AsyncClient(str(self.server), api_key=key, tls=self.tls, ca_file=self.ca_file)
            async with client:
                yield GrpcLine(client, self.app, self.today)
            return
        trusted = read_trusted(self.ca_file).decode() if self.ca_file else None
        async with aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=ssl.create_default_context(cadata=trusted)),
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=aiohttp.ClientTimeout(PATIENCE_SECONDS),
        ) as http:
            parameters = {"app": self.app, "today": self.today or ""}
            yield AudioSocketLine(self.audiosocket, http, self.http, parameters)


@click.command()
@click.argument("manifest", type=FILE)
@grouped(
    "target",
    Target,
    click.option("--app", required=True, metavar="A", help="The server's application to call."),
    setting("--today", metavar="YYYY-MM-DD", help='The date from which "tomorrow" counts.'),
    *options.server_settings,
    click.option("--audiosocket", metavar="HOST:PORT", help="Call over AudioSocket, and not gRPC."),
    click.option("--http", metavar="URL", help="With --audiosocket: the gateway's HTTP port."),
)
@click.option(
    "--calls",
    "steps",
    type=click.IntRange(1, MAX_CALLS),
    multiple=True,
    default=[10],
    show_default=True,
    metavar="N",
    help="Calls at once. Repeat it to try one number after another.",
)
@click.option(
    "--seconds",
    type=click.FloatRange(1, 86400),
    default=60,
    show_default=True,
    metavar="S",
    help="How long to measure each number for.",
)
@click.option(
    "--speech-share",
    type=click.FloatRange(0.05, 0.9),
    default=0.3,
    show_default=True,
    help="The share of a call in which the caller speaks.",
)
@click.option(
    "--latency-ms",
    type=click.FloatRange(1, 60_000),
    default=300,
    show_default=True,
    help="The p95, from the endpoint to the prompt, within which the calls count as carried.",
)
@options.json_option
def load(
    manifest: Path,
    target: Target,
    steps: Sequence[int],
    seconds: float,
    speech_share: float,
    latency_ms: float,
    as_json: bool,
) -> None:
    """Place real-time calls to a server, and report its capacity and latency.

    MANIFEST lists recordings. The rows of one speaker are one call's answers, in order. The calls
    reach the application's back end, so aim them at a trial one.
    """
    target.check()
    scripts, carried = read_scripts(manifest), [0]

    async def hold(calls: int) -> Report:
        async with target.line() as line:
            run = Run(line, scripts, speech_share)
            report = await run.hold(calls, seconds)
        if not report.placed:
            raise UnavailableError(f"No call was taken. {run.last_refusal}")
        return report

    for calls in steps:
        report = uvloop.run(hold(calls))
        carried += [calls] * report.is_within(latency_ms)
        if as_json:
            output.print_json(dataclasses.asdict(report) | {"carried": calls in carried})
        else:
            _show(report)
    if not as_json:
        most = f"{max(carried)} calls" if max(carried) else "none of these"
        click.echo(f"Carried within {latency_ms:g} ms, with none refused or failed: {most}.")


def _show(report: Report) -> None:
    def times(taken: Milliseconds | None) -> str:
        if taken is None:
            return "none measured"
        return f"median {taken.median:.0f} ms, p95 {taken.p95:.0f} ms, most {taken.most:.0f} ms"

    click.echo(
        f"{report.calls} calls at once, speaking {report.speech_share:.0%} of the time\n"
        f"  Calls     {report.placed} placed, {report.failed} failed, {report.refused} refused\n"
        f"  Turns     {report.turns}, of which {report.matched} matched\n"
        f"  Response  {times(report.response_ms)}"
    )
    if report.refused:
        click.echo(f"  Refusal   {times(report.refusal_ms)}")
    if report.late_calls:
        click.echo(f"  In {report.late_calls} calls this machine sent its audio late.")
