"""Install from a wheel and from a git URL, away from the checkout, and use each.

The git URL gives what is committed. The client is also installed alone.
"""

import json
import subprocess
import sys
import tempfile
import urllib.request
import venv
import zipfile
from pathlib import Path

import soundfile

from testkit import voices
from testkit.processes import Server

ROOT = Path(__file__).parent.parent.resolve()


def run(*command: object, cwd: Path, given: str = "") -> str:
    return subprocess.run(
        list(map(str, command)), cwd=cwd, input=given, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def check_contents(wheel: Path) -> None:
    """Models, applications and the console are data, which a build can leave out in silence."""
    committed = run("git", "ls-files", cwd=ROOT / "services").splitlines()
    with zipfile.ZipFile(wheel) as archive:
        if missing := sorted(set(committed) - set(archive.namelist())):
            sys.exit(f"The wheel lacks: {', '.join(missing)}")
    print("The wheel has every file of the package.")


def check_models(trunkline: Path, folder: Path) -> None:
    store = f"--models-dir={folder}/models"
    run(trunkline, "models", "pull", store, cwd=folder)
    listed = map(
        json.loads, run(trunkline, "models", "list", "--json", store, cwd=folder).splitlines()
    )
    if lacking := [m["name"] for m in listed if m["default"] and m["status"] != "present"]:
        sys.exit(f"The install lacks the models {', '.join(lacking)}")


def check_conversations(trunkline: Path, folder: Path) -> None:
    said = "from Boston to Denver tomorrow morning\n"
    printed = run(trunkline, "chat", "--app=travel", "--json", cwd=folder, given=said)
    turn = json.loads(printed.splitlines()[-1])
    if (turn["state"], turn["slots"].get("destination")) != ("choose", "DEN"):
        sys.exit(f"The installed travel application printed {printed}")
    for name in ("plates", "bank"):
        run(trunkline, "app", "test", name, cwd=folder)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with Server("gateway", "--http-port=0", command=[str(trunkline)]) as server:
        for path in ("console", "console/static/console.js"):
            direct.open(f"http://{server.address_of('http')}/{path}", timeout=60).close()


def main(folder: Path) -> None:
    soundfile.write(folder / "call.wav", voices.pico("four one five").samples, 16000)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, cwd=folder)
    check_contents(next(folder.glob("*.whl")))
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env/bin"

    run(programs / "pip", "install", "--quiet", ROOT / "clients/python", cwd=folder)
    run(
        programs / "python",
        "-c",
        "from trunkline_client import Client; Client().close()",
        cwd=folder,
    )
    print("The client installs alone.")
    run(programs / "pip", "uninstall", "--yes", "trunkline-client", cwd=folder)

    for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
        run(programs / "pip", "install", "--quiet", "--no-compile", source, cwd=folder)
        printed = run(
            programs / "trunkline",
            "recognize",
            "-g",
            "builtin:digits",
            "--json",
            "call.wav",
            cwd=folder,
        )
        if json.loads(printed)["interpretation"] != "415":
            sys.exit(f"Installed from {source}, it printed {printed}")
        check_models(programs / "trunkline", folder)
        check_conversations(programs / "trunkline", folder)
        print(f"Installed from {source}, it recognizes, pulls, talks, and serves the console.")
        run(programs / "pip", "uninstall", "--yes", "trunkline", cwd=folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
