"""The frequency and the decay rate of a signal that rings."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._bridge import warn
from .errors import InputError
from .modes import SAMPLES_PER_MODE, Array, Fit, Mode, decompose, rms
from .uncertainty import standard_error, uncertainty_of

LEAST_PERIODS = 2  # after the first, which holds the start's own transients
LEAST_SAMPLES = 2 * SAMPLES_PER_MODE + 1  # for one mode and the drift
LEAST_STEPS_PER_PERIOD = 8  # of a run; faster wiggles are the time step's own
LEAST_FRAMES_PER_PERIOD = 2.2  # of a measurement; at 2, a mode and its alias cannot be told apart
LEAST_TURNS = 4  # maxima and minima; three periods have at least five
FADING = math.log(100)  # a fit ends once the amplitude has fallen by this many e-foldings
GOOD_MISFIT = 0.05  # above this, later and so smaller swings are tried too
WORST_MISFIT = 0.3
WORST_SPREAD = 0.1  # of the frequency; a signal whose halves differ by more only wanders
# In standard errors. The best of a thousand frequencies reaches about 4 in noise, and a pole's
# errors are Gaussian only well above that.
LEAST_SIGNIFICANCE = 10
LATER_STARTS = 3
MAX_DRIFT_DEGREE = 6
SAME_MODE = 0.1  # the relative distance within which two fits have found the same frequency


class NoFit(Exception):
    """Its message says why a signal gives no numbers."""


@dataclass(frozen=True)
class Oscillation:
    """amplitude * exp(-decay * (t - start)) * cos(angular_frequency * (t - start) + phase)

    An error is a standard uncertainty, and a spread is a bound, at 99% for the noise. Both hold
    what changes in a fit to either half of the span, or with a freer drift.
    """

    frequency: float  # Hz
    decay: float | None  # 1/s, of the amplitude; None if it is less than twice its spread
    frequency_spread: float
    decay_spread: float
    amplitude: float
    phase: float
    start: float  # s; the span that was fitted
    end: float
    misfit: float  # the RMS of what no mode explains, over this oscillation's
    frequency_error: float = 0.0
    decay_error: float = 0.0

    @property
    def angular_frequency(self) -> float:
        return 2 * math.pi * self.frequency

    def envelope(self, time: ArrayLike) -> Array:
        elapsed = np.subtract(time, self.start)
        return np.asarray(self.amplitude * np.exp(-(self.decay or 0) * elapsed))

    def __call__(self, time: ArrayLike) -> Array:
        angle = self.angular_frequency * np.subtract(time, self.start) + self.phase
        return np.asarray(self.envelope(time) * np.cos(angle))

    def __str__(self) -> str:
        decay = ("too slow or too uneven to measure" if self.decay is None else
                 f"{_with_spread(self.decay, self.decay_spread, 3)} 1/s")
        return f"{_with_spread(self.frequency, self.frequency_spread, 5)} Hz, decay rate {decay}"


def _with_spread(value: float, spread: float, digits: int) -> str:
    """The spread is rounded up to the value's last digit, so that it never claims more. It keeps
    two digits at most."""
    places = digits - 1 - math.floor(math.log10(abs(value)))
    places = max(0, min(places, 1 - math.floor(math.log10(spread))) if spread else places)
    return f"{value:.{places}f} ± {max(1, math.ceil(spread * 10**places)) / 10**places:.{places}f}"


def fit_oscillation(time: ArrayLike, values: ArrayLike) -> Oscillation | None:
    """The strongest oscillation in a signal, after its first period. If there is none to trust,
    the result is None, and a SonodropWarning says why.

    The times must ascend, and need not be evenly spaced. Leave lost frames out, or mask them.
    """
    t, y = np.asarray(time, dtype=float), np.asarray(values, dtype=float)
    if t.ndim != 1 or t.shape != y.shape:
        raise InputError(f"time and values must be lists of one length, not of the shapes "
                         f"{t.shape} and {y.shape}")
    lost = [np.asarray(series.mask) for series in (time, values)
            if isinstance(series, np.ma.MaskedArray)]
    seen = ~sum(lost, np.zeros(len(t), bool))
    t, y = t[seen], y[seen]
    if not (np.isfinite(t).all() and np.isfinite(y).all()):
        raise InputError("time and values must be finite; leave lost frames out, or pass "
                         "numpy.ma.masked_invalid(values)")
    if not (np.diff(t) > 0).all():
        raise InputError("the times must ascend")
    try:
        if len(t) < LEAST_SAMPLES:
            raise NoFit(f"the signal has {len(t)} samples, and a fit needs {LEAST_SAMPLES}")
        modes = swinging_modes(t, y)
        if not modes:
            raise NoFit("nothing in the signal swings above its noise")
        return measure(t, y, modes[0], is_simulated=False)
    except NoFit as reason:
        warn(f"no oscillation is fitted: {reason}")
        return None


def may_ring(values: Array) -> bool:
    """A quick look, which spares most runs the fit."""
    changes = np.diff(values)
    turns = np.count_nonzero(np.diff(np.sign(changes[changes != 0])))
    return len(values) >= LEAST_SAMPLES and turns >= LEAST_TURNS


def swinging_modes(time: Array, values: Array) -> list[Mode]:
    """Those that turn through half a period before they or the signal end, strongest first."""
    if len(time) < LEAST_SAMPLES:
        return []
    modes = [mode for mode in decompose(time, values)[-1].modes(time[0], time[-1])
             if mode.pole.imag > max(-mode.pole.real, math.pi / (time[-1] - time[0]))]
    return sorted(modes, key=lambda mode: -rms(mode(time)))


def measure(time: Array, values: Array, rough: Mode, is_simulated: bool) -> Oscillation:
    """Fits a mode of the whole signal again, where it can be trusted. Raises NoFit."""
    period, decay = 2 * math.pi / rough.pole.imag, -rough.pole.real
    swing = f"the strongest swing, near {1 / period:.3g} Hz,"
    life = FADING / decay if decay > 0 else math.inf
    if life < period * LEAST_PERIODS:
        raise NoFit(f"{swing} shrinks over tenfold in each period")
    # Steps lengthen as a run comes to rest, until they skip whole swings. A camera that has lost
    # frames goes on.
    skips = np.diff(time) > period / 2
    if not is_simulated:
        skips = np.logical_and.accumulate(skips[::-1])[::-1]
    least = LEAST_STEPS_PER_PERIOD if is_simulated else LEAST_FRAMES_PER_PERIOD
    start = time[0] + period
    end = min(start + life, time[-1], *time[:-1][skips][:1])
    if end - start < period * LEAST_PERIODS:
        raise NoFit(f"{swing} is followed for {(end - time[0]) / period:.1f} periods, and a fit "
                    f"needs {1 + LEAST_PERIODS}, of {least} samples or more each")
    fits, refusals = [], []
    for _ in range(1 + LATER_STARTS):
        span = (time >= start) & (time <= end)
        try:
            fits.append(_fit_span(time[span], values[span], period, least))
        except NoFit as reason:
            refusals.append(reason)
        start = (start + end) / 2
        if (fits and fits[-1][0] < GOOD_MISFIT) or end - start < period * LEAST_PERIODS:
            break
    if not fits:
        raise NoFit(f"{swing} {refusals[0]}")
    return min(fits, key=lambda fit: fit[0])[1]


def _strongest_near(fit: Fit, omega: float) -> int | None:
    near = np.flatnonzero(np.abs(fit.poles.imag / omega - 1) < SAME_MODE)
    return int(near[np.argmax([rms(fit.wave(i)) for i in near])]) if len(near) else None


def _fit_span(time: Array, values: Array, period: float,
              least_per_period: float) -> tuple[float, Oscillation]:
    """The strongest mode of about that period, after its misfit without the white noise."""
    if len(time) < LEAST_SAMPLES:
        raise NoFit(f"lasts for {len(time)} samples after its first period, and a fit needs "
                    f"{LEAST_SAMPLES}")
    duration = float(time[-1] - time[0])
    step = min(duration / len(time), float(np.median(np.diff(time))))
    if period < least_per_period * step:
        raise NoFit(f"has {period / step:.1f} samples in a period, and a fit needs "
                    f"{least_per_period}")
    # A polynomial needs over three degrees for each period that it is to mimic, and gets one.
    fits = decompose(time, values, min(MAX_DRIFT_DEGREE, max(2, int(duration / period))))
    found = [(fit, index) for fit in fits
             if (index := _strongest_near(fit, 2 * math.pi * duration / period)) is not None]
    if not found:
        raise NoFit("is not found again after its first period")
    # Too few modes leave a misfit, and too many can stand in for each other.
    fit, index = min(found, key=lambda pair: abs(standard_error(*pair)))
    mode, doubt = fit.modes(time[0], time[-1])[index], uncertainty_of(fit, index)
    size, error, spread = rms(mode(time)), doubt.error / duration, doubt.spread / duration
    if doubt.significance < LEAST_SIGNIFICANCE:
        raise NoFit(f"does not stand clear of the noise: its amplitude is {doubt.significance:.1f} "
                    f"standard errors, and a fit needs {LEAST_SIGNIFICANCE}")
    if doubt.unexplained >= WORST_MISFIT * size:
        raise NoFit(f"is no damped sinusoid: the fit misses {doubt.unexplained / size:.0%} of it")
    if spread.imag > WORST_SPREAD * mode.pole.imag:
        raise NoFit(f"has a frequency that is uncertain by {spread.imag / mode.pole.imag:.0%}")
    decay = -mode.pole.real
    return doubt.unexplained / size, Oscillation(
        frequency=mode.pole.imag / (2 * math.pi),
        decay=decay if abs(decay) > 2 * spread.real else None,
        frequency_spread=spread.imag / (2 * math.pi),
        decay_spread=spread.real,
        amplitude=abs(mode.amplitude),
        phase=float(np.angle(mode.amplitude)),
        start=float(time[0]),
        end=float(time[-1]),
        misfit=fit.error / size,
        frequency_error=error.imag / (2 * math.pi),
        decay_error=error.real)
