"""The fit of a ring-down, on signals that are known exactly and on a real drop."""

import numpy as np
import pytest

from package import reference, sd

from sonodrop.ringing import find_ringing, steady_since

RADIUS = 1e-3
SHAPE, BOUNCE = complex(-5.7, 745), complex(-0.3, 170)  # about those of a water drop in air


def uneven(end, count):
    """Steps that vary tenfold, and lengthen on the whole."""
    steps = np.random.default_rng(1).uniform(0.1, 1, count) * np.linspace(1, 2, count)
    return end * np.cumsum(steps) / steps.sum()


def wave(time, pole, amplitude=1.0, phase=0.7):
    return amplitude * np.exp(pole * time + 1j * phase).real


def ringing(time, x2, height):
    return find_ringing(time, x2, np.outer(height * RADIUS, [0, 0, 1]), RADIUS)


def assert_fits(fit, pole, frequency=1e-5, decay=1e-3):
    assert fit.angular_frequency == pytest.approx(pole.imag, rel=frequency)
    assert fit.decay == pytest.approx(-pole.real, rel=decay)


@pytest.mark.parametrize("decay, periods", [(0.001, 3.3), (0.05, 40), (1, 8), (2.2, 5)])
def test_a_damped_wave_over_a_drift(decay, periods):
    time, pole = uneven(periods, int(40 * periods)), complex(-decay, 2 * np.pi)
    fit = sd.fit_oscillation(time, 100 + 0.3 * time + wave(time, pole))
    assert_fits(fit, pole)
    assert time[0] + 1 <= fit.start < time[0] + 1.1
    assert fit(time) == pytest.approx(wave(time, pole), abs=1e-4)


def test_overtones_a_transient_and_noise_do_not_mislead_it():
    time = uneven(0.15, 1500)
    signal = wave(time, SHAPE) + wave(time, -27 + 2290j, 0.4) + 5 * np.exp(-time / 2e-3)
    assert_fits(sd.fit_oscillation(time, signal), SHAPE)
    assert str(sd.fit_oscillation(time, signal)) == "118.57 ± 0.01 Hz, decay rate 5.70 ± 0.01 1/s"
    noise = np.random.default_rng(2).normal(0, 0.05, len(time))
    assert_fits(sd.fit_oscillation(time, signal + noise), SHAPE, frequency=5e-4, decay=0.05)


def test_a_short_ring_in_a_long_run_to_rest():
    time = uneven(0.03, 600)
    time = np.append(time, time[-1] * 1.2**np.arange(1, 40))
    pole = -187 + 1183j
    fit = sd.fit_oscillation(time, wave(time, pole) + 3 * np.exp(-time / 4))
    assert_fits(fit, pole, frequency=1e-3, decay=1e-2)


def test_large_swings_of_a_lower_frequency_show_in_the_spread():
    time = uneven(0.6, 4000)
    slowing = 0.03 * SHAPE.imag * np.expm1(2 * SHAPE.real * time) / (2 * SHAPE.real)
    fit = sd.fit_oscillation(time, wave(time, SHAPE, phase=-slowing))
    assert_fits(fit, SHAPE, frequency=2e-3, decay=0.03)
    assert abs(fit.frequency - SHAPE.imag / (2 * np.pi)) < 2 * fit.frequency_spread


def test_a_decay_that_cannot_be_resolved_is_not_given():
    time = uneven(5, 300)
    fit = sd.fit_oscillation(time, (1 + 0.003 * (time - 3)**2) * np.sin(2 * np.pi * time))
    assert fit.frequency == pytest.approx(1, rel=1e-3)
    assert fit.decay is None and "too slow" in str(fit)


@pytest.mark.parametrize("signal", [
    lambda t: 0 * t,
    lambda t: 0.1 + 0 * t,
    lambda t: np.exp(-9 * t) - np.exp(-200 * t),
    lambda t: t**2,
    lambda t: t > 0.5,
    lambda t: wave(t, -40 + 40j),
    lambda t: wave(t, 2.5 * 2j * np.pi),
    lambda t: (-1.0)**np.arange(len(t)),
    lambda t: np.random.default_rng(3).normal(size=len(t)),
    lambda t: np.random.default_rng(4).normal(size=len(t)).cumsum(),
], ids="zero constant relaxing falling step overshoot too_short zigzag noise wandering".split())
def test_no_number_where_nothing_rings(signal):
    time = uneven(1, 400)
    with pytest.warns(sd.SonodropWarning, match="no oscillation is fitted: "):
        assert sd.fit_oscillation(time, signal(time)) is None


def test_bad_signals_are_refused():
    with pytest.warns(sd.SonodropWarning, match="0 samples"):
        assert sd.fit_oscillation([], []) is None
    for time, values in (([0, 1], [0]), ([1, 0], [0, 0]), ([0, 1], [0, np.nan])):
        with pytest.raises(sd.InputError):
            sd.fit_oscillation(time, values)


def test_shape_and_bounce_are_told_from_their_echoes():
    time = uneven(0.15, 1200)
    bounce, shape = wave(time, BOUNCE, 0.1), wave(time, SHAPE, 1e-3)
    echoes = 0.04 * bounce + 0.3 * bounce**2
    both = ringing(time, shape + echoes, bounce + 0.05 * shape)
    assert_fits(both.shape, SHAPE)
    assert_fits(both.bounce, BOUNCE)
    assert both.bounce.amplitude == pytest.approx(0.1 * RADIUS, rel=0.02)
    for x2 in (echoes, 0.3 * bounce**2):  # a syrupy drop, off the node and on it
        syrup = ringing(time, x2, bounce)
        assert syrup.shape is None and syrup.bounce
    free = ringing(time, shape, 0.05 * shape)
    assert free.shape and free.bounce is None


def test_rounding_and_the_crossing_of_cells_are_not_ringing():
    time = uneven(0.1, 500)
    assert ringing(time, wave(time, SHAPE, 1e-9), 0 * time) == sd.Ringing()
    assert ringing(time, wave(time, 745j, 1e-4), -30 * time) == sd.Ringing()
    assert ringing(time, wave(time, SHAPE, 1e-4), -30 * time).shape


def test_the_drive_is_steady_after_its_last_change_so_far():
    sound = {"gain": {"times": [0, 1, 2, 9], "values": [1, 1, 2, 2]},
             "wave": [{"origin": {"times": [5, 6], "values": [[0, 0, 0], [0, 0, 1]]}}]}
    assert [steady_since(sound, now) for now in (0.5, 1.5, 4, 10)] == [0, 1.5, 2, 6]
    assert steady_since({"modulation": {"depth": 0.1, "start": 1, "end": 3}}, 10) == 3
    assert steady_since({"modulation": {"depth": 0.1, "frequency": 5}}, 10) == 10


def test_a_response_to_a_modulation_is_not_a_ring_down(sonodrop, small_case, tmp_path):
    sonodrop("run", small_case, "--output", "out", "--set", "time.end=4 ms",
             "--set", "time.step=50 us", "--set", "sound.modulation={frequency=1 kHz, depth=0.1}")
    results = sd.Results(tmp_path / "out")
    assert results.ringing() == sd.Ringing()
    assert results.ringing(start=0).shape.frequency == pytest.approx(1e3, rel=1e-3)


def test_a_water_drop_rings_as_rayleigh_and_lamb_say(sonodrop, tmp_path):
    row = reference("two_fluid_oscillation.csv")[0]
    (tmp_path / "drop.toml").write_text("""
        medium = {{material = "air", density = {medium_density}, viscosity = {medium_viscosity}}}
        domain.gravity = 0
        time.end = "27 ms"
        [[droplet]]
        radius = {radius}
        density = {droplet_density}
        sound_speed = 1482
        viscosity = {droplet_viscosity}
        surface_tension = {surface_tension}
        aspect_ratio = 1.01""".format(**row))
    sonodrop("run", "drop.toml", "--output", "out")
    found = sd.Results(tmp_path / "out").ringing()
    assert found.bounce is None
    # The table is exact with the air, which Lamb's rate leaves out.
    assert_fits(found.shape, complex(-row["decay_rate"], row["angular_frequency"]), 2e-3, 0.02)
    rayleigh = np.sqrt(8 * row["surface_tension"] / (row["droplet_density"] * row["radius"]**3))
    lamb = 5 * row["droplet_viscosity"] / (row["droplet_density"] * row["radius"]**2)
    assert_fits(found.shape, complex(-lamb, rayleigh), 3e-3, 0.07)
    printed = sonodrop("plot", "out", "--format", "svg").stdout
    assert f"shape oscillation: {found.shape}" in printed and "bounce" not in printed
    assert "rings at 120." in (tmp_path / "out/history.svg").read_text()
