"""`fit_oscillation` on traces such as a camera gives: its uncertainties must hold the truth."""

import numpy as np
import pytest

from package import reference, sd

FREQUENCY = 176


def ring(time, decay, phase=0.0):
    return np.exp(-decay * time) * np.cos(2 * np.pi * FREQUENCY * time + phase)


def camera_trace(random, memory):
    """Coarse, noisy and drifting, with frames lost at random and in a block. `memory` is the
    correlation of the noise from one frame to the next."""
    frames, periods = random.uniform(2.6, 25), random.uniform(8, 60)
    decay = random.uniform(0.3, 4) * FREQUENCY / periods
    time = np.arange(int(frames * periods)) / (frames * FREQUENCY)
    noise = random.normal(size=len(time))
    for i in range(1, len(noise)):
        noise[i] = memory * noise[i - 1] + np.sqrt(1 - memory**2) * noise[i]
    values = (ring(time, decay, random.uniform(0, 7)) + 5 + random.normal() * time / time[-1] +
              0.005 * 30**random.uniform() * noise)
    seen = random.uniform(size=len(time)) > random.uniform(0, 0.2)
    seen[random.integers(len(time)):][:len(time) // 10] = False
    return time[seen], values[seen], decay


@pytest.mark.parametrize("rate, noise", [(1000, 0.02), (4000, 0.1)])
def test_a_coarse_or_noisy_trace_is_fitted(rate, noise):
    time = np.arange(int(0.3 * rate)) / rate
    fit = sd.fit_oscillation(time, ring(time, 9) +
                             noise * np.random.default_rng(1).standard_normal(len(time)))
    assert abs(fit.frequency - FREQUENCY) < fit.frequency_spread < 1e-3 * FREQUENCY
    assert abs(fit.decay - 9) < fit.decay_spread < 0.1 * 9


def assert_coverage(memory):
    scores, misses = [], 0
    for seed in range(80):
        time, values, decay = camera_trace(np.random.default_rng(seed), memory)
        fit = sd.fit_oscillation(time, values)
        errors = np.array([fit.frequency - FREQUENCY, (fit.decay or np.nan) - decay])
        scores.append(errors / [fit.frequency_error, fit.decay_error])
        misses += np.count_nonzero(np.abs(errors) > [fit.frequency_spread, fit.decay_spread])
    assert np.count_nonzero(np.isnan(scores)) < 16  # decay rates that were withheld
    # The RMS of 80 normal numbers is 1 ± 0.08, and 1% of 160 is 1.6 ± 1.3.
    assert np.sqrt(np.nanmean(np.square(scores), axis=0)) == pytest.approx([1, 1], abs=0.25)
    assert misses <= 5


def test_errors_are_the_scatter_and_spreads_cover_it():
    assert_coverage(memory=0)


def steepening(seed):
    random = np.random.default_rng(seed)
    time, decay = np.linspace(0, random.uniform(3.1, 12) / FREQUENCY, 300), random.uniform(5, 40)
    drift = (random.uniform(1.1, 1.6) - time / time[-1])**-random.uniform(1, 4)
    drift *= random.uniform(2, 20) / drift[-1]
    return time, ring(time, decay, random.uniform(0, 7)) + drift, decay


@pytest.mark.filterwarnings("ignore::sonodrop.SonodropWarning")
def test_a_steepening_drift_gives_no_number_or_a_spread_that_covers_the_truth():
    answered = 0
    for time, values, decay in map(steepening, range(20)):
        fit = sd.fit_oscillation(time, values)
        if fit:
            assert abs(fit.frequency - FREQUENCY) < fit.frequency_spread
        if fit and fit.decay is not None:
            assert abs(fit.decay - decay) < fit.decay_spread
            answered += 1
    assert answered >= 5
    pair = np.array([list(row.values()) for row in reference("drifting_ring.csv")])
    fit = sd.fit_oscillation(*pair.T)
    assert fit is None or fit.decay is None or abs(fit.decay - 9) < fit.decay_spread


def test_masked_frames_are_left_out():
    time = np.arange(300) / 1000
    values = np.where(np.arange(300) % 7 == 3, np.nan, ring(time, 9))
    assert sd.fit_oscillation(time, np.ma.masked_invalid(values)).decay == pytest.approx(9)
    with pytest.raises(sd.InputError, match="masked_invalid"):
        sd.fit_oscillation(time, values)


@pytest.mark.parametrize("rate, count, decay, noise, reason", [
    (1000, 12, 9, 0, "has 12 samples"),
    (370, 100, 9, 0, "2.1 samples in a period"),
    (4000, 57, 9, 0, "followed for 2.5 periods"),
    (4000, 200, 600, 0, "shrinks over tenfold"),
    (1000, 300, 9, 0.8, "clear of the noise"),
])
def test_a_refusal_says_why(rate, count, decay, noise, reason):
    time = np.arange(count) / rate
    values = ring(time, decay) + noise * np.random.default_rng(0).normal(size=count)
    with pytest.warns(sd.SonodropWarning, match=reason) as caught:
        assert sd.fit_oscillation(time, values) is None
    assert caught[0].filename == __file__
