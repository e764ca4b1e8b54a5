"""Calls per core, overload and a soak, placed by `trunkline load` over AudioSocket.

In one process, the server has the first core and the callers the second. As separate services,
the seven, Redis and the callers all share both.
"""

import argparse
import contextlib
import json
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks import common
from benchmarks.baselines.sphinx.chosen import SETTINGS
from benchmarks.baselines.sphinx.grammars import GrammarDecoder
from benchmarks.tasks import capacity_calls
from testkit import booking
from testkit.processes import Server, separate_services, trunkline
from testkit.redis_server import RedisServer
from testkit.sounds import as_file
from trunkline.audio.files import decode_pcm16
from trunkline.cli.load.run import RAMP_SECONDS
from trunkline.cli.load.scripts import BYTES_PER_SECOND, read_scripts
from trunkline.corpus.manifest import read_manifest

FOLDER = Path(__file__).parents[1] / "build/capacity"
CORES = sorted(os.sched_getaffinity(0))[:2]
SPEECH_SHARE = 0.3
Servers = dict[str, Server]
_HEADER = ("Calls", "Turns", "Matched", "Speech", "Median ms", "p95 ms", "Failed", "Refused")


@contextlib.contextmanager
def on(cores: list[int]) -> Iterator[None]:
    """For the processes that this thread starts meanwhile."""
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, CORES)


@contextlib.contextmanager
def deployment(app: object, *more: str, redis: RedisServer | None = None) -> Iterator[Servers]:
    """With Redis, as separate services."""
    flags = "--http-port=0", "--audiosocket-port=0", "--metrics-port=0", "--app", app, *more
    with contextlib.ExitStack() as stack:
        if redis:
            env = {"TRUNKLINE_REDIS_URL": redis.url}
            servers = stack.enter_context(separate_services(*flags, env=env))
        else:
            with on(CORES[:1]):
                servers = {"gateway": stack.enter_context(Server(*flags))}
        assert servers["gateway"].address
        yield servers
        assert not [name for name, each in servers.items() if "Traceback" in each.log()]


def place(servers: Servers, app: object, manifest: Path, calls: int, seconds: float):
    gateway = servers["gateway"]
    flags = ["--audiosocket", gateway.address_of("audiosocket")]
    flags += ["--http", f"http://{gateway.address_of('http')}", "--today", booking.TODAY]
    flags += ["--app", Path(str(app)).name, "--calls", calls, "--seconds", seconds, "--json"]
    with on(CORES if len(servers) > 1 else CORES[-1:]):
        return json.loads(trunkline("load", manifest, *flags, stdout=-1, check=True).stdout)


def measure(servers: Servers, *load: object) -> tuple[dict, dict[str, float]]:
    """The report, and the cores that each process used while all the calls were running."""
    seconds = load[-1] - 2
    with ThreadPoolExecutor(1) as thread:
        report = thread.submit(place, servers, *load)
        time.sleep(RAMP_SECONDS + 2)
        before = {name: common.cpu_seconds(each) for name, each in servers.items()}
        time.sleep(seconds)
        used = {n: (common.cpu_seconds(each) - before[n]) / seconds for n, each in servers.items()}
        return report.result(), used


def _cells(report: dict) -> list[object]:
    response = report["response_ms"]
    return [
        *(report["calls"], report["turns"], f"{report['matched'] / report['turns']:.0%}"),
        *(f"{report['speech_share']:.0%}", round(response["median"]), round(response["p95"])),
        *(report["failed"], report["refused"]),
    ]


def capacity(app: object, manifest: Path, steps: list[int], seconds: float, redis=None) -> None:
    rows = []
    with deployment(app, "--max-calls=1000", redis=redis) as servers:
        for calls in steps:
            report, used = measure(servers, app, manifest, calls, seconds)
            rows.append([*_cells(report), f"{sum(used.values()) / calls:.2%}"])
            print(report, flush=True)
        common.print_table([*_HEADER, "Of a core, a call"], rows)
        each = [(n, f"{used[n] / calls:.3%}", common.megabytes(s)) for n, s in servers.items()]
        common.print_table(["Process", "Of a core, a call", "MB"], each)


def split(app: object, manifest: Path, steps: list[int], seconds: float) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        RedisServer(folder, "--appendonly", "yes") as redis,
    ):
        capacity(app, manifest, steps, seconds, redis)
        client, info = redis.client, redis.client.info()
        call_seconds = sum(steps) * (seconds + RAMP_SECONDS / 2)
        cpu = (info["used_cpu_sys"] + info["used_cpu_user"]) / call_seconds
        written = info["total_net_input_bytes"] / call_seconds
        print(f"\nRedis, a call: {cpu:.4%} of a core, and {written:.0f} bytes a second sent to it")
        for kind in ("session", "outcome"):
            sizes = [client.memory_usage(key) for key in client.scan_iter(f"trunkline:{kind}:*")]
            print(f"Its largest {kind}: {max(filter(None, sizes))} bytes")


def overload(app: object, manifest: Path, limit: int, seconds: float) -> None:
    with deployment(app, f"--max-calls={limit}") as servers:
        report = place(servers, app, manifest, 3 * limit, seconds)
    refusal = report["refusal_ms"]
    row = [*_cells(report), refusal["p95"], refusal["most"]]
    common.print_table([*_HEADER, "Refusal p95 ms", "Slowest refusal ms"], [row])


def soak(app: object, manifest: Path, calls: int, minutes: int) -> None:
    sizes = []
    with deployment(app) as servers, ThreadPoolExecutor(1) as thread:
        report = thread.submit(place, servers, app, manifest, calls, 60 * minutes)
        for _ in range(minutes // 2):
            time.sleep(120)
            sizes.append(common.megabytes(servers["gateway"]))
            print(sizes, flush=True)
        common.print_table(_HEADER, [_cells(report.result())])
    common.print_table(["Minute", *map(str, range(2, minutes + 1, 2))], [["MB", *sizes]])


def peer(manifest: Path) -> None:
    """Only its decoding is counted, with no endpointing, dialog, prompts or network."""
    decoders = {
        name: GrammarDecoder(common.grammar_path(name), SETTINGS[name])
        for name in ("coffee", "yes-no")
    }
    began = time.process_time()
    for entry, answer in zip(read_manifest(manifest), _answers(manifest), strict=True):
        decoders[entry.path.parent.name].recognize(answer)
    spoken = sum(len(a) for script in read_scripts(manifest) for a in script) / BYTES_PER_SECOND
    share = (time.process_time() - began) / spoken * SPEECH_SHARE
    print(f"\nPocketSphinx, on the same answers: {share:.2%} of a core a call")


def _answers(manifest: Path) -> list[bytes]:
    """As the callers say them."""
    return [as_file(decode_pcm16(a)) for script in read_scripts(manifest) for a in script]


def main() -> None:
    parts = ("one", "split", "peer", "overload", "soak")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument(
        "--apps", nargs="+", choices=["coffee", "travel"], default=["coffee", "travel"]
    )
    parser.add_argument("--calls", nargs="+", type=int, default=[30, 40, 50])
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in options.apps:
        app, manifest = getattr(capacity_calls, name)(FOLDER)
        for part in options.parts:
            print(f"\n{name}: {part}", flush=True)
            if part in ("one", "split"):
                (capacity if part == "one" else split)(
                    app, manifest, options.calls, options.seconds
                )
            elif part == "overload":
                overload(app, manifest, options.calls[0], options.seconds)
            elif part == "peer" and name == "coffee":
                peer(manifest)
            elif part == "soak" and name == "travel":
                soak(app, manifest, 30, 20)


if __name__ == "__main__":
    main()
