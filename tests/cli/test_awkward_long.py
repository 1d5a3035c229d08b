"""Cases in which the step easily collapses or stalls."""

import math

import numpy as np
from results import history, summary

MERCURY = """\
medium = {material = "air"}
droplet = [{material = "mercury", radius = "0.14 mm"}]
sound = {frequency = "42.1 kHz", wave = [{kind = "standing", amplitude = "10.5 kPa"}]}
time = {end = "1 s", max_steps = 200}
"""

BUBBLES = """\
medium = {material = "water"}
droplet = [{material = "air", radius = "20 um", position = [0, 0, "9.3 mm"]},
           {material = "air", radius = "26 um", position = ["0.13 mm", 0, "9.3 mm"]}]
sound = {frequency = "40 kHz", wave = [{kind = "standing", amplitude = "15 kPa"}]}
time = {end = "2.1 ms", max_steps = 1000}
"""

PAIR = """\
medium = {material = "water"}
sound = {frequency = "2 MHz", wave = [{kind = "standing", amplitude = "1.5 MPa"}]}
time = {end = "10 s", until = "rest", max_steps = 400}

[[droplet]]
radius = "2 um"
density = "1.18 g/cm^3"
sound_speed = "1480 m/s"
viscosity = "20 mPa s"
surface_tension = "3.3 mN/m"
lattice = {count = [2, 1, 1], spacing = "4.4 um"}
"""


def run(sonodrop, text):
    (sonodrop.folder / "case.toml").write_text(text)
    sonodrop("run", "case.toml", "--output", "out", timeout=None)
    return summary(sonodrop.folder / "out"), history(sonodrop.folder / "out")


def distances(rows):
    """Between the centres of a pair, at each step."""
    places = [(row["x"], row["y"], row["z"]) for row in rows]
    return np.array(list(map(math.dist, places[::2], places[1::2])))


def test_violent_streaming_is_warned_of_and_does_not_collapse_the_step(sonodrop):
    end, rows = run(sonodrop, MERCURY)
    assert (end["stop_reason"], end["steps"]) == ("max_steps", 200)
    steps = np.diff([row["time"] for row in rows])
    assert steps[100:].mean() > steps[:20].mean()
    checked = sonodrop("check", "case.toml")
    assert "to and fro by 0.68 times the radius" in checked.stdout + checked.stderr


def test_the_step_follows_the_approach_of_two_bubbles(sonodrop):
    end, rows = run(sonodrop, BUBBLES)
    assert end["status"] == "finished"
    gaps = distances(rows) - 46e-6
    assert gaps.min() < 5e-6
    steps = np.diff([row["time"] for row in rows[::2]])[:np.argmax(gaps < 5e-6)]
    assert (steps[:-2] / steps[2:]).max() < 10


def test_a_streaming_pair_comes_to_rest_in_contact(sonodrop):
    end, rows = run(sonodrop, PAIR)
    assert (end["stop_reason"], end["at_rest"]) == ("rest", True)
    assert 4e-6 < distances(rows)[-1] < 4.4e-6
