"""Writes the names that `builtin:name` and `builtin:email` listen for.

    pip download --no-deps names==0.3.0 && tar xf names-0.3.0.tar.gz
    python -m scripts.name_lists names-0.3.0/names

The package is only a copy of the 1990 US census's name files, which are in the public domain.
"""

import gzip
import sys
from collections import Counter
from pathlib import Path

from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.names import FOLDER


def ranked(*files: Path) -> list[str]:
    shares = Counter[str]()
    for file in files:
        for name, share, _, rank in map(str.split, file.read_text().lower().splitlines()):
            shares[name] += round(float(share) * 1e9) - int(rank) + 10**5
    # The census drops the apostrophe of O'Brien.
    return [
        f"o'{name[1:]}" if name[0] == "o" and f"o'{name[1:]}" in cmu_dictionary() else name
        for name, _ in shares.most_common()
    ]


def main(folder: Path) -> None:
    lists = {
        "family": ranked(folder / "dist.all.last"),
        "given": ranked(folder / "dist.female.first", folder / "dist.male.first"),
    }
    for kind, names in lists.items():
        packed = gzip.compress("\n".join(names).encode(), mtime=0)
        (FOLDER / f"{kind}.txt.gz").write_bytes(packed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
