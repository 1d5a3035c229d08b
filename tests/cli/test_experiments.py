"""Rest, schedules and the real flow, as the program reports them."""

import csv

import numpy as np
import pytest
from results import arrays, history, indexed, sets, summary

RADIUS = 2e-6


def test_a_run_says_whether_it_ended_at_rest(sonodrop, small_case, tmp_path):
    moving = sonodrop("run", small_case, "--output", "moving").stdout
    assert "not at rest" in moving and "theory" not in moving
    assert summary(tmp_path / "moving")["at_rest"] is False

    run = ["run", small_case, "--restart", *sets("time.end=100", "time.until=rest")]
    for _ in "first", "again":
        assert ", at rest" in (printed := sonodrop(*run).stdout) and "theory at rest" in printed
        end = summary(tmp_path / "output/small")
        assert (end["status"], end["stop_reason"], end["at_rest"]) == ("finished", "rest", True)
        assert end["time"] < 3 and indexed(tmp_path / "output/small")[-1][0] == end["time"]
        assert end["droplets"][0]["position"][2] == pytest.approx(-0.15225e-6, rel=1e-3)


def test_a_sweep_lists_rest_and_counts_it_as_finished(sonodrop, small_case, tmp_path):
    sonodrop("sweep", small_case, "--output", "out", "--vary", "time.end=0.01,100",
             *sets("time.until=rest"))
    with (tmp_path / "out/sweep.csv").open(newline="") as file:
        rows = [(row["status"], row["at_rest"]) for row in csv.DictReader(file)]
    assert rows == [("finished", "false"), ("finished", "true")]


def test_rest_waits_for_the_last_change_of_the_sound(sonodrop, small_case, tmp_path):
    """The corner at 0.3 s differs from the third snapshot's time by rounding."""
    sonodrop("run", small_case, *sets(
        "time.end=100", "time.start=rest", "time.until=rest", "output.fields_every=0.1",
        "sound.gain={times = [0.3, 0.3], values = [1, 2]}"))
    rows = history(tmp_path / "output/small")
    assert rows[0]["time"] == 0 and rows[0]["z"] == pytest.approx(-0.15225e-6, rel=1e-3)
    assert rows[-1]["z"] == pytest.approx(-0.15225e-6 / 4, rel=2e-3)
    assert np.diff([row["time"] for row in rows]).min() > 1e-10
    before = max((row for row in rows if row["time"] < 0.3 + 1e-12), key=lambda row: row["time"])
    assert before["time"] == pytest.approx(0.3, abs=1e-12)
    assert before["x2"] == pytest.approx(rows[0]["x2"], rel=1e-4)


@pytest.mark.parametrize("ratio", [0.02, 1, 50])
def test_a_snapshot_holds_the_real_flow_on_both_sides(sonodrop, small_case, tmp_path, ratio):
    """Against Hadamard and Rybczynski's settling drop, right up to its surface."""
    sonodrop("run", small_case, *sets(
        f"droplet.0.viscosity={ratio * 1e-3}", "domain={}", "flow.model=stokes", "sound.gain=0",
        "sound.viscous=false", "time.step=1e-6", "time.end=2e-6"))
    folder = tmp_path / "output/small"
    stored = arrays(folder / indexed(folder)[-1][1])
    speed = -2 / 3 * (1 + ratio) / (2 + 3 * ratio) * 180 * 9.81 * RADIUS**2 / 1e-3

    def exact(x, y, z):
        x, y, z = ((axis - centre) / RADIUS
                   for axis, centre in zip((x, y, z), stored["droplets/position"][0]))
        r2 = np.maximum(x * x + y * y + z * z, 1e-12)
        a, b = (2 + 3 * ratio) / (4 + 4 * ratio) / r2**0.5, ratio / (4 + 4 * ratio) / r2**1.5
        along = np.where(r2 < 1, 1 + (1 - 2 * r2) / (2 + 2 * ratio), a + b)
        radial = z * np.where(r2 < 1, 1 / (2 + 2 * ratio), (a - 3 * b) / r2)
        return speed * np.stack([radial * x, radial * y, radial * z + along], axis=-1)

    z, y, x = np.meshgrid(*(stored[f"fields/{axis}"] for axis in "zyx"), indexing="ij")
    np.testing.assert_allclose(stored["fields/velocity"], exact(x, y, z), atol=0.015 * abs(speed))
    z, x = np.meshgrid(stored["closeup/z"], stored["closeup/x"], indexing="ij")
    np.testing.assert_allclose(stored["closeup/velocity"], exact(x, 0 * x, z),
                               atol=0.02 * abs(speed))


def test_a_dense_schedule_costs_few_steps_and_loses_no_pulse(sonodrop, small_case, tmp_path):
    corners = {0: 1, 0.01: 0.8, 0.015: 0.8, 0.0150002: 3, 0.0152: 3, 0.0152002: 0.8, 0.02: 0.8}
    times = np.linspace(0, 0.02, 100_001)
    gains = np.interp(times, list(corners), list(corners.values()))
    np.savetxt(tmp_path / "drive.csv", np.c_[times, gains], delimiter=",", header="time,value")
    typed = f"{{times={list(corners)}, values={list(corners.values())}}}"
    for name, gain in ("dense", "{file=drive.csv}"), ("typed", typed):
        sonodrop("run", small_case, "--output", name, *sets("time.end=0.02", f"sound.gain={gain}"))
    dense, typed = (summary(tmp_path / name) for name in ("dense", "typed"))
    assert dense["steps"] < 1.2 * typed["steps"]
    assert dense["droplets"][0]["position"][2] == pytest.approx(
        typed["droplets"][0]["position"][2], rel=1e-3)

    (tmp_path / "drive.csv").unlink()
    sonodrop("run", "dense/case.toml", "--output", "dense", "--restart", *sets("time.end=0.021"))
