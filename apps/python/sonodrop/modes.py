"""Writes an unevenly sampled signal as a polynomial drift plus a few damped sinusoids.

Modes are added one at a time, at the highest peak of what is left. Their poles are then improved
together by Gauss-Newton steps, with the amplitudes eliminated by linear least squares.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Iterator

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Poles = NDArray[np.complex128]  # in units of 1 / the signal's duration

MAX_MODES = 6  # shape, bounce, their lowest overtones, and a slow drift
UNKNOWNS_PER_MODE = 4
SAMPLES_PER_MODE = 2 * UNKNOWNS_PER_MODE
LEAST_GAIN = 0.9  # after the first that swings, a mode must bring the residual down to this share
SEPARATION = 0.1  # nearer poles, relative to their size, would split one drifting mode in two
MAX_GROWTH = 5.0  # e-foldings over the signal
MAX_ITERATIONS = 30
FINENESS = 4  # of the grids in time and in frequency on which a first guess is sought
ROUNDING = 1e-12  # a residual below this share of the values is not worth fitting


@dataclass(frozen=True)
class Mode:
    """The real part of amplitude * exp(pole * (t - start))."""

    pole: complex  # -(decay rate) + i (angular frequency)
    amplitude: complex
    start: float

    def __call__(self, time: Array) -> Array:
        return np.asarray((self.amplitude * np.exp(self.pole * (time - self.start))).real)


def rms(values: Array) -> float:
    return math.sqrt(float(np.mean(values**2)))


def decompose(time: Array, values: Array, degree: int = 2) -> list[Fit]:
    """Fits with no mode, one, and so on while they stand out of the noise, over a drift of that
    degree. The times ascend."""
    fit = Fit((time - time[0]) / (time[-1] - time[0]), values, np.zeros(0, complex), degree)
    fits = [fit]
    # A mode that is fitted to white noise alone rarely does better: Schwarz's criterion.
    chance = len(time)**(-UNKNOWNS_PER_MODE / (2 * len(time)))
    for _ in range(min(MAX_MODES, len(time) // SAMPLES_PER_MODE - 1)):
        if fit.error <= ROUNDING * rms(values):
            break
        trials = [np.append(fit.poles, guess) for guess in _guesses(fit.time, fit.residual)]
        best = min((fit.moved(poles) for poles in trials if _are_allowed(poles)),
                   key=lambda trial: trial.error, default=fit).improved()
        has_swing = (fit.poles.imag > np.maximum(math.pi, -fit.poles.real)).any()
        if best.error > (min(LEAST_GAIN, chance) if has_swing else chance) * fit.error:
            break
        fit = best
        fits.append(fit)
    return fits


class Fit:
    """The best amplitudes for given poles, over a polynomial, on times from 0 to 1."""

    def __init__(self, time: Array, values: Array, poles: Poles, degree: int) -> None:
        self.time, self.values, self.poles, self.degree = time, values, poles, degree
        self.waves = np.exp(np.outer(time, poles))
        drifts = np.cos(np.outer(np.arccos(2 * time - 1), np.arange(degree + 1)))  # Chebyshev's
        self.basis = np.hstack([drifts, self.waves.real, -self.waves.imag])
        weights = _least_squares(self.basis, values)
        self.amplitudes = _as_complex(weights[degree + 1:])
        self.residual: Array = values - self.basis @ weights
        self.error = rms(self.residual)

    def modes(self, start: float, end: float) -> list[Mode]:
        """In the order of the poles, for a signal that spans those times."""
        return [Mode(complex(pole / (end - start)), complex(amplitude), float(start))
                for pole, amplitude in zip(self.poles, self.amplitudes)]

    def wave(self, index: int) -> Array:
        return np.asarray((self.waves[:, index] * self.amplitudes[index]).real)

    def jacobian(self) -> Array:
        """By the linear unknowns, and then by the poles' real and imaginary parts."""
        slopes = self.time[:, None] * self.waves * self.amplitudes
        return np.hstack([self.basis, slopes.real, -slopes.imag])

    def moved(self, poles: Poles) -> Fit:
        return Fit(self.time, self.values, poles, self.degree)

    def improved(self) -> Fit:
        fit = self
        for _ in range(MAX_ITERATIONS):
            last, fit = fit, fit._stepped()
            if fit.error >= (1 - 1e-4) * last.error:
                break
        return fit

    def _stepped(self) -> Fit:
        """The longest part of a Gauss-Newton step that lowers the residual, if any does."""
        step = _as_complex(_least_squares(self.jacobian(), self.residual)[self.basis.shape[1]:])
        for share in 0.5 ** np.arange(8):
            poles = self.poles + share * step
            poles = poles.real + 1j * np.abs(poles.imag)
            if _are_allowed(poles) and (fit := self.moved(poles)).error < self.error:
                return fit
        return self


def _least_squares(columns: Array, values: Array) -> Array:
    """A column of zeros, such as the sine of a mode that only decays, gets no weight."""
    sizes = np.linalg.norm(columns, axis=0)
    divisors = np.where(sizes > 0, sizes, np.inf)
    return np.asarray(np.linalg.lstsq(columns / divisors, values, rcond=1e-10)[0] / divisors)


def _as_complex(parts: Array) -> Poles:
    real, imaginary = np.split(parts, 2)
    return np.asarray(real + 1j * imaginary)


def _are_allowed(poles: Poles) -> bool:
    first, second = (poles[indices] for indices in np.triu_indices(len(poles), 1))
    least = np.maximum(math.pi, SEPARATION * np.maximum(abs(first), abs(second)))
    return bool((poles.real < MAX_GROWTH).all() and (abs(first - second) > least).all())


def _guesses(time: Array, residual: Array) -> Iterator[complex]:
    """From ever shorter beginnings of the signal, since a mode may live in only a small part."""
    span = 1.0
    while (count := int(np.count_nonzero(time <= span))) >= SAMPLES_PER_MODE:
        # Each value goes to the nearest point of a fine even grid, and a lost frame adds nothing.
        step = max(float(np.median(np.diff(time[:count]))), span / (FINENESS * count))
        places = np.rint(time[:count] * FINENESS / step).astype(int)
        even = np.bincount(places, residual[:count] - residual[:count].mean())
        padded = 1 << (FINENESS * len(even)).bit_length()
        # Above half the rate of the samples lie only aliases.
        peak = int(np.abs(np.fft.rfft(even, padded)[:padded // (2 * FINENESS) + 1]).argmax())
        frequency = 2 * math.pi * peak / padded * FINENESS / step
        yield from (complex(-1 / span, frequency), complex(-4 / span, 0))
        span /= 4
