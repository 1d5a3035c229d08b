"""Fixtures that run the built program as a user would."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]

# The paper's droplet on a coarse grid, which takes a few milliseconds a step.
SMALL_CASE = """\
[medium]
density = "1000 kg/m^3"
sound_speed = "1480 m/s"
viscosity = "1 mPa s"

[[droplet]]
radius = "2 um"
density = "1.18 g/cm^3"
sound_speed = "1480 m/s"
surface_tension = "3.3 nN/um"

[sound]
frequency = "2 MHz"

[[sound.wave]]
kind = "standing"
amplitude = "1.5 MPa"

[domain]
size = ["12 um", "12 um", "12 um"]
cells = [16, 16, 16]

[time]
end = "10 ms"
"""


class Program:
    """The sonodrop executable. ctest names it and the MPI launcher in the environment."""

    def __init__(self, folder):
        self.path = Path(os.environ.get("SONODROP", REPOSITORY / "build/bin/sonodrop"))
        self.folder = folder

    def command(self, *arguments, ranks=1):
        launcher = os.environ.get("SONODROP_MPIEXEC") or shutil.which("mpiexec")
        prefix = [launcher, "-n", str(ranks)] if ranks > 1 else []
        return [*prefix, str(self.path), *map(str, arguments)]

    def __call__(self, *arguments, ranks=1, status=0, timeout=300, **options):
        """Runs to the end, and checks the exit status unless `status` is None."""
        options.setdefault("cwd", self.folder)
        with subprocess.Popen(self.command(*arguments, ranks=ranks), stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, encoding="utf-8", **options) as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            except subprocess.TimeoutExpired:
                process.terminate()  # unlike a kill, this lets the launcher end its ranks
                try:
                    process.wait(timeout=10)
                finally:
                    process.kill()
                raise
        assert status in (None, process.returncode), f"{process.returncode}\n{stdout}{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def error(self, *arguments, status=2, **options):
        """Runs a command that must fail, and returns its one message."""
        stderr = self(*arguments, status=status, **options).stderr
        messages = [line for line in stderr.splitlines() if line.startswith("error: ")]
        assert len(messages) == 1, stderr
        return messages[0]


@pytest.fixture
def sonodrop(tmp_path):
    """sonodrop("run", case, "--output", "out", ranks=2, status=0), run in tmp_path."""
    return Program(tmp_path)


@pytest.fixture
def small_case(tmp_path):
    path = tmp_path / "small.toml"
    path.write_text(SMALL_CASE, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY
