"""How well a signal determines the pole of one of its modes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from .modes import Array, Fit

CONFIDENCE = 0.99
BEATS = 6  # the noise is sampled at this many frequencies on each side of the mode's
FURTHER_DEGREES = (2, 4)  # of the drift, in the fits that test it
MENDED = 0.5  # the share of the drift's bias that such a fit is trusted to remove


@dataclass(frozen=True)
class Uncertainty:
    """Each complex number holds that of the decay rate and that of the angular frequency, in the
    units of the fit's poles."""

    error: complex  # the noise's standard error and the shift below, in quadrature
    spread: complex  # the noise's bound, plus the largest shift in another fair fit
    significance: float  # the amplitude over its standard error
    unexplained: float  # the RMS of the residual, less what is white noise


def standard_error(fit: Fit, index: int) -> complex:
    """From the noise alone."""
    rows, tangents = _influence(fit, index)
    return complex(*_noise_near(fit, rows, tangents)[0] * np.linalg.norm(rows, axis=1))


def uncertainty_of(fit: Fit, index: int) -> Uncertainty:
    white = white_noise(fit.residual)
    rows, tangents = _influence(fit, index)
    noise, freedom = _noise_near(fit, rows, tangents)
    error = noise * np.linalg.norm(rows, axis=1)
    bound = scipy.special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * error
    shift = np.max(_shifts_with_drift(fit, index, white) + _shifts_of_halves(fit, index, white),
                   axis=0)
    return Uncertainty(
        error=complex(*np.hypot(error, shift)),
        spread=complex(*(bound + shift)),
        significance=float(np.linalg.norm(fit.wave(index))) / noise if noise else math.inf,
        # Twice the white variance, so that the error of that estimate leaves nothing over.
        unexplained=math.sqrt(max(0.0, fit.error**2 - 2 * white**2)))


def white_noise(residual: Array) -> float:
    """The RMS of the flat floor of its spectrum, whose powers have a median of ln 2 means."""
    window = np.hanning(len(residual) + 2)[1:-1]
    powers = np.abs(np.fft.rfft(window * residual))**2 / np.sum(window**2)
    return math.sqrt(float(np.median(powers)) / math.log(2))


def _influence(fit: Fit, index: int) -> tuple[Array, Array]:
    """How the two parts of a pole answer to each value, and an orthonormal basis of the changes
    in the values that the fit absorbs."""
    columns = fit.jacobian()
    sizes = np.linalg.norm(columns, axis=0)
    sizes[sizes == 0] = np.inf
    left, singular, right = np.linalg.svd(columns / sizes, full_matrices=False)
    kept = singular > np.finfo(float).eps * len(columns) * singular[0]
    left = left[:, kept]
    parts = [index - 2 * len(fit.poles), index - len(fit.poles)]
    return (right[kept].T / singular[kept])[parts] @ left.T / sizes[parts, None], left


def _noise_near(fit: Fit, rows: Array, tangents: Array) -> tuple[float, int]:
    """The RMS of the white noise that would disturb these unknowns as the residual does, and the
    degrees of freedom of that figure.

    A camera's errors are often correlated, and a misfit always is, so the residual is measured at
    the times and near the frequencies to which the unknowns answer.
    """
    freedom = len(fit.time) - tangents.shape[1]
    overall = float(np.linalg.norm(fit.residual)) / math.sqrt(freedom)
    weights = (rows**2 / np.sum(rows**2, axis=1, keepdims=True)).mean(axis=0)
    # The length of the even window that has the same variance.
    length = math.sqrt(12 * weights @ (fit.time - weights @ fit.time)**2)
    angles = np.outer(fit.time, np.arange(1, BEATS + 1) * math.pi / length)
    beats = np.hstack([np.cos(angles), np.sin(angles)])
    probes = np.hstack([row[:, None] / np.linalg.norm(row) * beats for row in rows])
    probes -= tangents @ (tangents.T @ probes)
    near = float(np.linalg.norm(fit.residual @ probes) / np.linalg.norm(probes))
    overlaps = probes.T @ probes
    independent = round(float(np.trace(overlaps)**2 / np.sum(overlaps**2)))
    return (near, independent) if near > overall else (overall, freedom)


def _shift(other: Fit, index: int, pole: complex, white: float) -> Array:
    """How far another fit's pole lies from `pole`; zero where white noise explains that."""
    rows = _influence(other, index)[0]
    shift = other.poles[index] - pole
    parts = np.abs([shift.real, shift.imag])
    chance = scipy.special.ndtri((1 + CONFIDENCE) / 2) * white * np.linalg.norm(rows, axis=1)
    return np.where(parts > chance, parts, 0.0)


def _shifts_with_drift(fit: Fit, index: int, white: float) -> list[Array]:
    """Over a few periods, a drift and a mode can trade parts of the signal. So the fit is repeated
    with a freer drift: with all its modes, and without those too slow to be told from one."""
    swings = [i for i, pole in enumerate(fit.poles)
              if i == index or pole.imag > max(2 * math.pi, -pole.real)]
    shifts = []
    for further in FURTHER_DEGREES:
        kept = swings if further == FURTHER_DEGREES[-1] else list(range(len(fit.poles)))
        other = Fit(fit.time, fit.values, fit.poles[kept], fit.degree + further).improved()
        # A worse fit is no rival.
        if len(kept) == len(fit.poles) or other.error < 2 * fit.error:
            shifts.append(_shift(other, kept.index(index), fit.poles[index], white) / MENDED)
    return shifts


def _shifts_of_halves(fit: Fit, index: int, white: float) -> list[Array]:
    """They show a frequency or a decay rate that changes with time or with the amplitude."""
    pole = fit.poles[index]
    # Modes that half the span cannot tell from this one only describe how it drifts.
    near = np.abs(fit.poles - pole) < min(abs(pole) / 2, 4 * math.pi)
    alone = fit.residual + (fit.waves[:, near] @ fit.amplitudes[near]).real
    early = fit.time <= np.median(fit.time[[0, -1]])
    return [_shift(Fit(fit.time[half], alone[half], np.array([pole]), 0).improved(), 0, pole, white)
            for half in (early, ~early) if np.count_nonzero(half) > 5]
