"""The package as people install it, in an environment from conda-forge. That has NumPy 2, which
Debian 12 lacks, a serial h5py, and the build backend that pip would fetch."""

import os
import shutil
import sys

import pytest

from building import SOURCE, call, commit_copy
from package import ENVIRONMENT

TESTS = SOURCE / "tests/cli"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """An interpreter of the version for which the module was built."""
    if "SONODROP_CONDA_PREFIX" in os.environ:
        return os.path.join(os.environ["SONODROP_CONDA_PREFIX"], "bin/python")
    tool = shutil.which("micromamba") or shutil.which("mamba") or shutil.which("conda")
    if tool is None:
        pytest.skip("NumPy 2 and pip are NOT tested: they need micromamba, mamba or conda on PATH")
    prefix = tmp_path_factory.mktemp("conda") / "environment"
    call(tool, "create", "--yes", "--prefix", prefix, "--override-channels", "--channel",
         "conda-forge", "python={}.{}".format(*sys.version_info), "numpy>=2", "h5py=*=nompi*",
         "scipy", "matplotlib-base", "pytest", "pip", "scikit-build-core")
    return prefix / "bin/python"


def test_the_package_passes_its_tests_under_numpy_2(python):
    assert call(python, "-c", "import numpy; print(int(numpy.__version__.split('.')[0]) >= 2)") == (
        "True")
    call(python, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider",
         *(TESTS / f"test_{name}.py"
           for name in ("python", "ringing", "traces", "liquid", "plot", "sound_picture")),
         env=ENVIRONMENT)


def test_pip_installs_the_package_and_the_program_from_a_git_url(python, tmp_path):
    """pip clones the URL, and then builds as it does in a checkout."""
    call(python, "-m", "venv", "--system-site-packages", tmp_path / "venv")
    programs = tmp_path / "venv/bin"
    call(programs / "pip", "install", "--no-index", "--no-build-isolation",
         "git+" + commit_copy(tmp_path / "checkout").as_uri())
    shutil.rmtree(tmp_path / "checkout")
    version = call(programs / "python", "-c", f"""
import h5py, importlib.metadata, sonodrop
assert not h5py.get_config().mpi and sonodrop.__file__.startswith({str(tmp_path / "venv")!r})
case = {str(SOURCE / "inputs/levitate.toml")!r}
assert abs(sonodrop.traps(case)["traps"][0]["position"][2] / -0.15225e-6 - 1) < 1e-3
sonodrop.run(case, "out", overrides={{"domain.cells": [16, 16, 16], "time.max_steps": 2}})
print(importlib.metadata.version("sonodrop"))
""", cwd=tmp_path, env=os.environ | {"PYTHONWARNINGS": "ignore"})
    assert call(programs / "sonodrop", "--version") == f"sonodrop {version}"
    call(programs / "sonodrop", "plot", "out", cwd=tmp_path)
    assert b"Matplotlib version" + call(python, "-c", "import matplotlib as m; print(m.__version__)"
                                        ).encode() in (tmp_path / "out/flow.png").read_bytes()
