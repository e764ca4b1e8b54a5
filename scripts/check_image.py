"""Build the image, and use it as a pod would: not as root, read-only, and with no network.

Run it as root. It needs Debian's buildah, debootstrap, iproute2 and qemu-user-static, and no
container engine. Nothing is pulled: the base is a minimal Debian from debootstrap.

Usage: python -m scripts.check_image FOLDER
"""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import soundfile

from testkit import voices

ROOT = Path(__file__).parent.parent.resolve()
OLDER_PROCESSOR = {"x86_64": "Westmere", "aarch64": "cortex-a53"}[platform.machine()]
SAID = {
    "digits": "four one five",
    "pizza": "I'd like two large pizzas with mushrooms.",
    "bank": "What is my checking balance?",
}
# The command line, failing if Numba compiles anything.
WITHOUT_COMPILING = """
import sys
from numba.core import event
from trunkline.cli.main import run
with event.install_recorder("numba:compile") as compiles:
    try:
        run()
    finally:
        if compiles.buffer:
            sys.exit(f"Numba compiled {compiles.buffer[0][1].data['dispatcher']}.")
"""
# The image's own command, the chart's test against it, and a SIGTERM.
SERVE_AND_TEST = """
export TRUNKLINE_API_KEYS=only-for-this-check
"$@" &
server=$!
until (: </dev/tcp/127.0.0.1/50051) 2>/dev/null; do kill -0 $server; sleep 0.5; done
python /mnt/smoke.py --server=127.0.0.1:50051 || failed=1
kill $server
wait $server
exit $failed
"""
_ENTER = """
root=$1 user=$2; shift 2
ip link set lo up
mount --bind -o ro "$root" "$root"
for each in proc sys dev; do mount --rbind "/$each" "$root/$each"; done
exec chroot --userspec="$user" "$root" "$@"
"""


def run(*command: object) -> str:
    arguments = list(map(str, command))
    return subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


class Image:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._storage = (
            "--storage-driver=vfs",
            f"--root={folder}/layers",
            f"--runroot={folder}/run",
        )
        self._buildah("rm", "--all")
        self._build()
        self.root = Path(self._buildah("mount", self._buildah("from", "--pull-never", "trunkline")))
        described = json.loads(self._buildah("inspect", "--type=image", "trunkline"))
        self.config = described["OCIv1"]["config"]

    def _buildah(self, *arguments: object) -> str:
        return run("buildah", *self._storage, *arguments)

    def _build(self) -> None:
        base = self._folder / "base"
        if not (base / "etc/debian_version").exists():
            run("debootstrap", "--variant=minbase", "bookworm", base)
        container = self._buildah("from", "scratch")
        self._buildah("add", container, base, "/")
        self._buildah("commit", "--quiet", "--rm", container, "base")
        flags = ["--isolation=chroot", "--pull-never", "--build-arg=BASE=base", "--tag=trunkline"]
        if certificates := os.environ.get("PIP_CERT"):
            flags += [
                f"--volume={certificates}:/run/pip.pem:ro",
                "--build-arg=PIP_CERT=/run/pip.pem",
            ]
        if "PIP_INDEX_URL" in os.environ:
            flags.append("--build-arg=PIP_INDEX_URL")
        subprocess.run(["buildah", *self._storage, "build", *flags, ROOT], check=True)

    def run(self, *command: str) -> str:
        apart = ("unshare", "--mount", "--net", "sh", "-euc", _ENTER, "enter", self.root)
        return run(*apart, self.config["User"], "env", "-i", *self.config["Env"], *command)


def expect(printed: str, field: str, wanted: object, claim: str) -> None:
    if not printed.startswith("{") or json.loads(printed)[field] != wanted:
        sys.exit(f"The image printed {printed}")
    print(claim, flush=True)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    image = Image(folder)
    megabytes = run("du", "--summarize", "--block-size=MB", image.root).split()[0]
    print(f"The image is built. Unpacked, it takes {megabytes}.")
    if image.run("id", "--user") == "0" or image.run("find", "/opt", "/tmp", "-writable"):
        sys.exit("The image runs as root, or can write.")

    for name, text in SAID.items():
        soundfile.write(image.root / f"mnt/{name}.wav", voices.pico(text).samples, 16000)
    shutil.copy(ROOT / "examples/grammars/pizza.grxml", image.root / "mnt")
    shutil.copy(ROOT / "charts/trunkline/files/smoke.py", image.root / "mnt")
    shutil.copy(f"/usr/bin/qemu-{platform.machine()}-static", image.root / "mnt/qemu")

    digits = ("recognize", "--json", "--grammar=builtin:digits", "/mnt/digits.wav")
    printed = image.run(*image.config["Entrypoint"], *digits)
    expect(printed, "interpretation", "415", "It recognizes a file.")

    image.run(*image.config["Entrypoint"], "models", "pull")
    printed = image.run("bash", "-c", '"$@" 2>&1', "stream", "trunkline", *digits, "--stream")
    expect(printed, "interpretation", "415", "It has the default models, and falls back on none.")

    serve = (*image.config["Entrypoint"], *image.config["Cmd"])
    print(image.run("bash", "-ec", SERVE_AND_TEST, "serve", *serve))
    print("It serves, and stops on SIGTERM.")

    python = ("/opt/trunkline/bin/python", "-c", WITHOUT_COMPILING)
    for claim, *arguments in (
        ("a grammar", "--grammar=/mnt/pizza.grxml", "/mnt/pizza.wav"),
        ("spotting", "--grammar=/mnt/pizza.grxml", "--spot", "/mnt/pizza.wav"),
        ("free speech", "--app=bank", "/mnt/bank.wav"),
    ):
        printed = image.run(*python, "recognize", "--json", *arguments)
        expect(printed, "status", "match", f"It compiles nothing for {claim}.")
    printed = image.run("/mnt/qemu", "-cpu", OLDER_PROCESSOR, *python, *digits)
    expect(printed, "interpretation", "415", f"Nor does it on an emulated {OLDER_PROCESSOR}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
