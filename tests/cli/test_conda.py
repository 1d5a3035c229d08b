"""The package as people install it, in an environment from conda-forge. That has NumPy 2, which
Debian 12 lacks, a serial h5py, and the build backend that pip would fetch."""

import os
import shutil
import sys

import pytest

from building import SOURCE, call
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
         *(TESTS / f"test_{name}.py" for name in ("python", "ringing", "traces", "plot")),
         env=ENVIRONMENT)
