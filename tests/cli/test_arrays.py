"""The shipped levitator of 72 transducers, against the same pistons listed one by one."""

import json
import math
import subprocess
import sys

import pytest

WAVENUMBER = 2 * math.pi * 40e3 / 343.3


@pytest.fixture
def levitator(repository):
    return repository / "inputs/array_72.toml"


@pytest.fixture
def listed(levitator, tmp_path):
    text = levitator.read_text()
    text = text[:text.index("[[sound.array]]")]
    for side in (-1, 1):
        for ring in (1, 2, 3):
            tilt = math.radians(10 * ring)
            for index in range(6 * ring):
                turn = 2 * math.pi * index / (6 * ring)
                out = [math.sin(tilt) * math.cos(turn), math.sin(tilt) * math.sin(turn),
                       side * math.cos(tilt)]
                text += (f"[[sound.wave]]\nkind = 'piston'\nradius = 4.5e-3\n"
                         f"amplitude = {2 * 3.6 / (WAVENUMBER * 4.5e-3**2)}\n"
                         f"origin = {[0.06 * part for part in out]}\n"
                         f"direction = {[-part for part in out]}\nphase = {(side > 0) * math.pi}\n")
    path = tmp_path / "listed.toml"
    path.write_text(text)
    return path


def force(sonodrop, case, position, **options):
    result = sonodrop("forces", case, "--set", f"droplet.0.position={position}", **options)
    return json.loads(result.stdout)["droplets"][0]["force"]


def test_the_table_is_what_its_script_writes(levitator):
    written = subprocess.check_output([sys.executable, levitator.with_suffix(".py")], text=True)
    assert written == levitator.with_suffix(".csv").read_text()
    for bowl in "lower", "upper":
        written = subprocess.check_output([sys.executable, levitator.with_suffix(".py"), bowl])
        assert written == levitator.with_name(f"carry_{bowl}.csv").read_bytes()


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_array_file_gives_the_forces_of_its_pistons(sonodrop, levitator, listed, ranks):
    position = [0.7e-3, -0.4e-3, -0.5e-3]
    assert force(sonodrop, levitator, position, ranks=ranks) == pytest.approx(
        force(sonodrop, listed, position), rel=1e-7, abs=0)  # the file has six decimals


def test_a_bad_row_gives_one_message_on_many_ranks(sonodrop, levitator, tmp_path):
    (tmp_path / "bad.csv").write_text("x,y,z,nx,ny,nz\n0,0,-60,0,0,1\n")
    assert "sound.array.0.file: bad.csv:2: z is -60 m" in sonodrop.error(
        "forces", levitator, "--set", f"sound.array.0.file={tmp_path / 'bad.csv'}", ranks=2)


def test_traps_finds_the_pistons_balance_from_off_the_axis(sonodrop, levitator, listed):
    found = json.loads(sonodrop("traps", levitator).stdout)
    trap = found["traps"][0]
    weight = (998.2 - 1.2046) * 9.81 * math.pi / 6 * 1.5e-3**3
    assert force(sonodrop, listed, trap["position"]) == pytest.approx(
        [0, 0, weight], abs=1e-7 * weight)
    x, y, z = trap["position"]
    assert -force(sonodrop, listed, [x + 1e-6, y, z])[0] / 1e-6 == pytest.approx(
        trap["stiffness"][0], rel=1e-6)
    # The nodes on the axis are a little over half a wavelength apart.
    heights = sorted(other["position"][2] for other in found["traps"]
                     if math.hypot(*other["position"][:2]) < 1e-6)
    assert [(height - z) * WAVENUMBER / math.pi for height in heights] == pytest.approx(
        [-1.1, 0, 1.1], abs=0.05)
    assert found["least_gain"] == min(other["least_gain"] for other in found["traps"])


def test_a_step_of_15_degrees_in_one_bowl_moves_the_trap_a_24th_of_a_spacing(sonodrop, repository):
    def heights(phase):
        result = sonodrop("traps", repository / "inputs/carry.toml", "--set",
                          f"sound.array.0.phase={phase} deg")
        return [trap["position"][2] for trap in json.loads(result.stdout)["traps"]]

    middle, *others = heights(0)
    spacing = (max(others) - min(others)) / 2
    assert heights(-15)[0] - middle == pytest.approx(spacing / 24, rel=2e-3)
