"""Install from a wheel and from a git URL, away from the checkout, and recognize a file with each.

The git URL gives what is committed. The client is also installed alone.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import soundfile

from scripts import voices

ROOT = Path(__file__).parent.parent.resolve()


def run(*command: object, cwd: Path) -> str:
    return subprocess.run(
        list(map(str, command)), cwd=cwd, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def main(folder: Path) -> None:
    soundfile.write(folder / "call.wav", voices.pico("four one five").samples, 16000)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, cwd=folder)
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
        print(f"Installed from {source}, it recognizes a file.")
        run(programs / "pip", "uninstall", "--yes", "trunkline", cwd=folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
