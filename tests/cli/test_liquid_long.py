"""The longer checks of `fit_liquid`: every row of the tables, and the simulation itself."""

import pytest

from package import reference, sd
from test_liquid import assert_recovers, assert_recovers_sphere, fit_without_air


@pytest.mark.parametrize("row", reference("levitated_modes.csv"))
def test_every_flattened_drop(row):
    assert_recovers(fit_without_air(row), row)


@pytest.mark.parametrize("row", reference("two_fluid_oscillation.csv"))
def test_every_pair_of_fluids(row):
    assert_recovers_sphere(row)


def test_a_measured_shape_corrects_the_drive():
    row = reference("levitated_modes.csv")[1]
    liquid = fit_without_air(row, aspect_ratio=row["aspect"], overrides={"sound.gain": 0.8})
    assert_recovers(liquid, row)
    assert liquid.gain == pytest.approx(1 / 0.8, rel=2e-3)


def test_a_simulated_ring_down_in_air_gives_back_its_liquid(repository, tmp_path):
    row = reference("levitated_modes.csv")[1]
    case = repository / "inputs/drop_in_air.toml"
    run = sd.run(case, tmp_path, overrides={
        "sound.viscous": False, "sound.wave.0.amplitude": row["amplitude"], "time.end": "70 ms",
        "droplet.0.position": [0, 0, row["height"]], "droplet.0.aspect_ratio": 1.38})
    shape, water = run.ringing().shape, run.case["droplet"][0]
    liquid = sd.fit_liquid(run.case, shape.frequency, shape.decay)
    assert liquid.surface_tension == pytest.approx(water["surface_tension"], rel=5e-3)
    assert liquid.viscosity == pytest.approx(water["viscosity"], rel=0.05)


def test_a_bounce_is_not_taken_for_the_shapes_oscillation(repository):
    with pytest.raises(sd.RunError, match="not its bounce"):
        sd.fit_liquid(repository / "inputs/drop_in_air.toml", 27, 6)


def test_a_decay_below_the_airs_own_is_refused(repository):
    with pytest.raises(sd.InputError, match=r"medium alone damps this drop at about 0\.[34]"):
        sd.fit_liquid(repository / "inputs/drop_in_air.toml", 120, 0.2)
