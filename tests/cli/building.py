"""What the tests of building and installing share."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SONODROP_BUILD", SOURCE / "build"))


def call(*command, succeeds=True, **options):
    """Returns standard output and error together, with CMake's line wrapping undone."""
    result = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, timeout=2400, **options)
    assert (result.returncode == 0) == succeeds, result.stdout
    return " ".join(result.stdout.split())


def build(source, folder, *options, target="all"):
    output = call("cmake", "-S", source, "-B", folder, *options)
    call("cmake", "--build", folder, "--target", target, "--parallel", min(os.cpu_count(), 8))
    return output


def copy_source(copy):
    return shutil.copytree(SOURCE, copy, ignore=lambda folder, names: [
        name for name in names if Path(folder) == SOURCE
        and (name.startswith("build") or name in (".git", "output"))])


def commit_copy(copy):
    """A new repository that holds the source as it is now."""
    copy_source(copy)
    call("git", "init", "--initial-branch=main", cwd=copy)
    call("git", "add", ".", cwd=copy)
    call("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Copy",
         cwd=copy)
    return copy


def check_consumer(folder, *options, top=SOURCE):
    """Builds tests/consumer, whose force is the first row of tests/data/sphere_force.csv."""
    build(top / "tests/consumer", folder, *options)
    assert float(call(folder / "force")) == pytest.approx(9.77019812275e-14, rel=1e-6, abs=0)


def check_installed_example(prefix, folder):
    program = prefix / "bin/sonodrop"
    call(program, "run", prefix / "share/sonodrop/inputs/levitate.toml", "--set",
         "domain.cells=[16,16,16]", "--set", "time.end=1 ms", cwd=folder)
    call(program, "plot", "output/levitate", cwd=folder)
    assert (folder / "output/levitate/flow.png").read_bytes().startswith(b"\x89PNG")
