"""Generate the manual's reference pages for the commands, the settings, the protos and the client.

The output is committed, so that it can be read in the repository. `--check` fails if it is stale.
"""

import argparse
import sys
from pathlib import Path

from scripts.reference import client, commands, protos, settings
from trunkline.cli.main import trunkline

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "docs/reference"
NOTICE = "<!-- `make docs` generates this page. Change its source, and not this file. -->"


def generated_pages() -> dict[str, str]:
    sources = [ROOT / "services", ROOT / "clients/python"]
    pages = {
        "commands.md": commands.page(trunkline),
        "settings.md": settings.page(trunkline, sources, ROOT / "charts/trunkline/values.yaml"),
        "grpc.md": protos.page(ROOT / "protos", "trunkline.v1"),
        "python-client.md": client.page(ROOT / "clients/python"),
    }
    return {
        name: "\n\n".join(filter(None, [NOTICE, *blocks])) + "\n" for name, blocks in pages.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing")
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where the pages are")
    arguments = parser.parse_args()
    for name, text in generated_pages().items():
        path = arguments.folder / name
        if not arguments.check:
            path.write_text(text, encoding="utf-8")
        elif not path.exists() or path.read_text(encoding="utf-8") != text:
            sys.exit(f"{path} is out of date. Run `make docs`.")


if __name__ == "__main__":
    main()
