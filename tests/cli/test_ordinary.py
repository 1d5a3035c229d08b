"""Ordinary cases, drawn at random and run with default settings, must get the right answer.

A failure names its family and seed, and leaves its case.toml in pytest's temporary folder.
"""

import json
import math
import random

import numpy as np
import pytest
from results import assert_no_gap_or_repeat, history, summary

SEEDS = range(5)
GRAVITY = 9.81
AIR = {"density": 1.204, "sound_speed": 343, "viscosity": 1.81e-5}
WATER = {"density": 998, "sound_speed": 1482, "viscosity": 1e-3}
TO_REST = {"until": "rest", "end": 1e5}


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return json.dumps(value)


class Trial(random.Random):
    """The chances of one case, and the program that runs it."""

    def __init__(self, name, sonodrop):
        super().__init__(name)
        self.sonodrop = sonodrop
        self.output = sonodrop.folder / "out"

    def scale(self, low, high):
        """Uniform in the logarithm."""
        return low * (high / low)**self.random()

    def write(self, case):
        path = self.sonodrop.folder / "case.toml"
        path.write_text("".join(f"{key} = {inline(value)}\n" for key, value in case.items()))
        return path

    def traps(self, case):
        return json.loads(self.sonodrop("traps", self.write(case)).stdout)

    def run(self, case):
        self.sonodrop("run", self.write(case), "--output", self.output, timeout=None)
        assert_no_gap_or_repeat(self.output)
        return summary(self.output)


@pytest.fixture(params=SEEDS)
def trial(request, sonodrop):
    return Trial(request.node.name, sonodrop)


def standing(frequency, amplitude):
    return {"frequency": frequency, "wave": [{"kind": "standing", "amplitude": amplitude}]}


def weight(drop):
    return (drop["density"] - AIR["density"]) * GRAVITY * 4 / 3 * math.pi * drop["radius"]**3


def assert_rests_as_predicted(end, wavelength):
    """The error is a share of the sag, which is the distance from a node or an antinode."""
    assert (end["stop_reason"], end["at_rest"]) == ("rest", True)
    [droplet] = end["droplets"]
    predicted = droplet["theory"]["height"]
    sag = abs(math.remainder(predicted, wavelength / 4))
    assert abs(droplet["position"][2] - predicted) < 0.03 * sag


def levitator(trial):
    """A drop that the air swings by little of its radius, and that is far from buckling."""
    while True:
        frequency = trial.scale(20e3, 100e3)
        drop = {"radius": trial.scale(0.2e-3, 30 / frequency), "density": trial.scale(700, 1900),
                "sound_speed": 1300, "viscosity": trial.scale(4e-4, 0.5),
                "surface_tension": trial.scale(0.02, 0.075)}
        case = {"medium": AIR, "droplet": [drop], "sound": standing(frequency, 1000),
                "time": {"start": "rest", "end": 1e-3}}
        amplitude = 1000 * trial.traps(case)["least_gain"] * trial.scale(1.15, 2)
        speed = amplitude / (AIR["density"] * AIR["sound_speed"])
        swing = speed / (2 * math.pi * frequency * drop["radius"])
        weber = AIR["density"] * speed**2 * drop["radius"] / drop["surface_tension"]
        if swing < 0.15 and weber < 1.6:
            return case | {"sound": standing(frequency, amplitude)}


def test_a_drop_in_air_starts_at_rest_and_stays_there(trial):
    case = levitator(trial)
    end = trial.run(case)
    assert end["status"] == "finished"
    [droplet] = end["droplets"]
    assert droplet["acoustic_force"][2] == pytest.approx(weight(case["droplet"][0]), rel=0.01)
    assert max(abs(row["w"]) for row in history(trial.output)) < 1e-4


def test_a_misshapen_droplet_in_a_liquid_drifts_to_its_balance(trial):
    densities, speeds = trial.choice([((1050, 1800), (1450, 2000)), ((700, 950), (950, 1400))])
    radius, tension = trial.scale(1e-6, 50e-6), trial.scale(3e-3, 50e-3)
    # The wave is long beside the droplet, and too weak to flatten it.
    frequency = trial.scale(0.5e6, min(10e6, 50 / radius))
    amplitude = min(trial.scale(0.3e6, 2e6), math.sqrt(8.8e8 * tension / radius))
    wavelength = WATER["sound_speed"] / frequency
    drop = {"radius": radius, "density": trial.scale(*densities),
            "sound_speed": trial.scale(*speeds), "viscosity": trial.scale(3e-4, 1),
            "surface_tension": tension, "aspect_ratio": trial.scale(0.9, 1.2),
            "position": [0, 0, trial.uniform(0.03, 0.22) * wavelength]}
    end = trial.run({"medium": WATER, "droplet": [drop], "sound": standing(frequency, amplitude),
                     "time": TO_REST})
    assert_rests_as_predicted(end, wavelength)


def test_a_bubble_below_its_resonance_rises_to_its_balance(trial):
    radius = trial.scale(5e-6, 50e-6)
    frequency = trial.scale(0.15, 0.4) * 3.3 / radius  # a share of Minnaert's
    wavelength = WATER["sound_speed"] / frequency
    bubble = AIR | {"radius": radius, "surface_tension": 0.072,
                    "position": [0, 0, trial.uniform(0.15, 0.24) * wavelength]}
    end = trial.run({"medium": WATER, "droplet": [bubble], "time": TO_REST,
                     "sound": standing(frequency, trial.scale(12e3, 25e3))})
    assert_rests_as_predicted(end, wavelength)


def bowls(reach, rings):
    """Two facing bowls of pistons in opposite phase, which put a node at their common focus."""
    for side in 1, -1:
        for ring in range(1, rings + 1):
            tilt = math.radians(10 * ring)
            for turn in np.linspace(0, 2 * math.pi, 6 * ring, endpoint=False):
                outward = [math.sin(tilt) * math.cos(turn), math.sin(tilt) * math.sin(turn),
                           side * math.cos(tilt)]
                yield {"kind": "piston", "radius": 4.5e-3, "amplitude": 400,
                       "origin": [reach * x for x in outward], "direction": [-x for x in outward],
                       "phase": math.pi * (side > 0)}


def test_a_drop_in_an_array_starts_to_fall_towards_its_trap(trial):
    drop = WATER | {"radius": trial.scale(0.4e-3, 0.9e-3), "surface_tension": 0.072,
                    "position": [trial.uniform(0, 0.4e-3), 0, 0]}
    sound = {"frequency": 40e3, "wave": list(bowls(trial.scale(0.04, 0.07), trial.randint(2, 3)))}
    case = {"medium": AIR, "droplet": [drop], "sound": sound, "time": {"end": 1, "max_steps": 30}}
    sound["gain"] = trial.traps(case)["least_gain"] * trial.scale(1.2, 1.6)
    end = trial.run(case)
    assert (end["stop_reason"], end["steps"]) == ("max_steps", 30)
    assert end["flow"]["max_speed"] > 0

    # So soon, the air's drag is nothing beside the weight and the sound's force.
    rows = history(trial.output)
    times, lifts = ([row[key] for row in rows] for key in ("time", "fz"))
    lift = np.diff(times) @ np.add(lifts[1:], lifts[:-1]) / 2 / end["time"]
    assert rows[-1]["w"] == pytest.approx((lift / weight(drop) - 1) * GRAVITY * end["time"],
                                          rel=0.03)
    assert rows[-1]["w"] < 0 and rows[-1]["u"] < 0
