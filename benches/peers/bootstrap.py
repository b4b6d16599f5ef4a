"""The Pareto-tail bootstrap of a single-index expectile, with the kernel matrix made once."""

from dataclasses import dataclass

import numpy as np

from inputs import Array, Inputs, Work

DIRECTION = np.full(4, 0.5)
POINT = np.array([0.5, 0.5, 0.5, 1 / 3])
BANDWIDTH = 0.3
FEWEST_NEIGHBOURS = 10
TAIL_SIZE = 100
LEVEL = 0.995
PARETO_SHARE = 0.001
PARETO_TAIL_SIZE = 200


def second_order(logs: Array) -> tuple[float, float]:
    """Estimates (rho, b) from the decreasing logarithms of the positive values."""
    count = len(logs)
    first, last = int(count**0.995), int(count**0.999)
    excesses = np.tril(logs[:last] - logs[first : last + 1, None], first - 1)
    sizes = np.arange(first, last + 1)
    squares = excesses * excesses
    m1 = excesses.sum(axis=1) / sizes
    m2 = np.sqrt(squares.sum(axis=1) / sizes / 2)
    m3 = np.cbrt((squares * excesses).sum(axis=1) / sizes / 6)
    ratios = np.array([np.log(m1 / m2) / np.log(m2 / m3), (m1 - m2) / (m2 - m3)])
    paths = -np.abs(3 * (ratios - 1) / (ratios - 3))
    scatter = np.square(paths - np.median(paths, axis=1, keepdims=True)).sum(axis=1)
    rho = float(paths[np.argmin(scatter), -1])

    ranks = np.arange(1.0, last + 1)
    spacings = ranks * (logs[:last] - logs[1 : last + 1])
    weights = (ranks / last) ** -rho
    d0, d1, d2 = spacings.sum(), weights @ spacings, (weights * weights) @ spacings
    c = weights.sum() / last
    return rho, float((last / count) ** rho * (c * d0 - d1) / (c * d1 - d2))


def reduced_bias_hill(decreasing: Array, tail_size: int) -> tuple[float, float, float]:
    """Returns the index, rho and b."""
    logs = np.log(decreasing[decreasing > 0])
    rho, b = second_order(logs)
    hill = logs[:tail_size].sum() / tail_size - logs[tail_size]
    return hill * (1 - b / (1 - rho) * (len(logs) / tail_size) ** rho), rho, b


def sample_expectile(decreasing: Array, level: float) -> float:
    """Solves the expectile's equation on each linear piece, and keeps the consistent one."""
    above, sums = np.arange(1, len(decreasing) + 1), np.cumsum(decreasing)
    totals = level * sums + (1 - level) * (sums[-1] - sums)
    roots = totals / (level * above + (1 - level) * (len(decreasing) - above))
    return float(roots[np.argmax(roots[:-1] >= decreasing[1:])])


def extreme_expectile(decreasing: Array) -> float:
    """The paper's reduced-bias direct estimator."""
    gamma, rho, b = reduced_bias_hill(decreasing, TAIL_SIZE)
    share, tail, mean = TAIL_SIZE / len(decreasing), 1 - LEVEL, decreasing.mean()
    anchor, reach = sample_expectile(decreasing, 1 - share), share / tail
    plain, odds = anchor * reach**gamma, (1 / gamma - 1) ** -rho
    beyond = np.count_nonzero(decreasing > anchor) / len(decreasing)
    near = (1 - mean / anchor) / (1 - 2 * share) / (1 + b * beyond**-rho / (1 - gamma - rho))
    far = (1 - mean / plain) / (2 * LEVEL - 1) / (1 + b * odds * tail**-rho / (1 - gamma - rho))

    def drift(ratio: float, probability: float) -> float:
        return float(1 + (odds * ratio**-rho - 1) / rho * b * gamma * probability**-rho)

    bias = 1 + (reach**rho - 1) / rho * b * gamma * share**-rho
    return float(plain * bias * (near / far) ** gamma * drift(far, tail) / drift(near, share))


def pareto_tailed(decreasing: Array, draws: Array) -> Array:
    """The residuals' quantiles at `draws`, with a Pareto tail at each end."""
    count = len(decreasing)
    inner = np.clip(draws, PARETO_SHARE, 1 - PARETO_SHARE)
    noise: Array = decreasing[np.minimum(((1 - inner) * count).astype(int), count - 1)]
    for side, distance in [(decreasing, 1 - draws), (-decreasing[::-1], draws)]:
        index, _, _ = reduced_bias_hill(side, min(PARETO_TAIL_SIZE, count // 5))
        outer = distance < PARETO_SHARE
        noise[outer] *= (distance[outer] / PARETO_SHARE) ** -index
    return noise


@dataclass(frozen=True)
class Smoother:
    """Nadaraya-Watson weights, transposed so that responses are rows."""

    at_rows: Array
    at_point: Array
    inner: np.ndarray

    @staticmethod
    def of(index: Array) -> "Smoother":
        centres = np.append(index, POINT @ DIRECTION)
        kernel = np.maximum(1 - np.square((index[:, None] - centres) / BANDWIDTH), 0)
        inner = np.count_nonzero(kernel[:, :-1], axis=0) >= FEWEST_NEIGHBOURS
        kernel /= kernel.sum(axis=0)
        return Smoother(np.ascontiguousarray(kernel[:, :-1]), kernel[:, -1].copy(), inner)

    def fit(self, responses: Array) -> tuple[Array, Array, Array]:
        """The locations, the scales and the decreasing residuals of each response."""
        locations = responses @ self.at_rows
        scales = np.abs(responses - locations) @ self.at_rows
        residuals = ((responses - locations) / scales)[..., self.inner]
        return locations, scales, np.sort(residuals)[..., ::-1]

    def estimate(self, response: Array, location: Array, residuals: Array) -> float:
        scale = np.abs(response - location) @ self.at_point
        return float(response @ self.at_point + scale * extreme_expectile(residuals))


def interval(inputs: Inputs, *, is_batched: bool) -> Work:
    response = inputs["response"]
    covariates = inputs["covariates"].reshape(len(response), -1)
    draws = inputs["draws"].reshape(-1, len(response))

    def work() -> Array:
        smoother = Smoother.of(covariates @ DIRECTION)
        location, scale, residuals = smoother.fit(response)
        resamples = location + scale * pareto_tailed(residuals, draws)
        fits = zip(*smoother.fit(resamples)) if is_batched else map(smoother.fit, resamples)
        values = [smoother.estimate(y, fit[0], fit[2]) for y, fit in zip(resamples, fits)]
        limits = np.quantile(values, [0.025, 0.975])
        return np.array([smoother.estimate(response, location, residuals), *limits])

    return work


def one_by_one(inputs: Inputs) -> Work:
    return interval(inputs, is_batched=False)


def batched(inputs: Inputs) -> Work:
    return interval(inputs, is_batched=True)
