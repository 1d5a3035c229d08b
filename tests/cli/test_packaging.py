"""The other ways to get sonodrop. Several build it afresh, which takes minutes."""

import json
import os
import sys

import pytest

from building import (BUILD, SOURCE, build, call, check_consumer, check_installed_example,
                      commit_copy, copy_source)
from package import check_installed_package


@pytest.fixture
def checkout(tmp_path):
    return copy_source(tmp_path / "my projects/sonodrop")


def configure(folder, *options, **keywords):
    return call("cmake", "-S", SOURCE, "-B", folder / "build", "-DSONODROP_BUILD_TESTS=OFF",
                *options, **keywords)


def check_multigrid_example(sonodrop):
    """The height is that of the first row of tests/data/levitated_shape.csv."""
    sonodrop("run", SOURCE / "inputs/multigrid.toml", ranks=2, timeout=1500)
    summary = json.loads((sonodrop.folder / "output/multigrid/summary.json").read_text())
    assert summary["solver"] == "multigrid"
    assert summary["droplets"][0]["position"][2] == pytest.approx(-0.15225e-6, rel=2e-3)


def test_the_multigrid_example_rests_where_theory_says(sonodrop):
    check_multigrid_example(sonodrop)


def test_the_debian_package_runs_and_plots_an_example(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (package,) = tmp_path.glob("sonodrop_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("petsc", "hdf5", "udunits", "python3-matplotlib"))
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    check_installed_example(tmp_path / "root/usr", tmp_path)
    check_installed_package(tmp_path / "root/usr", tmp_path)
    assert f"python3 (<< 3.{sys.version_info.minor + 1})" in depends
    assert not list((tmp_path / "root").rglob("*.pth"))


def test_the_simulation_is_a_component_of_the_package(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    check_consumer(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix",
                   "-DWITH_SIMULATION=ON")
    assert call(tmp_path / "build/count_droplets", SOURCE / "tests/data/case_format_1.toml") == "12"


def test_fetch_content_builds_the_acoustics_alone(tmp_path):
    checkout = commit_copy(tmp_path / "my projects/sonodrop")
    check_consumer(tmp_path / "build", f"-DSONODROP_GIT_URL={checkout.as_uri()}",
                   "-DCMAKE_DISABLE_FIND_PACKAGE_HDF5=ON")
    assert "PETSC" not in (tmp_path / "build/CMakeCache.txt").read_text()


def test_the_demo_runs_twice_on_one_core_from_a_path_with_spaces(checkout):
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("OMPI_", "PRTE_", "SONODROP"))}
    script = checkout / "jobscripts/local.sh"
    one_core = ("taskset", "-c", min(os.sched_getaffinity(0)))
    for command in ((script, "demo"), (*one_core, script, "demo")):
        assert "theory" in call(*command, env=environment, input="")
        summary = json.loads((checkout / "output/streaming/summary.json").read_text())
        assert summary["ranks"] == 2
        assert summary["droplets"][0]["position"][2] == pytest.approx(-0.15207e-6, rel=5e-3)
        (checkout / "output/streaming/flow.png").unlink()


def test_a_build_without_fftw_uses_multigrid(sonodrop, small_case, checkout):
    build(checkout, checkout / "build", "-DSONODROP_WITH_FFTW=OFF", "-DSONODROP_BUILD_TESTS=OFF",
          "-DSONODROP_WERROR=ON", target="sonodrop")
    sonodrop.path = checkout / "build/bin/sonodrop"
    assert "libfftw" not in call("readelf", "--dynamic", sonodrop.path)
    assert "multigrid" in sonodrop("run", small_case).stdout
    assert "without FFTW" in sonodrop.error("run", small_case, "--set", "flow.solver=fft")


def test_a_build_with_clang_gives_the_same_physics(sonodrop, tmp_path):
    build(SOURCE, tmp_path / "build", "-DCMAKE_C_COMPILER=clang", "-DCMAKE_CXX_COMPILER=clang++",
          "-DSONODROP_BUILD_TESTS=OFF", "-DSONODROP_WERROR=ON")
    sonodrop.path = tmp_path / "build/bin/sonodrop"
    check_multigrid_example(sonodrop)


def test_petsc_dir_and_arch_are_honoured(tmp_path):
    arch = tmp_path / "petsc/arch-opt"
    (arch / "lib/pkgconfig").mkdir(parents=True)
    (arch / "include").mkdir()
    environment = {**os.environ, "PETSC_DIR": str(arch.parent), "PETSC_ARCH": "arch-opt"}
    assert "no lib/pkgconfig/PETSc.pc" in configure(tmp_path, env=environment, succeeds=False)
    (arch / "lib/pkgconfig/petsc.pc").write_text(
        f"Name: PETSc\nDescription: a stand-in\nVersion: 3.22.1\nCflags: -I{arch}/include\n")
    assert "Found PETSc 3.22.1" in configure(tmp_path, env=environment)
    assert f"{arch}/include" in (tmp_path / "build/compile_commands.json").read_text()
    if "PETSC_DIR" not in os.environ:
        assert "Found PETSc 3.22.1" not in configure(tmp_path, "-DPETSC_DIR=")


@pytest.mark.parametrize("version, is_parallel, phrases", [
    ("1.14.3", False, ["is serial", "libhdf5-openmpi-dev"]),
    ("1.10.6", True, ["1.10.7", "is 1.10.6"]),
    ("1.12.0", True, ["1.12.1", "is 1.12.0"]),
])
def test_an_unsuitable_hdf5_is_explained(tmp_path, version, is_parallel, phrases):
    root = tmp_path / "hdf5"
    settings = f'#define H5_VERSION "{version}"\n' + is_parallel * "#define H5_HAVE_PARALLEL 1\n"
    for name, text in {"include/hdf5.h": "", "lib/libhdf5.a": "!<arch>\n",
                       "include/H5pubconf.h": settings}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    output = configure(tmp_path, f"-DHDF5_ROOT={root}", succeeds=False)
    assert all(phrase in output for phrase in phrases), output


def test_without_pybind11_only_the_compiled_module_is_left_out(tmp_path):
    hidden = "-DCMAKE_DISABLE_FIND_PACKAGE_pybind11=ON"
    assert "read and plot results, but not compute" in configure(tmp_path, hidden)
    assert "native.cpp" not in (tmp_path / "build/compile_commands.json").read_text()
    call("cmake", "--build", tmp_path / "build", "--target", "sonodrop_package")
    assert "--animate" in call(sys.executable, tmp_path / "build/python/sonodrop/plotting", "-h")
    assert "pybind11-dev" in configure(tmp_path, "-DSONODROP_WITH_PYTHON=ON", succeeds=False)


def test_another_operating_system_is_explained(tmp_path):
    assert "is for Linux" in configure(tmp_path, "-DCMAKE_SYSTEM_NAME=FreeBSD", succeeds=False)
