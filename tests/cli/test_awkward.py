"""Cases in which rest is easily claimed too soon. test_awkward_long.py has those of the step."""

import pytest
from results import sets, summary

# Its shape relaxes in nanoseconds, and it drifts to the antinode for many minutes.
MISSHAPEN_HEXANE = """\
medium = {material = "water"}
droplet = [{material = "hexane", radius = "1 um", position = [0, 0, "0.1 mm"], aspect_ratio = 1.2}]
sound = {frequency = "1 MHz", wave = [{kind = "standing", amplitude = "0.1 MPa"}]}
time = {end = "2000 s", until = "rest"}
"""

# It starts 460 times its sag from the node.
DISTANT_GLYCEROL = """\
medium = {material = "silicone oil 5 cSt"}
sound = {frequency = "1.46 MHz", wave = [{kind = "standing", amplitude = "626 kPa"}]}
time = {end = "0.1 ms", start = "rest"}

[[droplet]]
material = "glycerol"
radius = "39.4 um"
position = [0, 0, "68.9 um"]
surface_tension = "25 mN/m"
"""


def ending(sonodrop, text, *settings):
    (sonodrop.folder / "case.toml").write_text(text)
    sonodrop("run", "case.toml", "--output", "out", *sets(*settings))
    return summary(sonodrop.folder / "out")


@pytest.mark.parametrize("start", ["initial", "rest"])
def test_a_quick_shape_does_not_hide_a_slow_drift(sonodrop, start):
    end = ending(sonodrop, MISSHAPEN_HEXANE, f"time.start={start}")
    assert (end["status"], end["at_rest"]) == ("finished", True)
    assert end["droplets"][0]["position"][2] == pytest.approx(414.42e-6, rel=1e-4)


def test_a_droplet_that_rises_in_silence_is_never_at_rest(sonodrop):
    end = ending(sonodrop, MISSHAPEN_HEXANE, "sound.gain=0", 'time.end="10 s"')
    assert (end["stop_reason"], end["at_rest"]) == ("end", False)
    assert end["droplets"][0]["velocity"][2] > 0


def test_a_long_way_does_not_hide_a_small_sag(sonodrop):
    end = ending(sonodrop, DISTANT_GLYCEROL)
    assert end["at_rest"]
    assert end["droplets"][0]["position"][2] == pytest.approx(-149.87e-9, rel=0.01)
