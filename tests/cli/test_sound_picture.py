"""`sonodrop plot CASE.toml`, on sound whose nodes and traps are known."""

import numpy as np
import pytest
from PIL import Image

from package import reference

from sonodrop.plotting import command, sound

WAVELENGTH = 343 / 25e3


def standing(direction):
    return {"medium": {"density": 1.204, "sound_speed": 343, "viscosity": 1.8e-5},
            "droplet": [{"material": "water", "radius": 1e-3}],
            "sound": {"frequency": 25e3,
                      "wave": [{"kind": "standing", "amplitude": 3e3, "direction": direction}]}}


def test_a_standing_wave_shows_its_nodes_and_the_traps_below_them():
    (axes,) = sound.sound_figure(sound.SoundPlane(standing([0, 0, 1]))).axes
    image = axes.images[0].get_array()
    heights = np.linspace(-1.25, 1.25, len(image))
    assert np.abs(image[:, 7] - 3 * np.abs(np.sin(2 * np.pi * heights))).max() < 0.03  # kPa
    nodes = np.vstack([path.vertices for band in axes.collections for path in band.get_paths()])
    halves = nodes[:, 1] * 1e-3 / (WAVELENGTH / 2)
    assert set(np.round(halves)) == {-2, -1, 0, 1, 2}
    assert np.abs(halves - np.round(halves)).max() < 0.03
    (traps,) = [line.get_ydata() for line in axes.lines if line.get_label() == "trap"]
    # A sphere rests a little lower than the table's flattened drop.
    sag = reference("levitated_shape.csv")[1]["z"]
    assert traps * 1e-3 % (WAVELENGTH / 2) - WAVELENGTH / 2 == pytest.approx(sag, rel=0.15)


def test_the_plane_holds_the_wave():
    assert sound.SoundPlane(standing([0, 1, 0])).axes == [1, 2]
    assert sound.SoundPlane(standing([1, 0, 0])).axes == [0, 2]


@pytest.mark.filterwarnings("ignore::sonodrop.SonodropWarning")
def test_a_horn_and_its_reflector_are_drawn(tmp_path):
    (tmp_path / "horn.toml").write_text("""
        medium.material = "air"
        droplet = [{material = "water", radius = "0.5 mm", position = [0, 0, "3 mm"]}]
        [sound]
        frequency = "25 kHz"
        reflector = [{origin = [0, 0, 0], normal = [0, 0, 1]}]
        [[sound.wave]]
        kind = "piston"
        radius = "8 mm"
        amplitude = "3 kPa"
        origin = [0, 0, "30 mm"]
        direction = [0, 0, -1]""")
    overview = sound.sound_figure(sound.SoundPlane(tmp_path / "horn.toml")).axes[0]
    (rim,) = overview.collections[0].get_segments()
    assert np.ptp(rim[:, 0]) == pytest.approx(16) and rim[:, 1] == pytest.approx(30)
    assert overview.images[0].get_array().mask[0].all()  # behind the reflector


def test_the_program_draws_a_case(sonodrop, small_case, tmp_path, capsys):
    sonodrop("plot", small_case, "--set", "sound.gain=1.5")
    with Image.open(tmp_path / "output/small/sound.png") as image:
        assert len(image.convert("RGB").getcolors(1 << 24)) > 200
    assert command.main([str(small_case), "--set", "sound.gian=2"]) == 2
    assert "gain" in capsys.readouterr().err
