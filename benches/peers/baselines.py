"""Vectorised NumPy for the methods that have no package. Each sorts once, as Tailwise does."""

import numpy as np

from inputs import Array, Inputs, Work


def hill(inputs: Inputs) -> Work:
    sample = inputs["sample"]

    def work() -> Array:
        logs = np.sort(sample)
        logs = np.log(logs, out=logs)[::-1]
        path = np.cumsum(logs[:-1])
        path /= np.arange(1.0, len(logs))
        path -= logs[1:]
        return path[::10_000]

    return work


def tidr(inputs: Inputs) -> Work:
    response = inputs["response"]
    rows = len(response)
    covariates = inputs["covariates"].reshape(rows, -1)
    dimension = int(inputs["dimension"][0])
    bases = inputs["bases"].reshape(-1, dimension, covariates.shape[1])
    tail_fraction, bandwidth = rows**-0.3, rows ** (-0.2 / dimension) / 2

    # By decreasing response, the top values of a window are its first members.
    order = np.argsort(-response)
    centres = np.argsort(order)[inputs["centres"].astype(int)]
    columns, logs = np.ascontiguousarray(covariates[order].T), np.log(response[order])

    def objective(basis: Array) -> float:
        projection = np.linalg.qr(basis.T).Q.T @ columns
        inside = np.ones((len(centres), rows), dtype=bool)
        for coordinate in projection:
            inside &= coordinate >= coordinate[centres, None] - bandwidth
            inside &= coordinate <= coordinate[centres, None] + bandwidth
        estimates = []
        for window in inside:
            members = window.nonzero()[0]
            tail_size = tail_fraction * len(members)
            if tail_size > 1:
                top = logs[members[: int(tail_size) + 1]]
                estimates.append(top[:-1].sum() / int(tail_size) - top[-1])
        return float(np.mean(estimates))

    return lambda: np.array([objective(basis) for basis in bases])


def cmes(inputs: Inputs) -> Work:
    covariate, response, given = inputs["covariate"], inputs["response"], inputs["given"]
    points = inputs["points"]
    bandwidth, mass, probability = 0.1, 0.1, 1e-4

    def tail(ranked: Array, point: float) -> tuple[Array, np.ndarray]:
        """The weights and ranks of the window's tail, down to the row at its threshold."""
        ranks = np.flatnonzero((ranked > point - bandwidth) & (ranked < point + bandwidth))
        weights = np.square(1 - np.square((ranked[ranks] - point) / bandwidth))
        cumulative = np.cumsum(weights)
        size = np.searchsorted(cumulative, mass * cumulative[-1], side="right") + 1
        return weights[:size] / cumulative[-1], ranks[:size]

    def work() -> Array:
        by_response, by_given = np.argsort(-response), np.argsort(-given)
        x_by_response, logs = covariate[by_response], np.log(response[by_response])
        x_by_given, stressed = covariate[by_given], response[by_given]

        def shortfall(point: float) -> float:
            weights, ranks = tail(x_by_response, point)
            index = weights @ (logs[ranks] - logs[ranks[-1]]) / mass
            weights, ranks = tail(x_by_given, point)
            return float((mass / probability) ** index * (weights @ stressed[ranks]) / mass)

        return np.array([shortfall(point) for point in points])

    return work


def fepls(inputs: Inputs) -> Work:
    response = inputs["response"]
    curves = inputs["curves"].reshape(len(response), -1)
    widths = np.full(curves.shape[1], 1 / (curves.shape[1] - 1))
    widths[[0, -1]] /= 2
    smallest = 5

    def work() -> Array:
        top = np.argsort(-response)[: len(response) // 5]
        x, y = curves[top], response[top, None]
        sizes = np.arange(1.0, len(top) + 1)
        directions = np.cumsum(x / y, axis=0)
        weighted = directions * widths

        def along_directions(sums: Array) -> Array:
            return np.asarray(np.einsum("kj,kj->k", weighted, sums))

        norms = np.sqrt(along_directions(directions))
        mean_product = along_directions(np.cumsum(x * y, axis=0)) / sizes
        mean_score = along_directions(np.cumsum(x, axis=0)) / sizes
        covariances = (mean_product - mean_score * np.cumsum(y) / sizes) / norms
        best = smallest - 1 + np.argmax(covariances[smallest - 1 :])
        return np.concatenate([[best + 1], directions[best] / norms[best]])

    return work
