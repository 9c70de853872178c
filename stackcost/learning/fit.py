"""A learning rate or a yearly decline, fitted to observed costs by least squares on their logarithms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stackcost.units.numbers import Array

CONFIDENCE = 0.95
FEWEST_POINTS = 3  # a line through two points leaves nothing to estimate its error from


@dataclass(frozen=True)
class Fit:
    """ln(cost) as a line in x. With x in doublings, ``rate`` is the learning rate; in years, the decline."""

    x: Array
    cost: Array
    slope: float
    mean_log_cost: float
    scatter: float  # standard deviation about the line
    quantile: float  # of Student's t, for `CONFIDENCE`

    @property
    def rate(self) -> float:
        return float(-np.expm1(self.slope))

    @property
    def interval(self) -> tuple[float, float]:
        margin = self.quantile * self.scatter / np.sqrt(self._spread)
        return float(-np.expm1(self.slope + margin)), float(-np.expm1(self.slope - margin))

    @property
    def r_squared(self) -> float:
        total = float(np.sum((np.log(self.cost) - self.mean_log_cost) ** 2))
        return self.slope**2 * self._spread / total if total else 1.0

    @property
    def without_first(self) -> Fit | None:
        """The fit with the earliest point left out, which shows how much rests on it."""
        later = np.argsort(self.x, kind="stable")[1:]
        is_enough = len(later) >= FEWEST_POINTS and np.ptp(self.x[later]) > 0
        return fit_decline(self.x[later], self.cost[later]) if is_enough else None

    def predict(self, x: Array) -> tuple[Array, Array, Array]:
        """The fitted cost, and the band that holds a new observation with `CONFIDENCE`."""
        offset = x - self.x.mean()
        line = self.mean_log_cost + self.slope * offset
        margin = self.quantile * self.scatter * np.sqrt(1 + 1 / len(self.x) + offset**2 / self._spread)
        return np.exp(line), np.exp(line - margin), np.exp(line + margin)

    @property
    def _spread(self) -> float:
        return float(np.sum((self.x - self.x.mean()) ** 2))


def fit_decline(x: Array, cost: Array) -> Fit:
    from scipy.special import stdtrit

    offset, logs = x - x.mean(), np.log(cost)
    slope = float(offset @ logs / (offset @ offset))
    residuals = logs - logs.mean() - slope * offset
    freedom = len(x) - 2
    scatter = float(np.sqrt(residuals @ residuals / freedom))
    return Fit(x, cost, slope, float(logs.mean()), scatter, float(stdtrit(freedom, (1 + CONFIDENCE) / 2)))
