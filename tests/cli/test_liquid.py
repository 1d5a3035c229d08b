"""`fit_liquid` against drops whose ringing is known from other solvers."""

import numpy as np
import pytest

from package import reference, sd


def levitated(row, air_viscosity):
    """The drop starts with another liquid's tension and viscosity, which must not matter."""
    return {"medium": {"density": 1.204, "sound_speed": 343, "viscosity": air_viscosity},
            "droplet": [{"radius": row["radius"], "density": row["density"], "viscosity": 0.05,
                         "sound_speed": row["sound_speed"], "surface_tension": 0.02}],
            "sound": {"frequency": row["frequency"],
                      "wave": [{"kind": "standing", "amplitude": row["amplitude"]}]}}


def fit_without_air(row, **options):
    """The table's air carries the sound, but has neither friction nor inertia. The inertia alone
    is 0.08% of the drop's."""
    return sd.fit_liquid(levitated(row, 1e-9), row["shape_omega"] / (2 * np.pi),
                         row["shape_decay"], **options)


def assert_recovers(liquid, row):
    assert liquid.surface_tension == pytest.approx(row["tension"], rel=2e-3)
    assert liquid.viscosity == pytest.approx(row["viscosity"], rel=5e-3)
    assert liquid.aspect_ratio == pytest.approx(row["aspect"], rel=1e-3)


def test_a_flattened_drop_gives_back_its_liquid():
    row = reference("levitated_modes.csv")[1]
    assert_recovers(fit_without_air(row), row)


def assert_recovers_sphere(row):
    case = levitated({"radius": row["radius"], "density": row["droplet_density"], "amplitude": 0,
                      "sound_speed": 1482, "frequency": 25e3}, row["medium_viscosity"])
    liquid = sd.fit_liquid(case, row["angular_frequency"] / (2 * np.pi), row["decay_rate"],
                           overrides={"medium.density": row["medium_density"], "domain.gravity": 0})
    assert liquid.surface_tension == pytest.approx(row["surface_tension"], rel=2e-4)
    assert liquid.viscosity == pytest.approx(row["droplet_viscosity"], rel=5e-3)


def test_the_air_is_allowed_for():
    assert_recovers_sphere(reference("two_fluid_oscillation.csv")[0])


@pytest.mark.parametrize("frequency, decay, options, phrase", [
    (0, 6, {}, "frequency: must be a positive"),
    (120, None, {}, "decay: must be a positive"),
    (120, 6, {"aspect_ratio": 0.8}, "width over the height"),
    (120, 6, {"overrides": {"sound.gain": 0.1}}, "no trap .* times the drive"),
    (120, 6, {"overrides": {"droplet.0.lattice": {"count": [2, 1, 1], "spacing": "5 mm"}}},
     "takes one, not 2"),
])
def test_what_no_liquid_explains_is_refused(frequency, decay, options, phrase):
    with pytest.raises(sd.InputError, match=phrase):
        sd.fit_liquid(levitated(reference("levitated_modes.csv")[0], 1.81e-5), frequency, decay,
                      **options)
