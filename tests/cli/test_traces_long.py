"""The longer checks of `fit_oscillation` on random traces."""

import numpy as np
import pytest

from package import sd
from test_traces import assert_coverage


def test_errors_and_spreads_hold_for_correlated_noise():
    assert_coverage(memory=0.7)


def test_noise_is_no_oscillation():
    for seed in range(20):
        random = np.random.default_rng(seed)
        noise = random.normal(size=random.integers(30, 600))
        for values in (noise, noise.cumsum()):
            with pytest.warns(sd.SonodropWarning, match="no oscillation is fitted"):
                assert sd.fit_oscillation(np.arange(len(values)), values) is None
