"""`sonodrop plot` on real runs, and the geometry of its pictures on fields known exactly."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image

from package import FOLDER, sd

from sonodrop.plotting import command, flow, group, history, interior, section, sweep
from sonodrop.plotting.streamlines import Streamlines
from sonodrop.plotting.style import Unit, with_unit

SHORT = ["--set", "time.end=1 ms", "--set", "output.fields_every=0.5 ms"]


def is_drawn(path):
    with Image.open(path) as image:
        return min(image.size) > 300 and len(image.convert("RGB").getcolors(1 << 24)) > 50


@pytest.fixture
def plot(capsys):
    """The tool's entry point in this process, which spares each test an interpreter's start."""
    def call(*arguments, status=0):
        assert command.main([str(argument) for argument in arguments]) == status
        return capsys.readouterr().err
    return call


@pytest.fixture
def finished(sonodrop, small_case, tmp_path):
    folder = tmp_path / "a $(b) & 'c' $x^$"
    sonodrop("run", small_case, "--output", folder, *SHORT)
    return folder


def test_draws_a_run_past_an_interpreter_that_lacks_the_modules(sonodrop, finished, tmp_path):
    bare = tmp_path / "bare/python3"
    bare.parent.mkdir()
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "$@"\n')
    bare.chmod(0o755)
    path = os.pathsep.join([str(bare.parent), str(Path(sys.executable).parent)])
    sonodrop("plot", finished, "--animate", env={**os.environ, "PATH": path, "SONODROP_PYTHON": ""})
    assert is_drawn(finished / "history.png") and is_drawn(finished / "flow.png")
    with Image.open(finished / "animation.gif") as animation:
        assert animation.n_frames == 3

    for interpreter, cause in ((bare, "No module named"), (tmp_path / "none", "No such file")):
        message = sonodrop.error("plot", finished, status=3,
                                 env={**os.environ, "SONODROP_PYTHON": str(interpreter)})
        assert "python3-matplotlib" in message and cause in message


def test_a_moved_program_finds_its_package_beside_it(sonodrop, tmp_path):
    program = tmp_path / "moved/bin/sonodrop"
    program.parent.mkdir(parents=True)
    shutil.copy(sonodrop.path, program)
    alone = subprocess.run([program, "plot", tmp_path], capture_output=True, text=True)
    assert alone.returncode == 3 and "plotting tool is missing" in alone.stderr
    shutil.copytree(FOLDER, tmp_path / "moved/python", ignore=shutil.ignore_patterns("*.so"))
    empty = subprocess.run([program, "plot", tmp_path], capture_output=True, text=True)
    assert empty.returncode == 2 and empty.stderr.startswith(f"error: {tmp_path}: holds no results")


def test_history_shows_the_run_beside_its_theory(finished):
    run = sd.Results(finished)
    height_axes, shape_axes = history.history_figure(run, None).axes
    droplet = json.loads((finished / "summary.json").read_text())["droplets"][0]
    assert height_axes.get_ylabel() == "height $z$ (µm)"
    simulated, theory = (line.get_ydata()[-1] for line in height_axes.lines)
    assert simulated == pytest.approx(droplet["position"][2] * 1e6)
    assert theory == pytest.approx(-0.15225, rel=1e-3)
    assert [line.get_ydata()[-1] for line in shape_axes.lines] == [
        pytest.approx(droplet["x2"] * 1e4), pytest.approx(-6.725, rel=1e-3)]
    assert shape_axes.get_ylabel() == "deformation $x_2/R$ ($10^{-4}$)"
    assert run.ringing() == sd.Ringing()


def test_draws_a_killed_or_failed_run_and_says_so(plot, finished):
    summary = json.loads((finished / "summary.json").read_text())
    summary.update(status="failed", failure=r"too hard: $\nonsense$", flow=None)
    (finished / "summary.json").write_text(json.dumps(summary))
    assert "too hard" in sd.Results(finished).caveats()[0]
    plot(finished, "--format", "svg", "--time", "0")
    assert "too hard" in (finished / "flow.svg").read_text()

    steps = len(sd.Results(finished).history.time)
    (finished / "summary.json").unlink()
    shutil.rmtree(finished / "snapshots")
    table = finished / "droplets.csv"
    table.write_bytes(table.read_bytes()[:-20])
    assert "no snapshot" in plot(finished, "--output", finished / "pictures")
    assert [path.name for path in (finished / "pictures").iterdir()] == ["history.png"]
    run = sd.Results(finished)
    assert len(run.history.time) == steps - 1 and "killed" in run.caveats()[0]


def test_refuses_what_it_cannot_draw_before_drawing(plot, finished, tmp_path):
    assert "no such folder" in plot(tmp_path / "absent", status=2)
    assert "not a folder" in plot(finished / "droplets.csv", status=2)
    assert "--animat" in plot(finished, "--animat", status=2)
    assert "droplets 0 to 0" in plot(finished, "--droplet", 1, status=2)
    assert "finite" in plot(finished, "--time", "nan", status=2)
    first, second, last = sorted((finished / "snapshots").iterdir())
    first.unlink()
    second.unlink()
    assert "fields_every" in plot(finished, "--animate", "--droplet", 0, status=2)
    last.write_bytes(last.read_bytes()[:1000])
    assert last.name in plot(finished, status=2)
    (finished / "droplets.csv").write_text("a,b\n1,2\n")
    assert "droplets.csv" in plot(finished, status=2)
    (finished / "summary.json").write_text('{"format_version": 2}')
    assert "newer" in plot(finished, status=2)
    assert not list(finished.glob("*.png"))


@pytest.mark.parametrize("size, cells", [('["24 um", "12 um", "12 um"]', "[32, 16, 16]"),
                                         ('["24 um", "12 um"]', "[32, 16]")])
def test_draws_a_pair_in_space_and_in_the_plane(sonodrop, plot, small_case, tmp_path, size, cells):
    sonodrop("run", small_case, "--output", "pair", *SHORT, "--set", f"domain.size={size}",
             "--set", f"domain.cells={cells}",
             "--set", 'droplet.0.lattice={count = [2, 1, 1], spacing = "8 um"}')
    plot(tmp_path / "pair", "--animate")
    for name in ("history.png", "flow.png", "droplets.png", "animation.gif"):
        assert is_drawn(tmp_path / "pair" / name)
    outlines = section.flow_section(sd.Results(tmp_path / "pair").snapshots[0], 1, 8).outlines
    for polygon, centre in zip(outlines, ([-8e-6, 0], [0, 0]), strict=True):
        assert np.hypot(*(polygon - centre).T) == pytest.approx(2e-6, rel=0.03)


def test_section_is_centred_on_a_droplet_far_outside_the_periodic_box(tmp_path):
    cells, corner, centre = np.array([48, 40, 32]), np.array([-3, 1, 2]), [101.3, -77.8, 50.1]
    z, y, x = np.meshgrid(*(corner[a] + np.arange(cells[a]) + 0.5 for a in (2, 1, 0)),
                          indexing="ij")

    def field(x, y, z):
        a, b, c = (2 * np.pi * q / n for q, n in zip((x, y, z), cells))
        return np.stack([np.sin(a) + np.cos(b) + 0 * c, np.cos(a + c), np.sin(b + c) + 0 * a], -1)

    octahedron = np.vstack([np.eye(3), -np.eye(3)]) * [4, 4, 2]
    with h5py.File(tmp_path / "step.h5", "w") as file:
        file.attrs.update(format_version=1, time=0, dimension=3, origin=corner, spacing=1)
        file["fields/velocity"] = file["fields/vorticity"] = field(x, y, z)
        file["droplets/position"], file["droplets/velocity"] = [centre], [[0.25, 0, -2]]
        file["droplets/radius"] = [3.0]
        file["surfaces/points"] = octahedron + centre
        file["surfaces/elements"] = [[i, j, k] for i in (0, 3) for j in (1, 4) for k in (2, 5)]
        file["surfaces/droplet"], file["surfaces/normal_traction"] = [0] * 6, [0.0] * 6
    snapshot = sd.Snapshot(tmp_path / "step.h5")
    cut = section.flow_section(snapshot, 0, reach=6)
    exact = field(centre[0] + cut.x[None, :], centre[1], centre[2] + cut.z[:, None])
    assert cut.half_size.tolist() == [18, 16]
    assert cut.u == pytest.approx(exact[..., 0] - 0.25, abs=4e-3)
    assert cut.w == pytest.approx(exact[..., 2] + 2, abs=4e-3)
    assert cut.vorticity == pytest.approx(exact[..., 1])
    across, up = cut.outlines[0].T
    assert (across @ np.roll(up, -1) - up @ np.roll(across, -1)) / 2 == pytest.approx(16)
    assert flow.flow_figure(snapshot, 0).axes[0].get_xlabel() == "$x - x_c$ (m)"


def write_streaming(path, inner, outer, cells=32, centre=(0.03, 0.1, -0.07), others=(),
                    close_up=False):
    """Stokes' quadrupolar flows within and about a unit sphere, in an open box of 4 cells a radius.
    On the surface, each is its given speed times sin(2 theta)."""
    corner, drift = np.full(3, -cells / 8), np.array([0.2, 0, -1])
    axis = corner[0] + (np.arange(cells) + 0.5) / 4
    x = np.stack(np.meshgrid(axis, axis, axis, indexing="ij")[::-1], axis=-1) - centre
    theta, phi = np.meshgrid(np.linspace(0, np.pi, 17), np.arange(32) * np.pi / 16, indexing="ij")
    sphere = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    ring = np.arange(17 * 32).reshape(17, 32)
    triangles = np.stack([ring[:-1], ring[1:], np.roll(ring[1:], 1, axis=1)], -1).reshape(-1, 3)
    centres = [centre, *others]
    with h5py.File(path, "w") as file:
        file.attrs.update(format_version=1, time=cells, dimension=3, origin=corner, spacing=0.25,
                          case=np.bytes_('\nviscous = true\nboundary = "open"\n'))
        file["fields/velocity"] = drift + quadrupole(x, inner, outer)
        file["fields/vorticity"] = 0 * x
        if close_up:
            side = np.linspace(-2.4, 2.4, 97)
            file["closeup/x"], file["closeup/z"] = centre[0] + side, centre[2] + side
            file["closeup/velocity"] = drift + quadrupole(square(side), inner, outer)
        file["droplets/position"], file["droplets/radius"] = centres, np.ones(len(centres))
        file["droplets/velocity"] = [drift] * len(centres)
        file["surfaces/points"] = np.vstack([sphere.reshape(-1, 3) + c for c in centres])
        file["surfaces/elements"] = np.vstack([triangles + i * ring.size
                                               for i in range(len(centres))])
        file["surfaces/droplet"] = np.repeat(range(len(centres)), ring.size)
        file["surfaces/normal_traction"] = np.zeros(len(centres) * ring.size)
    return sd.Snapshot(path)


def square(side):
    return np.stack(np.broadcast_arrays(side, 0, side[:, None]), axis=-1)


def quadrupole(x, inner, outer):
    r = np.linalg.norm(x, axis=-1, keepdims=True) + 1e-30
    c = x[..., 2:] / r
    radial = np.where(r < 1, inner * (r - r**3), outer * (r**-4 - r**-2)) * (3 * c**2 - 1)
    polar = np.where(r < 1, inner * (5 * r**3 - 3 * r), outer * 2 * r**-4)
    return radial * x / r + polar * c * (c * x / r - [0, 0, 1])


@pytest.mark.parametrize("stored", [False, True], ids=["from_cells", "from_close_up"])
@pytest.mark.parametrize("inner", [1e-3, 500])
def test_the_inner_vortices_show_however_weak_or_strong(tmp_path, inner, stored):
    snapshot = write_streaming(tmp_path / "step.h5", inner, outer=1, close_up=stored)
    fit = interior.find_interior(snapshot, 0)
    assert (fit.misfit is None) == stored
    # The peak is on the surface, where the speed falls by 6% within R/100.
    assert fit.peak_speed == pytest.approx(inner, rel=0.1 if stored else 1e-3)
    plane = square(fit.x)
    inside = np.linalg.norm(plane, axis=-1) < 0.99
    exact = quadrupole(plane, inner, 0)[inside][:, ::2]
    assert np.abs(np.stack([fit.u, fit.w], -1)[inside] - exact).max() < 1e-6 * inner

    around, close_up = flow.flow_figure(snapshot, 0).axes
    assert float(around.get_title().split()[-2]) < 1 and around.get_title().endswith(" m/s")
    assert close_up.get_title().endswith(with_unit(fit.peak_speed, "m/s"))
    assert min(np.hypot(*line.T).min() for line in around.collections[1].get_segments()) > 0.95
    loops = [line for line in close_up.collections[0].get_segments() if (line[0] == line[-1]).all()]
    # The stream function r^3 (1 - r^2) sin^2 cos peaks at r^2 = 3/5 and cos^2 = 1/3.
    for eye in np.sqrt([0.4, 0.2]) * [[1, 1], [1, -1], [-1, 1], [-1, -1]]:
        assert sum(section.encloses([loop], *eye) for loop in loops) >= 2


def test_a_run_with_viscous_sound_shows_four_vortices_inside(sonodrop, small_case, tmp_path):
    sonodrop("run", small_case, "--output", "out", "--set", "droplet.0.viscosity=1 mPa s",
             "--set", "flow.model=stokes", "--set", "time.end=1 ms")
    _, close_up = flow.flow_figure(sd.Results(tmp_path / "out").snapshots[-1], 0).axes
    loops = [line for line in close_up.collections[0].get_segments() if (line[0] == line[-1]).all()]
    assert len({tuple(np.sign(loop.mean(axis=0))) for loop in loops}) == 4


def test_an_open_box_is_drawn_without_its_rim_and_with_a_round_outline(tmp_path):
    snapshot = write_streaming(tmp_path / "step.h5", 1, 1, centre=(0, 0, 0))
    around = flow.flow_figure(snapshot, 0).axes[0]
    # The box of 8 radii leaves a margin of 6, and a quarter of that fades at each face.
    assert 2.25 < around.get_xlim()[1] <= 2.5 and np.abs(around.images[0].get_extent()).max() <= 2.5
    (rim,) = section.flow_section(snapshot, 0, reach=4).outlines
    between_vertices = (rim + np.roll(rim, 1, axis=0)) / 2
    assert np.hypot(*between_vertices.T) == pytest.approx(1, abs=1e-3)  # the mesh sags by 5e-3


def test_the_noise_about_a_resting_droplet_is_not_drawn_as_a_flow(sonodrop, small_case, tmp_path):
    sonodrop("run", small_case, "--output", "out", "--set", "time.end=2 s",
             "--set", "output.fields_every=0.1 s")
    run = sd.Results(tmp_path / "out")
    assert [flow.is_only_noise(run, run.snapshots[i]) for i in (1, -1)] == [False, True]
    figure = flow.flow_figure(run.snapshots[-1], 0, is_noise=True)
    assert not figure.axes[0].images and "only numerical noise" in figure.texts[0].get_text()
    run.snapshots[-1].viscous_sound = True  # which streams
    assert not flow.is_only_noise(run, run.snapshots[-1])


def test_an_open_box_has_no_images_and_may_change_its_cells(plot, tmp_path):
    (tmp_path / "snapshots").mkdir()
    centres = [(-2.9, 0, 0), (2.9, 0, 0)]
    first, _ = (write_streaming(tmp_path / f"snapshots/step_{cells}.h5", 1, 1, cells, centres[0],
                                centres[1:]) for cells in (32, 40))
    cut = section.flow_section(first, 0, reach=8)
    assert cut.x[0] == pytest.approx(-4 + 0.125 + 2.9)
    assert cut.outlines[1][:, 0].mean() == pytest.approx(5.8, abs=0.1)

    (tmp_path / "droplets.csv").write_text("time,id,x,y,z,x2\n" + "".join(
        f"{time},{i},{x},0,0,0\n" for time in (32, 40) for i, (x, _, _) in enumerate(centres)))
    distances = group.group_figure(sd.Results(tmp_path), first).axes[-1].lines[0]
    assert distances.get_ydata()[0] == pytest.approx(5.8)
    plot(tmp_path, "--animate", "--droplet", 0)
    with Image.open(tmp_path / "animation.gif") as animation:
        assert animation.n_frames == 2


def test_streamlines_of_a_vortex_are_closed_circles_that_keep_apart():
    x = np.linspace(-1, 1, 41)
    vortex = Streamlines(x, x, *np.broadcast_arrays(-x[:, None], x), separation=0.1)
    vortex.fill()
    circles = [np.array(line) for line in vortex.lines if abs(line[0]) < 0.95]
    for circle in circles:
        assert circle[0] == circle[-1] and np.ptp(abs(circle)) < 5e-3
        assert np.angle(circle[1:] / circle[:-1]).sum() == pytest.approx(2 * np.pi)
    gaps = np.diff(sorted(abs(circle[0]) for circle in circles))
    assert len(gaps) >= 6 and 0.09 < gaps.min() and gaps.max() < 0.15

    still = Streamlines(x, x, np.zeros((41, 41)), np.zeros((41, 41)), separation=0.1)
    still.fill()
    assert not still.lines


def test_sweep_shows_series_and_unfinished_cases(plot, tmp_path):
    (tmp_path / "sweep.json").write_text(json.dumps({"format": 1, "cases": 4, "vary": [
        {"key": "amplitude", "unit": "Pa"}, {"key": "model", "unit": ""}]}))
    assert "--collect" in plot(tmp_path, status=2)
    (tmp_path / "sweep.csv").write_text(
        "case,amplitude,model,status,z,x2,dipole,quadrupole\n"
        "0,2e6,$a^$,finished,-1e-6,0.1,0,1\n1,2e6,\"b,c\",failed,-3e-6,0.2,,\n"
        "2,1e6,$a^$,finished,-4e-6,0.3,0,2\n3,1e6,\"b,c\",pending,,,,\n")
    plot(tmp_path)
    assert is_drawn(tmp_path / "sweep.png")
    figure = sweep.sweep_figure(sweep.Sweep(tmp_path))
    assert figure.axes[-1].get_xlabel() == "amplitude (MPa)"
    _, _, joined, _, unfinished, _ = figure.axes[0].lines
    assert joined.get_xydata() == pytest.approx(np.array([[1, -4], [2, -1]]))
    assert unfinished.get_xydata()[0] == pytest.approx([2, -3])
    assert "2 finished, 1 failed, 1 pending" in figure.texts[0].get_text()
    assert "one run" in plot(tmp_path, "--animate", status=2)


def test_units_keep_the_value():
    quantities = ((-1.5225e-7, "m"), (2e6, "Hz"), (0, "s"), (2e-3, ""))
    assert [with_unit(*pair) for pair in quantities] == ["−0.152 µm", "2 MHz", "0 s", "0.002"]
    assert Unit.fitting("kg/m^3", 1e4) == Unit("kg/m^3") and Unit.fitting("m", 1e-40) == Unit("m")
