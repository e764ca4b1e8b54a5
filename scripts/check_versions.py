"""Run the package and the client on the oldest versions that they declare, the client beside
pipecat and LiveKit's agents, and resolve the install for Linux on arm64.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from testkit.processes import Server
from testkit.sounds import pcm

ROOT = Path(__file__).parent.parent.resolve()
UV = (sys.executable, "-m", "uv", "--quiet")
OLDEST = "--resolution=lowest-direct"
AGENTS = ("pipecat-ai==1.15.0", "livekit-agents==1.8.10")
# They use the dependencies that the client's calls below do not reach.
TESTS = (
    "tests/audio/test_files.py",
    "tests/cli/test_commands.py::test_evaluate_reports_and_plots",
    "tests/dialog/test_sessions.py",
    "tests/language/understanding/test_sentence_encoders.py",
    "tests/runtime/test_kernels.py",
    "tests/runtime/rpc/test_discovery.py",
    "tests/server/test_telemetry.py",
)
USE_THE_CLIENT = """
import asyncio, sys
from importlib.metadata import version
from trunkline_client import AsyncClient, Client, InvalidRequestError

audio, digits = sys.stdin.buffer.read(), "builtin:digits"
with Client(sys.argv[1]) as client:
    assert client.recognize(audio, digits, encoding="pcm16").interpretation == "415"
    *_, final = client.stream([audio], digits, encoding="pcm16", no_input_timeout=2.5)
    assert final.result.interpretation == "415" and final.offset > 1
    assert client.take_turn("travel").prompt
    try:
        sys.exit(f"A bad grammar gave {client.parse('one', 'builtin:nothing')}")
    except InvalidRequestError:
        pass

async def parse():
    async with AsyncClient(sys.argv[1]) as client:
        return await client.parse("four one five", digits)

assert asyncio.run(parse()).interpretation == "415"
print("The client works with grpcio", version("grpcio"), "and protobuf", version("protobuf"))
"""


def run(*command: object, **options: object) -> None:
    subprocess.run(list(map(str, command)), check=True, **options)


def environment(folder: Path, *requirements: object) -> Path:
    run(*UV, "venv", f"--python={sys.executable}", folder)
    run(*UV, "pip", "install", f"--python={folder}", *requirements)
    return folder / "bin/python"


def check_arm64(folder: Path) -> None:
    platform = ("--python-platform=aarch64-manylinux_2_31", "--only-binary=:all:")
    locked = (f"--constraints={ROOT}/constraints.txt", f"--output-file={folder}/arm64.txt")
    run(*UV, "pip", "compile", ROOT / "pyproject.toml", *platform, *locked)
    print("Every dependency has a wheel for Linux on arm64.", flush=True)


def check_client(python: Path, address: str, *beside: str) -> None:
    """What it stands beside is imported first, as its warnings are not ours."""
    code = f"import {', '.join(['warnings', *beside])}; warnings.simplefilter('error')"
    said = pcm(0.5, "four one five", 2)
    run(python, "-I", "-c", code + USE_THE_CLIENT, address, input=said)


def main(folder: Path) -> None:
    check_arm64(folder)
    # Another Numba would overwrite the checkout's compiled kernels.
    settings = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    wanted = (f"--requirements={ROOT}/pyproject.toml", f"--editable={ROOT}")
    oldest = environment(folder / "oldest", OLDEST, "--only-binary=:all:", *wanted)
    run(*UV, "pip", "install", f"--python={oldest}", "pytest", "trustme", "websockets")

    # An empty store makes the oldest pip pull the voice detector.
    flags = ("--app=travel", "--http-port=0", "--metrics-port=0", f"--models-dir={folder}/models")
    with Server(*flags, env=settings, command=[str(oldest), "-m", "trunkline"]) as server:
        client = ROOT / "clients/python"
        floors = f"--requirements={client}/pyproject.toml"
        check_client(environment(folder / "client", OLDEST, floors, client), server.address)
        print("The server works on its oldest dependencies.", flush=True)
        agents = environment(folder / "agents", client, *AGENTS)
        check_client(agents, server.address, "pipecat.frames.frames", "livekit.agents")
        print(f"The client works beside {' and '.join(AGENTS)}.", flush=True)
        if "fallback" in server.log() or "Traceback" in server.log():
            sys.exit(server.log())

    run(oldest, "-m", "pytest", "-q", *TESTS, cwd=ROOT, env=os.environ | settings)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
