#!/usr/bin/python3
"""Runs the examples with build/bin/sonodrop, and redraws the manual's pictures of them.

The runs are kept in output/manual and resumed from there; remove that folder to start afresh.
"""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parent
ROOT = IMAGES.parents[1]
PROGRAM = str(ROOT / "build/bin/sonodrop")
MAX_BYTES = 200_000

# Each example's pictures, with the options of `sonodrop plot` that draw them.
EXAMPLES: dict[str, dict[str, list[str]]] = {
    "levitate": {"history": [], "flow": []},
    "drop_in_air": {"history": []},
    "array": {"history": []},
    "pair": {"droplets": [], "flow": ["--time=0.1"]},
    "raft": {"droplets": []},
    "raft_256": {"droplets": []},
}
SLOW = ["raft_256"]


def publish(source: Path, name: str) -> None:
    """Copies a picture into the manual, with a palette to keep it small."""
    picture = Image.open(source).convert("RGB")
    target = IMAGES / f"{name}.png"
    for colours in (256, 128, 64, 32):
        picture.quantize(colours, method=Image.Quantize.MAXCOVERAGE, kmeans=3).save(
            target, optimize=True)
        if target.stat().st_size < MAX_BYTES:
            return
    sys.exit(f"{target} is over {MAX_BYTES} bytes")


def draw(name: str, launcher: str) -> None:
    folder = ROOT / "output/manual" / name
    if name == "paper":
        subprocess.run([sys.executable, ROOT / "inputs/paper/figures.py", f"--output={folder}",
                        f"--launcher={launcher}"], check=True)
        for path in folder.glob("*.png"):
            publish(path, f"paper_{path.stem}")
        return
    subprocess.run([*shlex.split(launcher), PROGRAM, "run", ROOT / f"inputs/{name}.toml",
                    "--restart", f"--output={folder}"], check=True)
    for picture, options in EXAMPLES[name].items():
        subprocess.run([PROGRAM, "plot", folder, *options], check=True)
        publish(folder / f"{picture}.png", f"{name}_{picture}")


def main() -> None:
    names = [*EXAMPLES, "paper"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names,
                        default=[name for name in names if name not in SLOW],
                        help=f"the default is all but {', '.join(SLOW)}")
    parser.add_argument("--launcher", default="", metavar="COMMAND",
                        help='starts each run, as in "mpirun -n 2"')
    options = parser.parse_args()
    for name in options.only:
        draw(name, options.launcher)


if __name__ == "__main__":
    main()
