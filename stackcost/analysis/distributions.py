"""The five distributions, as functions from uniform numbers to values, and rank correlations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stackcost.problems import InputError
from stackcost.units.numbers import Array, Number

_Z95 = 1.6448536269514722  # the standard normal's 95th percentile
_EDGE = 1e-15


def triangular(uniform: Array, low: Number, mode: Number, high: Number) -> Array:
    # The rising and the falling side are summed, which is faster than choosing one for each number.
    width = high - low
    peak = (mode - low) / width  # the chance of a value below the mode
    rise, fall = np.minimum(uniform, peak), np.maximum(uniform, peak)
    rise *= width * (mode - low)
    np.subtract(1, fall, out=fall)
    fall *= width * (high - mode)
    np.subtract(np.sqrt(rise, out=rise), np.sqrt(fall, out=fall), out=rise)
    rise += low + high - mode
    return np.clip(rise, low, high, out=rise)


def pert(uniform: Array, low: Number, mode: Number, high: Number) -> Array:
    """A beta distribution whose mean is (low + 4 mode + high) / 6."""
    from scipy.special import betaincinv

    position = (mode - low) / (high - low)
    return np.asarray(low + (high - low) * betaincinv(1 + 4 * position, 5 - 4 * position, uniform))


def normal(uniform: Array, low: Number, high: Number, least: Number, most: Number) -> Array:
    """With 5th and 95th percentiles ``low`` and ``high``, cut off at the values that can be."""
    from scipy.special import ndtr, ndtri

    mean, deviation = (low + high) / 2, (high - low) / (2 * _Z95)
    first, last = ndtr((least - mean) / deviation), ndtr((most - mean) / deviation)
    values = mean + deviation * ndtri(np.clip(first + uniform * (last - first), _EDGE, 1 - _EDGE))
    return np.asarray(np.clip(values, np.nextafter(least, most), np.nextafter(most, least)))


def lognormal(uniform: Array, low: Number, high: Number, most: Number) -> Array:
    """With 5th and 95th percentiles ``low`` and ``high``, cut off at ``most``."""
    return np.minimum(
        np.exp(normal(uniform, np.log(low), np.log(high), -np.inf, np.log(most))), np.nextafter(most, 0)
    )


def copula(size: int, pairs: Sequence[tuple[int, int, float]]) -> Array:
    """A matrix that gives independent normal numbers these rank correlations (a Gaussian copula)."""
    matrix = np.eye(size)
    for first, second, rank in pairs:
        matrix[first, second] = matrix[second, first] = 2 * np.sin(np.pi * rank / 6)
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -1e-9:
        raise InputError("the correlations contradict each other; weaken some, or state those left out")
    return np.asarray(vectors * np.sqrt(np.maximum(eigenvalues, 0)) @ vectors.T)


def correlated(uniform: Array, mixing: Array) -> Array:
    """Independent uniform rows, made dependent by a `copula`."""
    from scipy.special import ndtr, ndtri

    return np.asarray(ndtr(mixing @ ndtri(np.clip(uniform, _EDGE, 1 - _EDGE))))
